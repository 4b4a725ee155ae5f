import fc from "fast-check";
import { inverse } from "ml-matrix";
import { expect, test } from "vitest";
import { Matrix } from "../../src/linalg/matrix.js";
import { eigenvalues, invariantZeros } from "../../src/systems/zeros.js";
import { expectClose } from "../support/close.js";
import { badlyScaled, randomPlant } from "../support/plants.js";

const parts = (zeros) => zeros.flatMap(({ re, im }) => [re, im]);

/** Each numerator, lowest power first, over z³ − 0.2·z² + 0.1·z − 0.3. */
const overCubic = (...numerators) => ({
  A: new Matrix([
    [0, 1, 0],
    [0, 0, 1],
    [0.3, -0.1, 0.2],
  ]),
  B: new Matrix([[0], [0], [1]]),
  C: new Matrix(numerators),
  D: new Matrix(numerators.length, 1),
});

test("are the roots of the numerator", () => {
  expectClose(parts(invariantZeros(overCubic([-1, -1.5, 1]))), [2, 0, -0.5, 0]);
  expectClose(parts(invariantZeros(overCubic([0.25, 0, 1]))), [0, 0.5, 0, -0.5]);
  expect(invariantZeros(overCubic([1, 0, 0]))).toEqual([]);
});

test("of a tall or wide system are the common roots", () => {
  const tall = overCubic([-1, -1.5, 1], [-2, 1, 0]);
  const wide = { A: tall.A.transpose(), B: tall.C.transpose(), C: tall.B.transpose(), D: tall.D.transpose() };
  for (const system of [tall, wide]) expectClose(parts(invariantZeros(system)), [2, 0]);
  expect(invariantZeros(overCubic([-1, -1.5, 1], [-3, 1, 0]))).toEqual([]);
});

test("without inputs are the unobservable modes", () => {
  const system = { A: Matrix.diag([0.3, 1.2]), B: new Matrix(2, 0), C: new Matrix([[1, 0]]), D: new Matrix(1, 0) };
  expectClose(parts(invariantZeros(system)), [1.2, 0]);
});

test("of a square system with feedthrough are the poles of its inverse, in any units", () => {
  fc.assert(
    fc.property(fc.nat(1e6), (seed) => {
      const plant = randomPlant({ seed, states: 4, inputs: 2, outputs: 2 });
      const expected = eigenvalues(Matrix.sub(plant.A, plant.B.mmul(inverse(plant.D)).mmul(plant.C)));
      expectClose(parts(invariantZeros(badlyScaled(plant))), parts(expected), 1e-8);
    }),
  );
});
