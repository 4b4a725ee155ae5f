import type { AffineMap } from "../program/affine.js";

/**
 * A cone with a primal and a dual point inside it, s and z, and their Nesterov–Todd scaling W, for which
 * W⁻ᵀs = W·z = λ (Vandenberghe, "The CVXOPT linear and quadratic cone program solvers", 2010, §4).
 * All vectors are in the scaled space unless said otherwise. At first s = z = e, the identity of the product ∘.
 */
export interface ScaledCone {
  readonly identity: Float64Array;
  readonly lambda: Float64Array;
  /** Calls `take` with W⁻ᵀ·row for each row of `rows` that has entries, unscaled. The array may be reused. */
  scaleRows(rows: AffineMap, take: (row: number, scaled: Float64Array) => void): void;
  /** W⁻¹·z, which is unscaled. */
  unscaleDual(z: Float64Array): Float64Array;
  /** u ∘ v */
  product(u: Float64Array, v: Float64Array): Float64Array;
  /** The u with λ ∘ u = v. */
  divide(v: Float64Array): Float64Array;
  isInside(v: Float64Array): boolean;
  /** Moves to a new s and z. Returns false if rounding has put them on the boundary. */
  move(s: Float64Array, z: Float64Array): boolean;
}

/** u + weight·v */
export function plusScaled(u: Float64Array, weight: number, v: Float64Array): Float64Array {
  const sum = new Float64Array(u.length);
  for (let i = 0; i < u.length; i++) sum[i] = u[i] + weight * v[i];
  return sum;
}
