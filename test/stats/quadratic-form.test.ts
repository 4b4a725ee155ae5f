import { expect, test } from "vitest";
import { chiSquareThreshold, noncentralChiSquareTail } from "../../src/stats/distributions.js";
import { sumOfSquaresTail } from "../../src/stats/quadratic-form.js";
import { expectClose } from "../support/close.js";

test.each([0.5, 0.01, 1e-6, 1e-20])("matches the χ² tail %d", (rate) => {
  expectClose(sumOfSquaresTail(3 * chiSquareThreshold(rate, 10), Array(10).fill(3)), rate, 0.015);
});

test("matches the closed form for two pairs of unequal weights", () => {
  const exact = (x) => (4 * Math.exp(-x / 8) - Math.exp(-x / 2)) / 3;
  for (const x of [2, 10, 40]) expectClose(sumOfSquaresTail(x, [4, 4, 1, 1]), exact(x), 0.04);
});

test("matches the noncentral χ², with a noiseless term as a shift", () => {
  const tail = (x) => sumOfSquaresTail(x, [1, 1, 1, 1, 0], [3, 0, 1, 0, 2]);
  for (const x of [8, 18, 50]) expectClose(tail(x), noncentralChiSquareTail(x - 4, 4, 10), 0.01);
  expect(tail(3.9)).toBe(1);
});
