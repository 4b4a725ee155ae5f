import type { Stage } from "../../core/stage.js";
import { checkedMatrix, flatten, type Matrix, tabulate } from "../../linalg/matrix.js";
import { createWorkspace, type Workspace } from "../../linalg/workspace.js";
import type { InnovationFilter } from "../innovation-window.js";

type Arrays =
  | "whitening"
  | "V"
  | "samples"
  | "filled"
  | "regressors"
  | "spread"
  | "residual"
  | "gain"
  | "product"
  | "mean"
  | "covariance";

/**
 * The columns of a gain come output by output while it runs, rather than sample by sample as in the paper.
 * That makes the residual's covariance block diagonal. This is the paper's index of running column j.
 */
export function paperIndex(j: number, horizon: number, outputs: number): number {
  return (j % horizon) * outputs + Math.floor(j / horizon);
}

/** The entries of A, row by row, with its columns in running order. */
export function inRunningOrder(A: Matrix, horizon: number, target?: Float64Array): Float64Array {
  const outputs = A.columns / horizon;
  return flatten(
    tabulate(A.rows, A.columns, (i, j) => A.get(i, paperIndex(j, horizon, outputs))),
    target,
  );
}

/**
 * The whitened residual of Wan et al., eq. (16), over the last L samples, and its covariance in (53),
 *
 *   Q = S ⊗ I,  S = I + Zᵀ·(Z_id·Z_idᵀ)⁻¹·Z,
 *
 * where Z holds the regressors of those samples. Both take the samples before the horizon as zero, so only
 * the first p regressors and the newest change from one sample to the next; the rest of S slides.
 */
export class ResidualWindow implements Stage {
  readonly state: readonly Float64Array[];
  /** S, L×L. */
  readonly spread: Float64Array;
  /** What `apply` leaves: G·r, and G·Q·Gᵀ. */
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
  private readonly memory: Workspace<Arrays>;
  private readonly past: number;
  private readonly channels: number;
  /** Rows and columns of V, where Vᵀ·V = (Z_id·Z_idᵀ)⁻¹. */
  private readonly rank: number;
  private readonly regressors: number;

  constructor(
    filter: InnovationFilter,
    inputs: number,
    private readonly outputs: number,
    private readonly horizon: number,
    private readonly faults: number,
  ) {
    [this.past, this.channels] = [filter.past, inputs + outputs];
    const width = (filter.past + 1) * this.channels;
    const whitening = checkedMatrix(filter.whitening, "whitening", outputs, width);
    const rows = filter.leverage ?? [];
    const V = checkedMatrix(rows, "leverage", undefined, Math.min(rows[0]?.length ?? 0, width));
    [this.rank, this.regressors] = [V.rows, V.columns];
    this.memory = createWorkspace({
      whitening: whitening.size,
      V: V.size,
      samples: (filter.past + horizon) * this.channels,
      filled: 1,
      regressors: horizon * V.rows,
      spread: horizon * horizon,
      residual: outputs * horizon,
      gain: faults * outputs * horizon,
      product: faults * outputs * horizon,
      mean: faults,
      covariance: faults * faults,
    });
    const { samples, filled, regressors, spread, mean, covariance } = this.memory;
    flatten(whitening, this.memory.whitening);
    flatten(V, this.memory.V);
    for (let i = 0; i < horizon; i++) spread[i * horizon + i] = 1;
    [this.spread, this.mean, this.covariance] = [spread, mean, covariance];
    this.state = V.size > 0 ? [samples, filled, regressors, spread] : [samples, filled];
  }

  get full(): boolean {
    return this.memory.filled[0] >= this.horizon;
  }

  /** ‖z‖² over the horizon. */
  get energy(): number {
    const { kernels, samples } = this.memory;
    const start = samples.byteOffset + 8 * this.past * this.channels;
    return kernels.dot(this.horizon * this.channels, start, start);
  }

  push(sample: Float64Array): void {
    const { samples, filled, regressors, spread } = this.memory;
    const { past, channels, horizon } = this;
    samples.copyWithin(past * channels, (past + 1) * channels);
    samples.set(sample, samples.length - channels);
    if (!this.full) filled[0]++;
    if (this.rank * this.regressors === 0) return;
    regressors.copyWithin(0, this.rank);
    spread.copyWithin(0, horizon + 1);
    this.renew(horizon - 1);
    for (let i = Math.min(past, horizon - 1) - 1; i >= 0; i--) this.renew(i);
  }

  interrupt(): void {
    this.memory.filled[0] = 0;
  }

  /** Fills `mean` and `covariance` for a gain in running order. */
  apply(G: Float64Array): void {
    const { kernels, whitening, samples, spread, residual, gain, product, mean, covariance } = this.memory;
    const { outputs, horizon: L, faults, channels } = this;
    const width = (this.past + 1) * channels;
    const n = outputs * L;
    const r = residual.fill(0).byteOffset;
    const g = gain.byteOffset;
    const GQ = product.fill(0).byteOffset;
    gain.set(G);
    // Rows of `samples` that overlap, a sample apart, are the regressors.
    kernels.multiplyTransposed(outputs, L, width, 1, whitening.byteOffset, width, samples.byteOffset, channels, r, L);
    kernels.multiplyVector(faults, n, 1, g, n, r, mean.fill(0).byteOffset);
    kernels.multiplyTransposed(faults * outputs, L, L, 1, g, L, spread.byteOffset, L, GQ, L);
    kernels.multiplyTransposed(faults, faults, n, 1, GQ, n, g, n, covariance.fill(0).byteOffset, faults);
  }

  /** Computes V·φ for row i of the horizon, then row and column i of S. */
  private renew(i: number): void {
    const { kernels, V, samples, regressors, spread } = this.memory;
    const { rank, horizon, channels } = this;
    const zeros = Math.min(Math.max(0, this.past - i) * channels, this.regressors);
    const phi = samples.byteOffset + 8 * (i * channels + zeros);
    const v = regressors.fill(0, i * rank, (i + 1) * rank).byteOffset + 8 * i * rank;
    kernels.multiplyVector(rank, this.regressors - zeros, 1, V.byteOffset + 8 * zeros, this.regressors, phi, v);
    const row = spread.fill(0, i * horizon, (i + 1) * horizon).byteOffset + 8 * i * horizon;
    kernels.multiplyVector(horizon, rank, 1, regressors.byteOffset, rank, v, row);
    spread[i * horizon + i] += 1;
    for (let j = 0; j < horizon; j++) spread[j * horizon + i] = spread[i * horizon + j];
  }
}
