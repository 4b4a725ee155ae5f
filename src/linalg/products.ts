import { flatten, flattenColumns, type Matrix, shapeOf, symmetrized, unflatten } from "./matrix.js";
import { borrowWorkspace } from "./workspace.js";

function product(A: Matrix, B: Matrix, isTransposed: boolean): Matrix {
  const [m, k] = [A.rows, A.columns];
  const [inner, n] = isTransposed ? [B.columns, B.rows] : [B.rows, B.columns];
  if (inner !== k) throw new RangeError(`Cannot multiply ${shapeOf(A)} by ${inner}×${n}.`);
  const { kernels, a, b, c } = borrowWorkspace({ a: m * k, b: n * k, c: m * n });
  flatten(A, a);
  (isTransposed ? flatten : flattenColumns)(B, b);
  kernels.multiplyTransposed(m, n, k, 1, a.byteOffset, k, b.byteOffset, k, c.byteOffset, n);
  return unflatten(m, n, c);
}

/** A·Bᵀ */
export function multiplyTransposed(A: Matrix, B: Matrix): Matrix {
  return product(A, B, true);
}

/** A·B·…, from the left. */
export function multiply(first: Matrix, ...rest: Matrix[]): Matrix {
  return rest.reduce((A, B) => product(A, B, false), first);
}

/** A·Aᵀ */
export function gram(A: Matrix): Matrix {
  return multiplyTransposed(A, A);
}

/** A·S·Aᵀ for symmetric S, made exactly symmetric. */
export function congruence(A: Matrix, S: Matrix): Matrix {
  return symmetrized(multiplyTransposed(multiplyTransposed(A, S), A));
}

/** xᵀy */
export function dot(x: ArrayLike<number>, y: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

/** A·x */
export function apply(A: Matrix, x: ArrayLike<number>): number[] {
  if (x.length !== A.columns) throw new RangeError(`Cannot multiply ${shapeOf(A)} by a vector of ${x.length}.`);
  return Array.from({ length: A.rows }, (_, i) => {
    let sum = 0;
    for (let j = 0; j < x.length; j++) sum += A.get(i, j) * x[j];
    return sum;
  });
}
