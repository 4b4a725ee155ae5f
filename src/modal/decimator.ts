import type { Scaling } from "../identify/moments.js";
import { createWorkspace, type Workspace } from "../linalg/workspace.js";

/** Share of the decimated sample rate up to which the filter is flat and nothing folds back. */
export const PASSBAND = 0.4;
/** Decimated samples that the filter spans. */
const FILTER_SPAN = 32;

/** How raw samples become the ones that are analysed: (y − offset)/scale, filtered, and every `decimation`-th kept. */
export interface Conditioning extends Scaling {
  decimation: number;
}

/**
 * A Blackman-windowed sinc. Its cut-off puts half the power at the new Nyquist frequency, so that white noise stays
 * nearly white and the filter adds little for the model to explain.
 */
function lowPass(decimation: number): number[] {
  const length = FILTER_SPAN * decimation;
  const cutoff = 0.5157 / decimation;
  const taps = Array.from({ length }, (_, k) => {
    const t = k - (length - 1) / 2;
    const angle = (2 * Math.PI * t) / length;
    return (Math.sin(2 * Math.PI * cutoff * t) / t) * (0.42 + 0.5 * Math.cos(angle) + 0.08 * Math.cos(2 * angle));
  });
  const gain = taps.reduce((sum, tap) => sum + tap);
  return taps.map((tap) => tap / gain);
}

/** Raw samples that pass before the first decimated one, at the start and after an interruption. */
export function warmUp(decimation: number): number {
  return decimation > 1 ? FILTER_SPAN * decimation : 0;
}

// Places in `counters`.
const NEXT = 0;
const SINCE_OUTPUT = 1;

/** Applies a `Conditioning` sample by sample. */
export class Decimator {
  readonly state: readonly Float64Array[];
  /** The latest decimated sample. */
  readonly output: Float64Array;
  private readonly space: Workspace<"taps" | "history" | "output">;
  private readonly counters = new Float64Array(2);
  private readonly length: number;

  constructor(private readonly conditioning: Conditioning) {
    const channels = conditioning.scale.length;
    this.length = warmUp(conditioning.decimation);
    this.space = createWorkspace({ taps: this.length, history: 2 * channels * this.length, output: channels });
    if (this.length > 0) this.space.taps.set(lowPass(conditioning.decimation));
    this.output = this.space.output;
    this.state = [this.counters, this.space.history];
    this.interrupt();
  }

  /** Returns true if this sample completes a new `output`. */
  push(sample: Float64Array): boolean {
    const { offset, scale, decimation } = this.conditioning;
    const { kernels, taps, history, output } = this.space;
    const { length, counters } = this;
    if (length === 0) {
      for (let c = 0; c < output.length; c++) output[c] = (sample[c] - offset[c]) / scale[c];
      return true;
    }
    // Each channel's ring is stored twice over, so that its latest samples are always in one piece.
    for (let c = 0, at = counters[NEXT]; c < output.length; c++, at += 2 * length) {
      history[at] = history[at + length] = (sample[c] - offset[c]) / scale[c];
    }
    counters[NEXT] = (counters[NEXT] + 1) % length;
    if (++counters[SINCE_OUTPUT] < decimation) return false;
    counters[SINCE_OUTPUT] = 0;
    output.fill(0);
    const oldest = history.byteOffset + 8 * counters[NEXT];
    kernels.multiplyVector(output.length, length, 1, oldest, 2 * length, taps.byteOffset, output.byteOffset);
    return true;
  }

  interrupt(): void {
    this.counters[SINCE_OUTPUT] = this.conditioning.decimation - this.length;
  }
}
