import { EigenvalueDecomposition, SingularValueDecomposition } from "ml-matrix";
import { ComputationError } from "../core/errors.js";
import { identity, Matrix, shapeOf, slice, symmetrized, tabulate } from "./matrix.js";
import { gram, multiplyTransposed } from "./products.js";

/** Singular values below this share of the largest count as zero. */
export const RANK_TOLERANCE = 1e-10;

/** ml-matrix passes NaN through silently, and its iterations may not end on it. */
export function requireFinite(A: Matrix): Matrix {
  if (Number.isFinite(A.sum())) return A;
  throw new ComputationError(`A ${shapeOf(A)} matrix overflowed or holds NaN. Check the scale of the data or model.`);
}

/** A = V·diag(values)·Vᵀ for symmetric A, largest value first; `vectors` is V. */
export function symmetricEigen(A: Matrix): { values: number[]; vectors: Matrix } {
  const n = A.rows;
  if (n === 0) return { values: [], vectors: new Matrix(0, 0) };
  const found = new EigenvalueDecomposition(requireFinite(symmetrized(A)), { assumeSymmetric: true });
  const [values, V] = [found.realEigenvalues, found.eigenvectorMatrix];
  const order = values.map((_, i) => i).sort((i, j) => values[j] - values[i]);
  return { values: order.map((i) => values[i]), vectors: tabulate(n, n, (i, j) => V.get(i, order[j])) };
}

/** V·diag(f(values))·Vᵀ for symmetric A: its square root, its positive part and so on. */
export function symmetricFunction(A: Matrix, f: (value: number) => number): Matrix {
  const { values, vectors } = symmetricEigen(A);
  return symmetrized(multiplyTransposed(scaleColumns(vectors, values.map(f)), vectors));
}

/** A·diag(scales) */
export function scaleColumns(A: Matrix, scales: ArrayLike<number>): Matrix {
  return tabulate(A.rows, A.columns, (i, j) => A.get(i, j) * scales[j]);
}

/** A = U·diag(values)·Vᵀ, largest value first. */
export interface Svd {
  U: Matrix;
  values: number[];
  V: Matrix;
}

/** The thin singular value decomposition. */
export function svd(A: Matrix): Svd {
  if (A.rows === 0 || A.columns === 0) return { U: new Matrix(A.rows, 0), values: [], V: new Matrix(A.columns, 0) };
  const found = new SingularValueDecomposition(requireFinite(A), { autoTranspose: true });
  return { U: found.leftSingularVectors, values: found.diagonal, V: found.rightSingularVectors };
}

/** The SVD without the singular values that count as zero; `values.length` is the rank and U spans the range. */
export function compactSvd(A: Matrix, tolerance = RANK_TOLERANCE): Svd {
  const { U, values, V } = svd(A);
  const rank = values.filter((value) => value > tolerance * values[0]).length;
  return { U: slice(U, 0, 0, U.rows, rank), values: values.slice(0, rank), V: slice(V, 0, 0, V.rows, rank) };
}

export function pseudoInverse(A: Matrix, tolerance = RANK_TOLERANCE): Matrix {
  const { U, values, V } = compactSvd(A, tolerance);
  const inverses = values.map((value) => 1 / value);
  return multiplyTransposed(scaleColumns(V, inverses), U);
}

/** Orthonormal rows N that span everything with N·A = 0. */
export function leftNullSpace(A: Matrix, tolerance = RANK_TOLERANCE): Matrix {
  const { U } = compactSvd(A, tolerance);
  const { vectors } = symmetricEigen(Matrix.sub(identity(A.rows), gram(U)));
  return slice(vectors, 0, 0, A.rows, A.rows - U.columns).transpose();
}

/** F with F·Fᵀ = A for positive semidefinite A, with as many columns as A has rank. Rank is judged free of units. */
export function semidefiniteFactor(A: Matrix, tolerance = 1e-13): Matrix {
  const scales = A.diag().map((variance) => (variance > 0 ? Math.sqrt(variance) : 1));
  const { values, vectors } = symmetricEigen(tabulate(A.rows, A.rows, (i, j) => A.get(i, j) / scales[i] / scales[j]));
  const rank = values.filter((value) => value > tolerance * Math.abs(values[0])).length;
  return tabulate(A.rows, rank, (i, j) => scales[i] * vectors.get(i, j) * Math.sqrt(values[j]));
}
