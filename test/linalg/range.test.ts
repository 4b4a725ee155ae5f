import fc from "fast-check";
import { expect, test } from "vitest";
import { identity, Matrix } from "../../src/linalg/matrix.js";
import { gram } from "../../src/linalg/products.js";
import { leastSquaresGain, projectOut, rangeBasis } from "../../src/linalg/range.js";
import { Random } from "../../src/stats/random.js";
import { expectClose } from "../support/close.js";
import { randomMatrix } from "../support/plants.js";

test("rangeBasis finds the rank, and orthonormal rows that leave nothing of the matrix", () => {
  const size = fc.integer({ min: 1, max: 12 });
  fc.assert(
    fc.property(fc.nat(), size, size, size, (seed, rows, inner, columns) => {
      const random = new Random(seed);
      const A = randomMatrix(random, rows, inner).mmul(randomMatrix(random, inner, columns));
      const basis = rangeBasis(A, 1e-10);
      expect(basis.rows).toBe(Math.min(rows, inner, columns));
      expectClose(gram(basis), identity(basis.rows), 1e-14);
      expect(projectOut(basis, A).norm()).toBeLessThan(1e-12);
    }),
  );
});

test("leastSquaresGain keeps a column in tiny units", () => {
  const A = new Matrix([
    [1, 1e-14],
    [1, -1e-14],
    [1, 0],
  ]);
  expectClose(leastSquaresGain(A).mmul(Matrix.columnVector([3, -1, 1])), [1, 2e14]);
});
