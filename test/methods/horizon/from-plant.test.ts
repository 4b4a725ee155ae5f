import fc from "fast-check";
import { designMonitorFromPlant, estimability, plantFrom, simulate } from "faultcone";
import { expect, test } from "vitest";
import { vtolFeedback as feedback, wanVtol } from "../../../problems/plants/vtol.js";
import { Matrix } from "../../../src/linalg/matrix.js";
import { rootMeanSquare } from "../../../src/stats/summary.js";
import { expectClose } from "../../support/close.js";
import { randomPlant } from "./support.js";

const design = (plant, estimate, options = {}) =>
  designMonitorFromPlant(plant, { estimate, detector: "none", estimator: "nominal", ...options });

/** What quick faults and an initial state add to the errors, with the noise cancelled by a twin run. */
function bias(monitor, plant, options = {}) {
  const faults = monitor.faults.map((fault, j) => ({ fault, values: (k) => 1 + Math.sin((j + 1) * k) }));
  const initialState = Array.from({ length: plant.A.rows }, (_, i) => 3 - i);
  const faulty = simulate(plant, { samples: 120, excitation: 1, faults, initialState, ...options });
  const [a, b] = [faulty, simulate(plant, { samples: 120, excitation: 1, ...options })].map(
    (record) => monitor.run(record).estimates,
  );
  const misses = monitor.faults.flatMap((name) =>
    [...a[name].estimate]
      .map((value, k) => value - b[name].estimate[k] - faulty.faults[name][k - monitor.delay])
      .slice(80),
  );
  return Math.max(...misses.map(Math.abs));
}

/** (z − zero)/(z·(z − 0.5)) from u1 to y1. */
const withZero = (zero) =>
  plantFrom({
    A: [
      [0.5, 1],
      [0, 0],
    ],
    B: [[1], [-zero]],
    C: [[1, 0]],
    Q: 0.1,
    R: 0.1,
  });

test("without zeros the estimate is exactly unbiased, for any mix of sensors and actuators", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 1e6 }),
      fc.subarray(["u1", "u2", "y1", "y3"], { minLength: 1, maxLength: 3 }),
      async (seed, names) => {
        const plant = randomPlant(seed);
        const monitor = await design(plant, names, { horizon: 10 });
        expect(monitor.summary).toMatchObject({
          warnings: [],
          figures: { bias: "unbiased", delay: names[0][0] === "u" ? 1 : 0 },
        });
        expect(bias(monitor, plant)).toBeLessThan(1e-7);
      },
    ),
  ));

test("sensor faults of the unstable VTOL are unbiased, with the error bar that simulation gives", async () => {
  const monitor = await design(wanVtol, ["y2", "y3"]);
  expect(bias(monitor, wanVtol, { feedback })).toBeLessThan(1e-7);
  const { y2 } = monitor.run(simulate(wanVtol, { feedback, input: 15, samples: 20_000 })).estimates;
  expect(rootMeanSquare(y2.estimate.slice(100)) / y2.sd[100]).toBeCloseTo(1, 1);
});

test("a stable zero is named, and its bias decays with the horizon", async () => {
  const plant = withZero(0.8);
  const [short, automatic] = [await design(plant, ["u1"], { horizon: 6 }), await design(plant, ["u1"])];
  expect(short.summary.facts.map(({ text }) => text).join()).toMatch(/asymptotically unbiased.*zero at 0\.8/);
  expect(short.summary.warnings.join()).toMatch(/Raise --horizon/);
  expect(bias(short, plant)).toBeGreaterThan(0.1);
  expect(automatic.summary.warnings).toEqual([]);
  expect(bias(automatic, plant)).toBeLessThan(0.01);
});

test("an unstable zero is named, and its bias stays", async () => {
  const monitor = await design(withZero(1.5), ["u1"], { horizon: 60 });
  expect(monitor.summary.warnings.join()).toMatch(/biased at any horizon.*zero at 1\.5/);
  expect(bias(monitor, withZero(1.5))).toBeGreaterThan(0.3);
  expect(estimability(withZero(1), ["u1"]).bias).toBe("biased");
});

test("an unobservable mode is not a transmission zero", () => {
  const plant = { A: Matrix.diag([0.5, 0.9]).to2DArray(), B: [[1], [1]], C: [[1, 0]], Q: 1, R: 1 };
  expect(estimability(plant, ["u1"])).toEqual({ bias: "unbiased", zeros: [], delay: 1 });
  expect(estimability(plant, ["y1"])).toMatchObject({
    bias: "asymptotically unbiased",
    zeros: [{ re: expect.closeTo(0.5) }],
  });
});

test("faults whose first responses are alike wait until they differ, or are refused", async () => {
  const A = [
    [0.5, 0],
    [1, 0.2],
  ];
  const plant = plantFrom({ A, B: [[1], [0]], C: Matrix.eye(2).to2DArray(), Q: 0.1, R: 0.1 });
  const monitor = await design(plant, ["u1", "y1"]);
  expect(monitor.delay).toBe(2);
  expect(bias(monitor, plant)).toBeLessThan(1e-7);
  expect(() => estimability(plant, ["u1", "y1", "y2"])).toThrow(/cannot tell the faults u1, y1, y2 apart/);
  expect(() => estimability({ ...plant, B: new Matrix(2, 1) }, ["u1"])).toThrow(/"u1" reaches no output/);
  expect(() => estimability(plant)).toThrow(/list of names/);
});

test("the units of the states change nothing", async () => {
  const plant = randomPlant(3);
  const [T, inverse] = [Matrix.diag([1e6, 1, 1e-6]), Matrix.diag([1e-6, 1, 1e6])];
  const scaled = {
    ...plant,
    A: T.mmul(plant.A).mmul(inverse),
    B: T.mmul(plant.B),
    C: plant.C.mmul(inverse),
    F: T.mmul(plant.F),
  };
  const record = simulate(plant, { excitation: 1, samples: 60 });
  const [a, b] = [await design(plant, ["u1", "y2"]), await design(scaled, ["u1", "y2"])];
  expectClose(b.run(record).estimates.u1.estimate.slice(40), a.run(record).estimates.u1.estimate.slice(40), 1e-6);
});
