import { solve } from "ml-matrix";
import { type Matrix, slice } from "../../linalg/matrix.js";
import { multiply, multiplyTransposed } from "../../linalg/products.js";
import { inverseLengths, rangeBasis } from "../../linalg/range.js";
import { RANK_TOLERANCE, scaleColumns } from "../../linalg/spectral.js";

/**
 * The least-squares gain of Wan et al., eq. (30), on whitened residuals: the last `faults` rows of Υ⁺.
 *
 * Υ may lack rank. Its columns are scaled to unit length first, so that neither the rank nor the choice of
 * generalised inverse depends on units. With orthonormal rows U and V that span its columns and its rows,
 * Υ⁺ = Vᵀ·(U·Υ·Vᵀ)⁻¹·U.
 */
export function nominalGain(Upsilon: Matrix, faults: number): Matrix {
  const scales = inverseLengths(Upsilon);
  const scaled = scaleColumns(Upsilon, scales);
  const U = rangeBasis(scaled, RANK_TOLERANCE);
  const reduced = multiply(U, scaled);
  const V = rangeBasis(reduced.transpose(), 0);
  const wanted = scaleColumns(slice(V, 0, V.columns - faults, V.rows, faults), scales.slice(-faults));
  return multiply(solve(multiplyTransposed(V, reduced), wanted).transpose(), U);
}
