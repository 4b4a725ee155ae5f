import { expect, test } from "vitest";
import * as law from "../../src/stats/distributions.js";
import { Random } from "../../src/stats/random.js";
import { mean, quantile, variance } from "../../src/stats/summary.js";
import { expectClose } from "../support/close.js";

test("tails and thresholds match SciPy 1.10, far tails too", () => {
  expectClose(law.chiSquareTail(120, 6), 1.629586652937817e-23);
  expectClose(law.chiSquareTail(3.3, 0.7), 0.04235884915026118);
  expectClose(law.chiSquareThreshold(1e-12, 330), 544.22550436418);
  expectClose(law.noncentralChiSquareTail(300, 7, 8.4), 3.8137094868623114e-45, 1e-8);
  expectClose(law.noncentralChiSquareTail(900, 3, 850), 0.20856162606831682, 1e-8);
  expectClose(law.fisherThreshold(0.01, 5, 40), 3.51383983313737, 1e-6);
  expectClose(law.fisherTail(80, 12, 300), 5.899302554044684e-86, 1e-6);
  expectClose(law.normalTail(9), 1.1285884059538324e-19);
});

test("seeded normals repeat, and have the normal's moments and quantiles", () => {
  const random = new Random(7);
  const draws = Float64Array.from({ length: 200_000 }, () => random.normal());
  expect(new Random(7).normal()).toBe(draws[0]);
  expect(new Random(8).normal()).not.toBe(draws[0]);
  expect(Math.abs(mean(draws))).toBeLessThan(0.01);
  expectClose(variance(draws), 1, 0.015);
  expectClose(quantile(draws, 0.975), 1.959964, 0.015);
});
