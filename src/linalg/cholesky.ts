import { ComputationError } from "../core/errors.js";
import { flatten, flattenColumns, identity, type Matrix, shapeOf, tabulate, unflattenColumns } from "./matrix.js";
import { gram } from "./products.js";
import { borrowWorkspace } from "./workspace.js";

/** The lower factor of A = L·Lᵀ, or undefined if A is not positive definite. Reads only A's lower triangle. */
export function tryCholesky(A: Matrix): Matrix | undefined {
  const n = A.rows;
  const { kernels, a } = borrowWorkspace({ a: n * n });
  flatten(A, a);
  if (kernels.cholesky(n, a.byteOffset, n) !== 0) return undefined;
  return tabulate(n, n, (i, j) => (j <= i ? a[i * n + j] : 0));
}

/** As `tryCholesky`, for a matrix that should be positive definite. `label` names it if it is not. */
export function cholesky(A: Matrix, label = "A matrix in the design"): Matrix {
  const L = tryCholesky(A);
  if (!L) throw new ComputationError(`${label} (${shapeOf(A)}) is not positive definite to working precision.`);
  return L;
}

function substitute(L: Matrix, B: Matrix, kernel: "solveLower" | "solveUpper"): Matrix {
  const n = L.rows;
  if (B.rows !== n) throw new RangeError(`Cannot solve ${shapeOf(L)} against ${shapeOf(B)}.`);
  const { kernels, l, x } = borrowWorkspace({ l: n * n, x: n * B.columns });
  flatten(L, l);
  flattenColumns(B, x);
  kernels[kernel](n, l.byteOffset, n, x.byteOffset, B.columns, n);
  return unflattenColumns(n, B.columns, x);
}

/** L⁻¹·B for lower triangular L. */
export function solveLower(L: Matrix, B: Matrix): Matrix {
  return substitute(L, B, "solveLower");
}

/** L⁻ᵀ·B for lower triangular L. */
export function solveUpper(L: Matrix, B: Matrix): Matrix {
  return substitute(L, B, "solveUpper");
}

/** A⁻¹·B for positive definite A. */
export function solvePositive(A: Matrix, B: Matrix, label?: string): Matrix {
  const L = cholesky(A, label);
  return solveUpper(L, solveLower(L, B));
}

/** The lower triangular W with W·A·Wᵀ = I, for positive definite A. */
export function whitener(A: Matrix, label?: string): Matrix {
  return solveLower(cholesky(A, label), identity(A.rows));
}

/** A⁻¹ for positive definite A. */
export function inversePositive(A: Matrix, label?: string): Matrix {
  return gram(whitener(A, label).transpose());
}

/** log det(L·Lᵀ) */
export function logDeterminant(L: Matrix): number {
  return 2 * L.diag().reduce((sum, pivot) => sum + Math.log(pivot), 0);
}
