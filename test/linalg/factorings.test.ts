import fc from "fast-check";
import { expect, test } from "vitest";
import { BandedCholesky } from "../../src/linalg/banded.js";
import { diagonalize } from "../../src/linalg/jacobi.js";
import { flatten, identity, Matrix, tabulate, unflatten } from "../../src/linalg/matrix.js";
import { Random } from "../../src/stats/random.js";
import { expectClose } from "../support/close.js";

const size = (max) => fc.integer({ min: 1, max });

function normal(rows, columns, seed) {
  const random = new Random(seed);
  return tabulate(rows, columns, () => random.normal());
}

test("a banded factor solves its system, at any size and bandwidth", () =>
  fc.assert(
    fc.property(size(40), size(15), size(1e6), (n, bandwidth, seed) => {
      const dense = normal(n, n, seed);
      const root = tabulate(n, n, (i, j) => (j <= i && i - j < bandwidth ? dense.get(i, j) : 0));
      const A = root.mmul(root.transpose()).add(identity(n));
      const system = new BandedCholesky(n, bandwidth, 1);
      const x = normal(n, 1, seed + 1);
      expect(system.factor((i, j) => A.get(i, j))).toBe(true);
      flatten(A.mmul(x), system.sides);
      system.solve();
      expectClose(system.sides, x);
      expect(system.factor((i, j) => (i === n - 1 && j === i ? -1 : A.get(i, j)))).toBe(false);
    }),
  ));

test("Jacobi rotations diagonalise a symmetric matrix", () =>
  fc.assert(
    fc.property(size(7), size(1e6), (n, seed) => {
      const A = Matrix.add(normal(n, n, seed), normal(n, n, seed).transpose());
      const [values, vectors] = [flatten(A), new Float64Array(n * n)];
      diagonalize(n, values, vectors);
      const U = unflatten(n, n, vectors);
      expectClose(U.mmul(U.transpose()), identity(n));
      expectClose(
        U.transpose()
          .mmul(Matrix.diag(unflatten(n, n, values).diag()))
          .mmul(U),
        A,
      );
    }),
  ));
