import { flattenColumns, Matrix, unflatten } from "./matrix.js";
import { multiply, multiplyTransposed } from "./products.js";
import { pseudoInverse, scaleColumns } from "./spectral.js";
import { borrowWorkspace } from "./workspace.js";

/**
 * Orthonormal rows that span the columns of A, leaving out what is shorter than `tolerance`, an absolute length.
 * Gram–Schmidt with pivoting and reorthogonalisation: for a range alone it is far quicker than an SVD.
 */
export function rangeBasis(A: Matrix, tolerance: number): Matrix {
  const [m, n] = [A.rows, A.columns];
  const most = Math.min(m, n);
  const { kernels, left, basis, weights } = borrowWorkspace({ left: n * m, basis: most * m, weights: n });
  flattenColumns(A, left);
  const at = (array: Float64Array, row: number): number => array.byteOffset + 8 * row * m;
  const length = (array: Float64Array, row: number): number =>
    Math.sqrt(kernels.dot(m, at(array, row), at(array, row)));
  let rank = 0;
  for (; rank < most; rank++) {
    const lengths = Array.from({ length: n }, (_, j) => length(left, j));
    const pivot = lengths.reduce((best, value, j) => (value > lengths[best] ? j : best), 0);
    if (!(lengths[pivot] > tolerance)) break;
    const next = basis.subarray(rank * m, (rank + 1) * m);
    next.set(left.subarray(pivot * m, (pivot + 1) * m));
    kernels.multiplyVector(rank, m, 1, basis.byteOffset, m, next.byteOffset, weights.fill(0).byteOffset);
    kernels.combineRows(rank, m, -1, basis.byteOffset, m, weights.byteOffset, next.byteOffset);
    const size = length(basis, rank);
    for (let i = 0; i < m; i++) next[i] /= size;
    kernels.multiplyVector(n, m, 1, left.byteOffset, m, next.byteOffset, weights.fill(0).byteOffset);
    for (let j = 0; j < n; j++) kernels.axpy(m, -weights[j], next.byteOffset, at(left, j));
  }
  return unflatten(rank, m, basis);
}

/** The columns of A without their components along the orthonormal rows of `basis`. */
export function projectOut(basis: Matrix, A: Matrix): Matrix {
  return Matrix.sub(A, multiply(basis.transpose(), multiply(basis, A)));
}

export function columnLengths(A: Matrix): number[] {
  return Array.from({ length: A.columns }, (_, j) => Math.hypot(...A.getColumn(j)));
}

/** The factor that brings each column to unit length; 0 for a zero column. */
export function inverseLengths(A: Matrix): number[] {
  return columnLengths(A).map((length) => (length > 0 ? 1 / length : 0));
}

/** A with each column brought to unit length, so that its rank does not depend on the columns' units. */
export function unitColumns(A: Matrix): Matrix {
  return scaleColumns(A, inverseLengths(A));
}

/** X such that X·b minimises ‖A·x − b‖. Unlike the plain pseudo-inverse, it judges rank free of the units of x. */
export function leastSquaresGain(A: Matrix): Matrix {
  return multiplyTransposed(Matrix.diag(inverseLengths(A)), pseudoInverse(unitColumns(A)).transpose());
}
