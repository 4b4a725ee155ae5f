import type { StepFit } from "../../core/stage.js";
import { createWorkspace, type Workspace } from "../../linalg/workspace.js";
import { type InnovationFilter, type InnovationWindow, whitenedResponse } from "../innovation-window.js";

type Arrays =
  | "responses"
  | "overlaps"
  | "crossings"
  | "factor"
  | "steps"
  | "residual"
  | "sums"
  | "block"
  | "correlation"
  | "energy"
  | "products";

/** An actuator's step passes through the plant, which the model only approximates. */
const ACTUATOR_TOLERANCE = 0.05;
/** A sensor's passes only through the filter, but it is seldom a perfect step. */
const SENSOR_TOLERANCE = 0.001;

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
  /** The channel of each step: onset by onset, all channels. */
  private readonly owners: Int32Array;
  private nominal: StepIsolation | undefined;
  private tabulated = false;

  constructor(
    private readonly filter: InnovationFilter,
    private readonly window: InnovationWindow,
    private readonly channels: number,
    /** Whether C is the window's own covariance, or the identity. */
    private readonly robust = window.robust,
  ) {
    const { outputs, length } = window;
    const lags = filter.past + 1;
    this.lags = lags;
    this.owners = Int32Array.from({ length: (length + lags - 1) * channels }, (_, i) => i % channels);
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
      crossings: channels * lags * lags,
      correlation: (length + lags - 1) * channels,
      products: (length + lags - 1) * channels,
      energy: (length + lags) * channels,
    });
    const { kernels, responses, overlaps } = this.memory;
    const all = Array.from({ length: channels }, (_, j) => j);
    const response = whitenedResponse(filter, channels - outputs, all);
    for (const j of all) {
      for (const [lag, h] of response.entries()) responses.set(h.getColumn(j), (j * lags + lag) * outputs);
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

  /** Fills `scores` and `sizes`. A robust window must have been decorrelated. */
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
    correlation.fill(0);
    for (let onset = 0; onset < length + lags - 1; onset++) {
      const first = onset * channels;
      const tails = sums.byteOffset + 8 * onset * outputs;
      kernels.multiplyVector(
        channels,
        width,
        1,
        responses.byteOffset,
        width,
        tails,
        correlation.byteOffset + 8 * first,
      );
      for (let j = 0; j < channels; j++) {
        const size = correlation[first + j] / energy[first + j];
        const score = size * correlation[first + j] - (onset > 0 ? searchCost : 0);
        if (score > scores[j] && energy[first + j] > 0) {
          scores[j] = score;
          sizes[j] = size;
        }
      }
    }
  }

  /**
   * The window as a regression on a step of every channel at every onset. It takes the model as exact: S would put the
   * regressors that one fault moves down to model error, and with that excuse a second fault on any output.
   */
  stepFit(): StepFit {
    if (this.robust) {
      this.nominal ??= new StepIsolation(this.filter, this.window, this.channels, false);
      return this.nominal.stepFit();
    }
    this.fit();
    const { kernels, residual } = this.memory;
    return {
      owners: this.owners,
      energies: this.memory.energy,
      matches: this.memory.correlation,
      products: (step) => this.productsOf(step % this.channels, Math.floor(step / this.channels)),
      energy: kernels.dot(residual.length, residual.byteOffset, residual.byteOffset),
      freedom: residual.length,
      variance: 1,
      hasLasted: (step) => step < this.channels,
      tolerance: (step) =>
        this.owners[step] < this.channels - this.window.outputs ? ACTUATOR_TOLERANCE : SENSOR_TOLERANCE,
    };
  }

  /** Σₗ Σₘ gₗᵀhₘ·N(o + l, onset + m), for this channel's response h, and every response g and onset o. */
  private productsOf(channel: number, onset: number): Float64Array {
    const { kernels, responses, crossings, products } = this.memory;
    const { channels, lags } = this;
    const { outputs, length } = this.window;
    const [all, C] = [responses.byteOffset, crossings.fill(0).byteOffset];
    const h = all + 8 * channel * lags * outputs;
    kernels.multiplyTransposed(channels * lags, lags, outputs, 1, all, outputs, h, outputs, C, lags);
    products.fill(0);
    for (let other = 0; other < length + lags - 1; other++) this.addProducts(crossings, other, onset, products);
    return products;
  }

  /** Adds, for each channel, its lags × lags `overlaps` weighed by N(first + l, second + m), to row `first` of `into`. */
  private addProducts(overlaps: Float64Array, first: number, second: number, into: Float64Array): void {
    const { kernels, block } = this.memory;
    const { channels, lags } = this;
    const { length } = this.window;
    const square = lags * lags;
    for (let l = 0; l < lags; l++) {
      const a = Math.max(0, first + l - lags + 1);
      for (let m = 0; m < lags; m++) {
        const b = Math.max(0, second + m - lags + 1);
        block[l * lags + m] = a < length && b < length ? block[square + a * length + b] : 0;
      }
    }
    const row = into.byteOffset + 8 * first * channels;
    kernels.multiplyVector(channels, square, 1, overlaps.byteOffset, square, block.byteOffset, row);
  }

  /** `steps` holds each unit step made white in time, so N = steps·stepsᵀ. For a nominal window nothing changes. */
  private tabulateEnergies(): void {
    if (this.tabulated && !this.robust) return;
    this.tabulated = true;
    const { kernels, factor, steps, block, overlaps, energy } = this.memory;
    const { lags } = this;
    const { length } = this.window;
    const square = lags * lags;
    for (let a = 0; a < length; a++) for (let t = 0; t < length; t++) steps[a * length + t] = t >= a ? 1 : 0;
    const N = block.byteOffset + 8 * square;
    if (this.robust) {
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
    for (let onset = 0; onset < length + lags - 1; onset++) this.addProducts(overlaps, onset, onset, energy);
  }

  /** R(a) = white·steps(a), stored from p samples before the window, where it is R(0), to p after, where it is 0. */
  private sumTails(): void {
    const { kernels, steps, residual, sums } = this.memory;
    const { outputs, length } = this.window;
    const before = (this.lags - 1) * outputs;
    const { white, innovations } = this.window.memory;
    if (this.robust) residual.set(white);
    else
      for (let i = 0; i < residual.length; i++)
        residual[i] = innovations[(i % length) * outputs + Math.floor(i / length)];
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
