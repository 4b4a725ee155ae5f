import { EigenvalueDecomposition, solve } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { loadSolver } from "../../src/convex/index.js";
import { identity, slice, tabulate } from "../../src/linalg/matrix.js";
import { svd } from "../../src/linalg/spectral.js";
import { CRITERIA, fitAutoregression, fitKernel, fitTransition } from "../../src/modal/programs.js";
import { shiftEquation } from "../../src/modal/subspace.js";
import { Random } from "../../src/stats/random.js";
import { expectClose } from "../support/close.js";

const solver = await loadSolver();
const noise = (rows, columns, seed) => {
  const random = new Random(seed);
  return tabulate(rows, columns, () => random.normal());
};
const sizeOf = (A, criterion) => (criterion === "frobenius" ? A.norm() : svd(A).values[0]);
const leastSquares = (earlier, next) => solve(earlier.transpose(), next.transpose()).transpose();

function radiusOf(F) {
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(F);
  return Math.max(...realEigenvalues.map((x, i) => Math.hypot(x, imaginaryEigenvalues[i])));
}

/** The shift equation of two oscillators seen by two sensors, the first with the given modulus. */
function shiftOf(modulus) {
  const O = tabulate(16, 4, (i, j) => {
    const [k, sensor, mode] = [i >> 1, i & 1, j >> 1];
    return [modulus, 0.9][mode] ** k * Math.cos(k * [0.5, 1.4][mode] + (Math.PI / 2) * (j & 1) + sensor * (1 + mode));
  });
  return shiftEquation(O.add(noise(16, 4, 9).mul(0.003)), 2);
}

describe.each(CRITERIA)("the %s criterion", (criterion) => {
  // The least-squares residual is orthogonal to every other fit's change, so it is least in both norms.
  test.each([2, 9])("the fit (80) of %i rows reaches the least-squares residual", (rows) => {
    const [earlier, next] = [noise(4, 14, 1), noise(rows, 14, 2)];
    const residual = (At) => sizeOf(At.mmul(earlier).sub(next), criterion);
    expectClose(
      residual(fitAutoregression(earlier, next, criterion, solver)),
      residual(leastSquares(earlier, next)),
      1e-5,
    );
  });

  test.each([6, 12])("the fit (34) of %i rows reaches the singular values that the SVD discards", (rows) => {
    const H = noise(rows, 3, 3)
      .mmul(noise(3, 12, 4))
      .add(noise(rows, 12, 5).mul(0.1));
    const kernel = fitKernel(H, 3, criterion, solver);
    const discarded = svd(H).values.slice(3);
    expectClose(kernel.mmul(kernel.transpose()), identity(rows - 3));
    expectClose(
      sizeOf(kernel.mmul(H), criterion),
      criterion === "spectral" ? discarded[0] : Math.hypot(...discarded),
      1e-4,
    );
  });

  test("the stability constraint pulls a growing pole to the unit circle, and does better than shrinking F", () => {
    const { upper, lower } = shiftOf(1.03);
    const [free, bound] = [false, true].map((stable) => fitTransition({ upper, lower }, { criterion, stable }, solver));
    expect(radiusOf(free)).toBeGreaterThan(1.02);
    expect(radiusOf(bound)).toBeLessThan(1);
    expect(radiusOf(bound)).toBeGreaterThan(0.999);
    const cost = (F) => sizeOf(upper.mmul(F).sub(lower), criterion);
    expect(cost(bound)).toBeGreaterThan(cost(free));
    expect(cost(bound)).toBeLessThan(cost(free.clone().mul(0.9999 / radiusOf(free))));
  });
});

test("under the Frobenius norm the answers themselves are those of least squares and the SVD", () => {
  const { upper, lower } = shiftOf(0.98);
  for (const stable of [false, true]) {
    expectClose(fitTransition({ upper, lower }, { criterion: "frobenius", stable }, solver), solve(upper, lower), 1e-5);
  }
  const H = noise(8, 3, 3)
    .mmul(noise(3, 12, 4))
    .add(noise(8, 12, 5).mul(0.1));
  expect(
    fitKernel(H, 3, "frobenius", solver)
      .mmul(slice(svd(H).U, 0, 0, 8, 3))
      .norm(),
  ).toBeLessThan(1e-4);
});
