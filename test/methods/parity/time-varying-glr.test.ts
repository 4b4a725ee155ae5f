import fc from "fast-check";
import { expect, test } from "vitest";
import { dcMotor } from "../../../problems/plants/dc-motor.js";
import { identity } from "../../../src/linalg/matrix.js";
import { gram } from "../../../src/linalg/products.js";
import { polynomialBasis } from "../../../src/methods/parity/residual.js";
import { slidingGlr } from "../../../src/methods/parity/time-varying-glr.js";
import { Random } from "../../../src/stats/random.js";
import { mean } from "../../../src/stats/summary.js";
import { simulate } from "../../../src/systems/simulate.js";
import { expectClose } from "../../support/close.js";
import { referenceJson, referenceRows } from "../../support/data.js";
import { rowsOf, somePlants } from "../../support/plants.js";

const statistics = (decisions) => decisions.map(({ statistic }) => statistic);

test.each([
  ["parity", undefined, "glr"],
  ["minimum-variance", 1, "glr basis 1"],
  ["prior", 1, "smoothed-glr basis 1"],
  ["smoothed", undefined, "smoothed-glr"],
])("%s with basis %s matches the reference", async (treatment, basis, key) => {
  const expected = referenceJson("dc-motor.expected.json")[key];
  const options = { window: 8, treatment, basis };
  const decisions = await slidingGlr(referenceJson("dc-motor.json"), referenceRows("dc-motor.csv"), options);
  expectClose(statistics(decisions), expected.statistic);
  expectClose(decisions[0].threshold, expected.threshold);
  expect(decisions[0]).toMatchObject({ sample: 8, degreesOfFreedom: expected.degreesOfFreedom });
});

test("parity and minimum variance give the same test from different states, as do prior and smoothed", async () => {
  await fc.assert(
    fc.asyncProperty(
      somePlants,
      fc.option(fc.integer({ min: 1, max: 3 }), { nil: undefined }),
      async (plant, basis) => {
        const rows = rowsOf(simulate(plant, { samples: 10, excitation: 1 }));
        for (const pair of [
          ["parity", "minimum-variance"],
          ["prior", "smoothed"],
        ]) {
          const [a, b] = await Promise.all(
            pair.map((treatment) => slidingGlr(plant, rows, { window: 7, treatment, basis })),
          );
          expectClose(statistics(a), statistics(b), 1e-7);
          expect(Math.abs(a[0].state[0] - b[0].state[0])).toBeGreaterThan(1e-9);
        }
      },
    ),
  );
});

/** A lag whose pole, gains and noise all move, with its true states. */
function drifting(samples, seed, start) {
  const random = new Random(seed);
  let x = start;
  const [plants, rows, states] = [[], [], []];
  for (let k = 0; k < samples; k++) {
    const plant = { A: Math.cos(k / 3), B: 1 + (k % 3), C: 2 + Math.sin(k), G: 1, Q: 1 + (k % 2), R: 1 + (k % 5) };
    const u = 5 * random.normal();
    plants.push(plant);
    states.push(x);
    rows.push([u, plant.C * x + Math.sqrt(plant.R) * random.normal()]);
    x = plant.A * x + plant.B * u + Math.sqrt(plant.Q) * random.normal();
  }
  return { plants, rows, states };
}

test("a time-varying plant gives χ² statistics, and smoothing gives the best state", async () => {
  const { plants, rows, states } = drifting(1500, 1, 0);
  const errors = {};
  for (const treatment of ["parity", "minimum-variance", "prior", "smoothed"]) {
    const decisions = await slidingGlr(plants, rows, { window: 4, treatment });
    const degrees = ["prior", "smoothed"].includes(treatment) ? 4 : 3;
    // 1500 innovations fix a mean square to 4%.
    expectClose(mean(statistics(decisions)), degrees, 0.1);
    errors[treatment] = mean(decisions.map(({ state }, k) => (state[0] - states[k]) ** 2));
  }
  expect(errors["minimum-variance"]).toBeLessThan(errors.parity);
  expect(errors.smoothed).toBeLessThan(Math.min(errors["minimum-variance"], errors.prior));
});

test("the transient covariance keeps the first windows χ² when the start is uncertain", async () => {
  const random = new Random(5);
  const [transient, stationary] = [[], []];
  for (let seed = 0; seed < 200; seed++) {
    const { plants, rows } = drifting(5, seed, 30 * random.normal());
    transient.push(...statistics(await slidingGlr(plants, rows, { window: 4, initialCovariance: 900 })));
    stationary.push(...statistics(await slidingGlr(plants, rows, { window: 4 })));
  }
  expectClose(mean(transient), 4, 0.15);
  expect(mean(stationary)).toBeGreaterThan(50);
});

test("the fault basis is the discrete Chebyshev one, orthonormal at any degree", () => {
  const quadratic = [2, -1, -2, -1, 2].map((value) => value / Math.sqrt(14));
  expectClose(polynomialBasis(5, 3).getColumn(2), quadratic);
  expectClose(gram(polynomialBasis(80, 80)), identity(80), 1e-12);
});

test("refuses plants and samples that do not fit", async () => {
  const rows = referenceRows("dc-motor.csv").slice(0, 3);
  await expect(slidingGlr([dcMotor], rows, { window: 2 })).rejects.toThrow(/1 plant for 3 samples/);
  await expect(slidingGlr(dcMotor, rows, { window: 8 })).rejects.toThrow(/there are 3/);
  await expect(slidingGlr(dcMotor, [[1], [2]], { window: 2 })).rejects.toThrow(/is 2×1, but must be 2×2/);
  const other = { A: 1, B: 1, C: 1, G: 1, Q: 1, R: 1 };
  await expect(slidingGlr([dcMotor, dcMotor, other], rows, { window: 2 })).rejects.toThrow(/at sample 3/);
});
