import { diagonalize } from "../../../linalg/jacobi.js";

/** The share of itself by which Newton's step may lower the multiplier. */
const STEEPEST_FALL = 0.8;

/** target = U·A, or Uᵀ·A going `back`, for an n×n U. */
export function mix(n: number, U: Float64Array, A: Float64Array, target: Float64Array, back: boolean): void {
  const columns = A.length / n;
  target.fill(0);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < n; k++) {
      const weight = back ? U[k * n + i] : U[i * n + k];
      for (let j = 0; j < columns; j++) target[i * columns + j] += weight * A[k * columns + j];
    }
  }
}

/** Arithmetic on the small symmetric matrices of the per-sample problem, in place and without allocating. */
export class MultiplierAlgebra {
  private readonly scratch: Float64Array;
  private readonly vectors: Float64Array;

  constructor(private readonly n: number) {
    [this.scratch, this.vectors] = [new Float64Array(n * n), new Float64Array(n * n)];
  }

  /** A becomes U·A·Uᵀ, or Uᵀ·A·U going `back`. */
  turn(U: Float64Array, A: Float64Array, back: boolean): void {
    const { n, scratch } = this;
    mix(n, U, A, scratch, back);
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) A[i * n + j] = scratch[j * n + i];
    mix(n, U, A, scratch, back);
    A.set(scratch);
  }

  /**
   * Moves a diagonal Λ that is far from the one at which Φ = M, along Newton's step `change`. Φ falls like Λ⁻², so the
   * step is stretched as if Newton's method were applied to Φ^(−1/2), as for a trust-region multiplier. Then it is
   * shortened, if need be, to keep Λ positive definite.
   */
  distantStep(Lambda: Float64Array, change: Float64Array, Phi: Float64Array, M: Float64Array): void {
    const { n, scratch: relative } = this;
    let used = 0;
    let allowed = 0;
    for (let i = 0; i < n; i++) {
      used += Lambda[i * n + i] * Phi[i * n + i];
      allowed += Lambda[i * n + i] * M[i * n + i];
      for (let j = 0; j < n; j++)
        relative[i * n + j] = change[i * n + j] / Math.sqrt(Lambda[i * n + i] * Lambda[j * n + j]);
    }
    diagonalize(n, relative, this.vectors);
    let length = (2 * used) / allowed / (1 + Math.sqrt(used / allowed));
    for (let i = 0; i < n * n; i += n + 1)
      if (length * relative[i] < -STEEPEST_FALL) length = -STEEPEST_FALL / relative[i];
    for (let i = 0; i < n * n; i++) Lambda[i] += length * change[i];
  }
}
