import type { FaultRegression } from "../../core/stage.js";
import { createWorkspace, type Workspace } from "../../linalg/workspace.js";
import { type InnovationFilter, type InnovationWindow, whitenedResponse } from "../innovation-window.js";

type Arrays = "responses" | "overlaps" | "factor" | "steps" | "residual" | "sums" | "block" | "correlation" | "energy";

/**
 * For each sensor and actuator, the step fault that best explains a window of innovations.
 *
 * A unit step that began at time o has the signature s = Σₗ hₗ·1(t ≥ o + l), with hₗ the fault's whitened response.
 * Its likelihood ratio is (sᵀC⁻¹e)² / (sᵀC⁻¹s), with C = S ⊗ I. Both terms follow from sums over the tail of the
 * window, R(a) = Σ_{t ≥ a} (C⁻¹e)(t) and N(a, b) = Σ_{t ≥ a, u ≥ b} S⁻¹(t, u):
 *
 *   sᵀC⁻¹e = Σₗ hₗᵀ·R(o + l),   sᵀC⁻¹s = Σₗ Σₘ hₗᵀhₘ·N(o + l, o + m).
 *
 * Every onset from p samples before the window is tried. The earliest stands for all that are older still.
 */
export class StepIsolation {
  /** Per channel: twice the log likelihood ratio of its best step, and that step's size. */
  readonly scores: Float64Array;
  readonly sizes: Float64Array;
  private readonly memory: Workspace<Arrays>;
  private readonly lags: number;
  private tabulated = false;

  constructor(
    filter: InnovationFilter,
    private readonly window: InnovationWindow,
    private readonly channels: number,
  ) {
    const { outputs, length } = window;
    const lags = filter.past + 1;
    this.lags = lags;
    this.scores = new Float64Array(channels);
    this.sizes = new Float64Array(channels);
    this.memory = createWorkspace({
      responses: channels * lags * outputs,
      overlaps: channels * lags * lags,
      factor: length * length,
      steps: length * length,
      residual: outputs * length,
      sums: (length + 2 * lags) * outputs,
      block: lags * lags + length * length,
      correlation: channels,
      energy: (length + lags) * channels,
    });
    const { kernels, responses, overlaps } = this.memory;
    const all = Array.from({ length: channels }, (_, j) => j);
    const response = whitenedResponse(filter, channels - outputs, all);
    for (const j of all) {
      responses.set(
        response.flatMap((h) => h.getColumn(j)),
        j * lags * outputs,
      );
      const h = responses.byteOffset + 8 * j * lags * outputs;
      kernels.multiplyTransposed(
        lags,
        lags,
        outputs,
        1,
        h,
        outputs,
        h,
        outputs,
        overlaps.byteOffset + 8 * j * lags * lags,
        lags,
      );
    }
  }

  /** Fills `scores` and `sizes`. The window must have been decorrelated. */
  fit(): void {
    const { kernels, responses, sums, correlation, energy } = this.memory;
    const { channels, lags, scores, sizes } = this;
    const { outputs, length } = this.window;
    this.tabulateEnergies();
    this.sumTails();
    // The search for an onset would otherwise lift every channel's score by about this much.
    const searchCost = 2 * Math.log(length + lags - 1);
    const width = lags * outputs;
    scores.fill(0);
    sizes.fill(0);
    for (let onset = 0; onset < length + lags - 1; onset++) {
      for (let j = 0; j < channels; j++) correlation[j] = 0;
      const tails = sums.byteOffset + 8 * onset * outputs;
      kernels.multiplyVector(channels, width, 1, responses.byteOffset, width, tails, correlation.byteOffset);
      for (let j = 0; j < channels; j++) {
        const size = correlation[j] / energy[onset * channels + j];
        const score = size * correlation[j] - (onset > 0 ? searchCost : 0);
        if (score > scores[j] && energy[onset * channels + j] > 0) {
          scores[j] = score;
          sizes[j] = size;
        }
      }
    }
  }

  /** The decorrelated window, with the signature of a step on every channel at every onset. */
  evidence(names: readonly string[]): FaultRegression {
    const { lags, window } = this;
    const { outputs, length } = window;
    const { responses, steps } = this.memory;
    this.tabulateEnergies();
    const candidates = names.flatMap((name, j) =>
      Array.from({ length: length + lags - 1 }, (_, onset) => {
        const signature = new Float64Array(outputs * length);
        for (let lag = 0; lag < lags && onset + lag - lags + 1 < length; lag++) {
          const start = Math.max(0, onset + lag - lags + 1);
          for (let i = 0; i < signature.length; i++) {
            signature[i] +=
              responses[(j * lags + lag) * outputs + Math.floor(i / length)] * steps[start * length + (i % length)];
          }
        }
        return { name, signature };
      }),
    );
    return { residual: window.memory.white.slice(), candidates };
  }

  /** `steps` holds each unit step made white in time, so N = steps·stepsᵀ. For a nominal window nothing changes. */
  private tabulateEnergies(): void {
    if (this.tabulated && !this.window.robust) return;
    this.tabulated = true;
    const { kernels, factor, steps, block, overlaps, energy } = this.memory;
    const { channels, lags } = this;
    const { length } = this.window;
    const square = lags * lags;
    for (let a = 0; a < length; a++) for (let t = 0; t < length; t++) steps[a * length + t] = t >= a ? 1 : 0;
    const N = block.byteOffset + 8 * square;
    if (this.window.robust) {
      factor.set(this.window.memory.factor);
      kernels.solveLower(length, factor.byteOffset, length, steps.byteOffset, length, length);
    }
    block.fill(0);
    kernels.multiplyTransposed(
      length,
      length,
      length,
      1,
      steps.byteOffset,
      length,
      steps.byteOffset,
      length,
      N,
      length,
    );
    energy.fill(0);
    for (let onset = 0; onset < length + lags - 1; onset++) {
      for (let l = 0; l < lags; l++) {
        const a = Math.max(0, onset + l - lags + 1);
        for (let m = 0; m < lags; m++) {
          const b = Math.max(0, onset + m - lags + 1);
          block[l * lags + m] = a < length && b < length ? block[square + a * length + b] : 0;
        }
      }
      const row = energy.byteOffset + 8 * onset * channels;
      kernels.multiplyVector(channels, square, 1, overlaps.byteOffset, square, block.byteOffset, row);
    }
  }

  /** R(a) = white·steps(a), stored from p samples before the window, where it is R(0), to p after, where it is 0. */
  private sumTails(): void {
    const { kernels, steps, residual, sums } = this.memory;
    const { outputs, length } = this.window;
    const before = (this.lags - 1) * outputs;
    residual.set(this.window.memory.white);
    sums.fill(0);
    const R = sums.byteOffset + 8 * before;
    kernels.multiplyTransposed(
      length,
      outputs,
      length,
      1,
      steps.byteOffset,
      length,
      residual.byteOffset,
      length,
      R,
      outputs,
    );
    for (let i = before - 1; i >= 0; i--) sums[i] = sums[i + outputs];
  }
}
