import { designMonitorFromPlant, simulate } from "faultcone";
import { determinant, inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { Random } from "../../../src/stats/random.js";
import { rootMeanSquare } from "../../../src/stats/summary.js";
import { expectClose } from "../../support/close.js";

/** y = f + v, with unit noise. */
const direct = { A: 0, C: 0, G: 1, Q: 0, R: 1 };

/** Bayes' rule by brute force, for the last value of a random walk of unknown level and one of these rates. */
function posterior(y, bank) {
  const [n, column, ones] = [y.length, Matrix.columnVector(y), Matrix.ones(y.length, 1)];
  const fits = bank.map(({ rate, prior }) => {
    const C = new Matrix(y.map((_, i) => y.map((_, j) => Number(i === j) + rate ** 2 * (n - 1 - Math.max(i, j)))));
    const form = (a, b) => a.transpose().mmul(inverse(C)).mmul(b).get(0, 0);
    const [precision, match] = [form(ones, ones), form(ones, column)];
    const likelihood =
      Math.exp((match ** 2 / precision - form(column, column)) / 2) / Math.sqrt(determinant(C) * precision);
    // The bar takes the worse of this rate and the slope that is two standard errors of a straight line's.
    const gain = inverse(C).mmul(ones).div(precision).to1DArray();
    const speed = Math.max(rate, 2 * Math.sqrt(12 / (n ** 3 - n)));
    const lag = speed * gain.reduce((sum, weight, i) => sum + weight * (n - 1 - i), 0);
    return { weight: prior * likelihood, mean: match / precision, variance: Math.hypot(...gain, lag) ** 2 };
  });
  const total = fits.reduce((sum, { weight }) => sum + weight, 0);
  const expected = (value) => fits.reduce((sum, fit) => sum + (fit.weight * value(fit)) / total, 0);
  const mean = expected((fit) => fit.mean);
  return [mean, Math.sqrt(expected((fit) => fit.variance + fit.mean ** 2) - mean ** 2)];
}

test("the estimate is the posterior's mean, and its bar adds each gain's lag on a ramp, through a jump", async () => {
  const monitor = await designMonitorFromPlant(direct, { detector: "none", estimate: "f1", horizon: 8 });
  const random = new Random(3);
  const y = Array.from({ length: 24 }, (_, k) => random.normal() + (k < 14 ? 0 : 4));
  const bank = [0, 1 / 256, 1 / 64, 1 / 16, 1 / 4, 1, 4, 16, 64].map((rate) => ({
    rate,
    prior: rate ? 1 / 16 : 1 / 2,
  }));
  const { estimate, sd } = monitor.run({ y1: y }).estimates.f1;
  for (let k = 7; k < y.length; k++) expectClose([estimate[k], sd[k]], posterior(y.slice(k - 7, k + 1), bank), 1e-6);
});

test.each([
  ["y1", 0],
  ["u1", 1],
])("a quick fault on %s is estimated at the sample that the delay names", async (fault, delay) => {
  const plant = { A: 0.5, B: 1, C: [[1], [2]], Q: 1e-4, R: 1e-4 };
  const monitor = await designMonitorFromPlant(plant, { detector: "none", estimate: fault, horizon: 10 });
  const record = simulate(plant, { samples: 100, faults: [{ fault, shape: "sine", size: 1, period: 7 }] });
  const errors = monitor
    .run(record)
    .estimates[fault].estimate.map((value, k) => value - record.faults[fault][k - delay]);
  expect(monitor.delay).toBe(delay);
  // The neighbouring sample would be off by 0.6.
  expect(rootMeanSquare(errors.slice(10))).toBeLessThan(0.05);
});
