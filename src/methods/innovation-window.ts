import { z } from "zod";
import { LIMITS } from "../core/limits.js";
import { matrixSchema, wholeNumber } from "../core/schema.js";
import type { Stage } from "../core/stage.js";
import { errorWeights, type VarxModel } from "../identify/varx-model.js";
import { whitener } from "../linalg/cholesky.js";
import { blockGrid, checkedMatrix, flatten, type Matrix, tabulate } from "../linalg/matrix.js";
import { multiply } from "../linalg/products.js";
import { createWorkspace, type Workspace } from "../linalg/workspace.js";

/** A VARX model as it runs: it turns w(k) = [z(k−p); …; z(k)] into a white innovation. */
export const innovationFilterSchema = z.object({
  past: wholeNumber(0, LIMITS.past),
  /** Σe^(−1/2)·[−Ξ I], so that the whitened innovation is this times w(k). */
  whitening: matrixSchema,
  /** The lower triangular V with Vᵀ·V = (Z·Zᵀ)⁻¹, acting on the regressors, which are the start of w(k). Absent if the model is taken as exact. */
  leverage: matrixSchema.optional(),
});

export type InnovationFilter = z.infer<typeof innovationFilterSchema>;

/** A robust filter also follows how uncertain each prediction is; a nominal one takes the model as exact. */
export function innovationFilter(model: VarxModel, robust: boolean): InnovationFilter {
  const W = whitener(model.innovationCovariance, "The innovation covariance");
  return {
    past: model.past,
    whitening: multiply(W, errorWeights(model, model.markovParameters)).to2DArray(),
    leverage: robust ? model.precisionRoot.to2DArray() : undefined,
  };
}

/** What a unit fault on each of these channels adds to the whitened innovation 0…p samples later. */
export function whitenedResponse(filter: InnovationFilter, inputs: number, channels: readonly number[]): Matrix[] {
  const { past, whitening } = filter;
  const width = inputs + whitening.length;
  // A sensor fault is in the record but not in the plant; an actuator fault is in the plant but not in the record.
  return Array.from({ length: past + 1 }, (_, lag) =>
    tabulate(whitening.length, channels.length, (i, j) => {
      return (channels[j] < inputs ? -1 : 1) * whitening[i][(past - lag) * width + channels[j]];
    }),
  );
}

/** What a fault on one channel adds to a window of innovations: a column for each of its last p + L values, oldest first. */
export function windowResponse(filter: InnovationFilter, inputs: number, channel: number, length: number): Matrix {
  const h = whitenedResponse(filter, inputs, [channel]);
  return blockGrid(length, filter.past + length, h[0], (t, time) => h[t + filter.past - time]);
}

/** From this size on, skipping the zeros of a triangle saves more than a second call costs. */
const LARGE_TRIANGLE = 16;

type Arrays = "gain" | "V" | "history" | "innovations" | "regressors" | "covariance" | "filled" | "factor" | "white";

/**
 * The last L whitened innovations, each computed with its whole past, and their covariance
 *
 *   S ⊗ I,  S = I + Z_olᵀ·(Z·Zᵀ)⁻¹·Z_ol      Dong et al. (2012), eq. (38).
 *
 * S slides: each sample adds one row. Everything is kept oldest first, so results do not depend on when a run began.
 */
export class InnovationWindow<Extra extends string = never> implements Stage {
  readonly state: readonly Float64Array[];
  readonly memory: Workspace<Arrays | Extra>;
  private readonly width: number;
  /** The last columns of the gain that are zero above their diagonal, as those of the newest outputs are when whitened. */
  private readonly triangle: number;
  /** The order of V. */
  private readonly rank: number;

  /** `extra` sizes further arrays in the same memory, for the stage that owns this window. */
  constructor(
    private readonly filter: InnovationFilter,
    channels: number,
    readonly outputs: number,
    readonly length: number,
    extra: Record<Extra, number>,
  ) {
    this.width = (filter.past + 1) * channels;
    const gain = checkedMatrix(filter.whitening, "whitening", outputs, this.width);
    const isTriangular =
      outputs >= LARGE_TRIANGLE &&
      outputs <= this.width &&
      filter.whitening.every((row, i) => row.slice(this.width - outputs + i + 1).every((entry) => entry === 0));
    this.triangle = isTriangular ? outputs : 0;
    this.rank = Math.min(filter.leverage?.length ?? 0, this.width);
    const V = checkedMatrix(filter.leverage ?? [], "leverage", this.rank, this.rank);
    const square = this.rank > 0 ? length * length : 0;
    this.memory = createWorkspace<Arrays | Extra>({
      ...extra,
      gain: outputs * this.width,
      V: this.rank * this.rank,
      history: this.width,
      innovations: length * outputs,
      regressors: length * this.rank,
      covariance: square,
      filled: 1,
      factor: square,
      white: outputs * length,
    });
    flatten(gain, this.memory.gain);
    flatten(V, this.memory.V);
    const { history, innovations, regressors, covariance, filled } = this.memory;
    this.state = [history, innovations, regressors, covariance, filled];
  }

  get full(): boolean {
    return this.memory.filled[0] === this.filter.past + this.length;
  }

  /** Whether S differs from the identity. */
  get robust(): boolean {
    return this.rank > 0;
  }

  push(sample: Float64Array): void {
    this.remember(sample);
    this.advance();
  }

  /** Adds a sample to the history alone. */
  remember(sample: Float64Array): void {
    const { kernels, history, filled } = this.memory;
    const { width } = this;
    kernels.shift(width, sample.length, history.byteOffset);
    for (let i = 0, j = width - sample.length; j < width; i++, j++) history[j] = sample[i];
    if (!this.full) filled[0]++;
  }

  /** Adds the history's innovation to the window. */
  advance(): void {
    const { kernels, gain, V, history, innovations, regressors, covariance } = this.memory;
    const { width, outputs, length, rank } = this;

    const innovation = kernels.shift(length * outputs, outputs, innovations.byteOffset);
    const full = width - this.triangle;
    kernels.multiplyVector(outputs, full, 1, gain.byteOffset, width, history.byteOffset, innovation);
    if (full < width)
      kernels.multiplyLower(outputs, gain.byteOffset + 8 * full, width, history.byteOffset + 8 * full, innovation);
    if (rank === 0) return;
    kernels.slideCovariance(
      length,
      rank,
      V.byteOffset,
      history.byteOffset,
      regressors.byteOffset,
      covariance.byteOffset,
    );
  }

  interrupt(): void {
    this.memory.filled[0] = 0;
  }

  /**
   * Fills `factor` with the Cholesky factor of S and `white` with the innovations, a row per output, made white
   * in time by it. S fails to factor only for signals some 1e8 times their healthy size, which no model
   * error excuses; the identity then stands in.
   */
  decorrelate(): void {
    const { kernels, innovations, covariance, factor, white } = this.memory;
    const { outputs, length } = this;
    kernels.transpose(length, outputs, innovations.byteOffset, white.byteOffset);
    if (this.robust) kernels.whitenRows(length, covariance.byteOffset, factor.byteOffset, white.byteOffset, outputs);
  }
}
