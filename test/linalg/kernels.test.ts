import fc from "fast-check";
import { CholeskyDecomposition, inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { cholesky, inversePositive, solveLower, solveUpper, tryCholesky } from "../../src/linalg/cholesky.js";
import { flatten, symmetrized, tabulate } from "../../src/linalg/matrix.js";
import { multiply } from "../../src/linalg/products.js";
import { createWorkspace } from "../../src/linalg/workspace.js";
import { Random } from "../../src/stats/random.js";
import { expectClose } from "../support/close.js";

const random = new Random(1);
const normal = (rows, columns) => tabulate(rows, columns, () => random.normal());
const size = fc.integer({ min: 1, max: 23 });

test("products match ml-matrix at every shape", () => {
  fc.assert(
    fc.property(size, size, size, (m, k, n) => {
      const [A, B] = [normal(m, k), normal(k, n)];
      expectClose(multiply(A, B), A.mmul(B), 1e-13);
    }),
    { numRuns: 400 },
  );
});

test("vector kernels match ml-matrix, follow a stride and write nothing past their end", () => {
  fc.assert(
    fc.property(size, size, (m, k) => {
      const wide = normal(m, k + 3);
      const A = wide.subMatrix(0, m - 1, 0, k - 1);
      const [v, w] = [normal(k, 1), normal(m, 1)];
      const { kernels, a, x, y, Ax, Aty } = createWorkspace({ a: m * (k + 3), x: k, y: m, Ax: m + 1, Aty: k + 1 });
      flatten(wide, a);
      flatten(v, x);
      flatten(w, y);
      kernels.multiplyVector(m, k, -2, a.byteOffset, k + 3, x.byteOffset, Ax.byteOffset);
      kernels.combineRows(m, k, 3, a.byteOffset, k + 3, y.byteOffset, Aty.byteOffset);
      kernels.axpy(k, 0.5, x.byteOffset, Aty.byteOffset);
      expectClose(Ax, [...A.mmul(v).mul(-2).to1DArray(), 0], 1e-12);
      expectClose(Aty, [...A.transpose().mmul(w).mul(3).add(Matrix.mul(v, 0.5)).to1DArray(), 0], 1e-12);
      expectClose(kernels.dot(k, x.byteOffset, x.byteOffset), v.norm() ** 2, 1e-13);
    }),
    { numRuns: 300 },
  );
});

test("triangular products and capped energies match their definitions, and neighbouring workspaces stay apart", () => {
  fc.assert(
    fc.property(size, (n) => {
      const [L, v] = [tabulate(n, n, (i, j) => (j <= i ? random.normal() : 0)), normal(n, 1)];
      const { kernels, l, u, x, lx, ux, whole, capped } = createWorkspace({
        l: n * n,
        u: n * n,
        x: n,
        lx: n,
        ux: n,
        whole: n,
        capped: n,
      });
      const { next } = createWorkspace({ next: n });
      flatten(L, l);
      flatten(L.transpose(), u);
      flatten(v, x);
      kernels.multiplyLower(n, l.byteOffset, n, x.byteOffset, lx.byteOffset);
      kernels.multiplyUpper(n, u.byteOffset, n, x.byteOffset, ux.byteOffset);
      kernels.rowEnergies(n, n, 0.5, u.byteOffset, whole.byteOffset, capped.byteOffset);
      expectClose([...lx, ...ux], [...L.mmul(v).to1DArray(), ...L.transpose().mmul(v).to1DArray()], 1e-12);
      const energies = (cap) => tabulate(n, n, (i, j) => Math.min(cap, L.get(j, i) ** 2)).sum("row");
      expectClose([...whole, ...capped], [...energies(Infinity), ...energies(0.5)], 1e-12);
      expect([...next]).toEqual(Array(n).fill(0));
    }),
  );
});

test("a sliding covariance and its whitening match ml-matrix at every size", () => {
  fc.assert(
    fc.property(size, size, (L, rank) => {
      const V = tabulate(rank, rank, (i, j) => (j <= i ? random.normal() : 0));
      const [X, E] = [normal(L + 3, rank), normal(L, 3)];
      const sizes = { v: rank * rank, x: rank, regressors: L * rank, S: L * L, factor: L * L, e: 3 * L, white: 3 * L };
      const { kernels, v, x, regressors, S, factor, e, white } = createWorkspace(sizes);
      flatten(V, v);
      flatten(E, e);
      for (const row of X.to2DArray()) {
        x.set(row);
        kernels.slideCovariance(L, rank, v.byteOffset, x.byteOffset, regressors.byteOffset, S.byteOffset);
      }
      const R = X.subMatrix(3, L + 2, 0, rank - 1).mmul(V.transpose());
      const expected = symmetrized(R.mmul(R.transpose())).add(Matrix.eye(L));
      expectClose(S, expected, 1e-12);
      kernels.transpose(L, 3, e.byteOffset, white.byteOffset);
      kernels.whitenRows(L, S.byteOffset, factor.byteOffset, white.byteOffset, 3);
      expectClose(white, inverse(new CholeskyDecomposition(expected).lowerTriangularMatrix).mmul(E).transpose(), 1e-10);
    }),
    { numRuns: 100 },
  );
});

test("the Cholesky factor and its solves match ml-matrix at every size up to 45", () => {
  for (let n = 1; n <= 45; n++) {
    const F = normal(n, n + 5);
    const A = symmetrized(F.mmul(F.transpose()));
    const L = new CholeskyDecomposition(A).lowerTriangularMatrix;
    const B = normal(n, 1 + (n % 7));
    expectClose(cholesky(A), L, 1e-12);
    expectClose(solveLower(L, B), inverse(L).mmul(B), 1e-11);
    expectClose(solveUpper(L, B), inverse(L).transpose().mmul(B), 1e-11);
    expectClose(inversePositive(A), inverse(A), 1e-10);
  }
});

test("an indefinite matrix, or one with NaN, has no factor", () => {
  for (const last of [-1e-9, 0, NaN]) expect(tryCholesky(Matrix.diag([1, 2, 3, 4, 5, last]))).toBeUndefined();
  expect(() => cholesky(Matrix.diag([1, -1]), "Q")).toThrow(/Q \(2×2\) is not positive definite/);
});
