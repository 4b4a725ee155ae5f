import fc from "fast-check";
import { expect, test } from "vitest";
import { checkedMatrix, identity, Matrix, tabulate } from "../../src/linalg/matrix.js";
import { gram, multiply } from "../../src/linalg/products.js";
import { leftNullSpace, pseudoInverse, semidefiniteFactor, svd, symmetricEigen } from "../../src/linalg/spectral.js";
import { Random } from "../../src/stats/random.js";
import { expectClose } from "../support/close.js";

const random = new Random(2);
const normal = (rows, columns) => tabulate(rows, columns, () => random.normal());
const size = fc.integer({ min: 1, max: 9 });

test("null space, pseudo-inverse and factor satisfy their definitions at any rank", () => {
  fc.assert(
    fc.property(size, size, size, (m, n, inner) => {
      const A = multiply(normal(m, inner), normal(inner, n));
      const rank = Math.min(m, n, inner);
      const N = leftNullSpace(A);
      expectClose(gram(N), identity(m - rank));
      expectClose(multiply(N, A), new Matrix(m - rank, n));
      expectClose(multiply(A, pseudoInverse(A), A), A);
      expectClose(gram(semidefiniteFactor(gram(A))), gram(A));
    }),
    { numRuns: 100 },
  );
});

test("eigenvalues come largest first, and NaN is refused", () => {
  expect(symmetricEigen(Matrix.diag([1, 3, -2])).values).toEqual([3, 1, -2]);
  expect(() => svd(Matrix.diag([1, NaN]))).toThrow(/NaN/);
});

test("a caller's matrix is checked, with the place of the mistake", () => {
  expect(() => checkedMatrix([[1, 2], [3]], "A")).toThrow(/A: row 2 has 1 entries/);
  expect(() => checkedMatrix([[1, NaN]], "A")).toThrow(/row 1, column 2 is NaN/);
  expect(() => checkedMatrix([[1, 2]], "B", 2)).toThrow(/B is 1×2, but must be 2×2/);
  expect(() => checkedMatrix([1, 2], "C")).toThrow(/list of rows/);
});
