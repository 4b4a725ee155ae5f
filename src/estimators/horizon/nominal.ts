import { solve } from "ml-matrix";
import { Matrix, slice } from "../../linalg/matrix.js";
import { multiply, multiplyTransposed } from "../../linalg/products.js";
import { rowSpace } from "../../linalg/row-space.js";
import { scaleColumns } from "../../linalg/spectral.js";

/** A·diag(scales), whose columns have unit length or are zero. */
export function unitColumns(A: Matrix): { scaled: Matrix; scales: number[] } {
  const scales = Matrix.mul(A, A)
    .sum("column")
    .map((square) => (square > 0 ? 1 / Math.sqrt(square) : 0));
  return { scaled: scaleColumns(A, scales), scales };
}

/**
 * The least-squares gain of Wan et al., eq. (30), on whitened residuals: the last `faults` rows of Υ⁺.
 *
 * Υ may lack rank. Its columns are scaled to unit length first, so that neither the rank nor the choice of
 * generalised inverse depends on units. With orthonormal rows U and V that span its columns and its rows,
 * Υ⁺ = Vᵀ·(U·Υ·Vᵀ)⁻¹·U.
 */
export function nominalGain(Upsilon: Matrix, faults: number): Matrix {
  const { scaled, scales } = unitColumns(Upsilon);
  const columns = scaled.transpose();
  const U = rowSpace(columns);
  const reduced = multiplyTransposed(U, columns);
  const V = rowSpace(reduced, 0);
  const wanted = scaleColumns(slice(V, 0, V.columns - faults, V.rows, faults), scales.slice(-faults));
  return multiply(solve(multiplyTransposed(V, reduced), wanted).transpose(), U);
}
