import { flatten, type Matrix, unflatten } from "./matrix.js";
import { RANK_TOLERANCE } from "./spectral.js";
import { borrowWorkspace } from "./workspace.js";

/**
 * Orthonormal rows that span the rows of A, by Gram–Schmidt on the largest remainder first, done twice.
 * Remainders below `tolerance` of the largest row count as zero. On large matrices it is far quicker than an SVD.
 */
export function rowSpace(A: Matrix, tolerance = RANK_TOLERANCE): Matrix {
  const { rows, columns } = A;
  const { kernels, a, weights } = borrowWorkspace({ a: rows * columns, weights: rows });
  flatten(A, a);
  const row = (i: number): number => a.byteOffset + 8 * i * columns;
  const norm = (i: number): number => Math.sqrt(kernels.dot(columns, row(i), row(i)));
  let [rank, largest] = [0, 0];
  for (; rank < Math.min(rows, columns); rank++) {
    const norms = Array.from({ length: rows - rank }, (_, i) => norm(rank + i));
    const size = norms.reduce((most, value) => Math.max(most, value));
    largest = Math.max(largest, size);
    if (!(size > tolerance * largest)) break;
    const pivot = rank + norms.indexOf(size);
    const chosen = a.slice(pivot * columns, (pivot + 1) * columns);
    a.copyWithin(pivot * columns, rank * columns, (rank + 1) * columns);
    a.set(chosen, rank * columns);

    weights.fill(0);
    kernels.multiplyVector(rank, columns, 1, row(0), columns, row(rank), weights.byteOffset);
    kernels.combineRows(rank, columns, -1, row(0), columns, weights.byteOffset, row(rank));
    const length = norm(rank);
    for (let j = rank * columns; j < (rank + 1) * columns; j++) a[j] /= length;
    for (let i = rank + 1; i < rows; i++)
      kernels.axpy(columns, -kernels.dot(columns, row(rank), row(i)), row(rank), row(i));
  }
  return unflatten(rank, columns, a);
}
