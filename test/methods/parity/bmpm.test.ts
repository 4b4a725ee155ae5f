import fc from "fast-check";
import { designMonitorFromPlant, simulate } from "faultcone";
import { describe, expect, test } from "vitest";
import { satellite } from "../../../problems/plants/satellite.js";
import { identity, Matrix } from "../../../src/linalg/matrix.js";
import { scalarDirections } from "../../../src/methods/parity/bmpm/program.js";
import { Random } from "../../../src/stats/random.js";
import { expectClose } from "../../support/close.js";
import { alarmRate, somePlants } from "../../support/plants.js";

const design = (options) => designMonitorFromPlant(satellite, { detector: "bmpm-scalar", window: 7, ...options });

/** y = f + v, so that the residual is the output itself. */
const direct = { A: 0, C: 0, G: 1, Q: 0, R: 1 };

describe.each(["bmpm-scalar", "bmpm-vector"])("%s", (detector) => {
  test.each(["uniform", "heavy-tailed"])("keeps both bounds under %s noise", async (noise) => {
    await fc.assert(
      fc.asyncProperty(
        somePlants.filter((plant) => plant.A.norm() < 1),
        async (plant) => {
          const monitor = await designMonitorFromPlant(plant, { detector, window: 6, falseAlarmRate: 0.2 });
          const { worstCaseFalseAlarmRate, smallestFaults } = monitor.summary.figures;
          const rate = (faults) => alarmRate(monitor.run(simulate(plant, { samples: 3000, noise, faults })).alarm);
          expectClose(worstCaseFalseAlarmRate, 0.2);
          expect(rate([])).toBeLessThan(0.2);
          expect(rate([{ fault: "f1", size: smallestFaults[0].lastingSize }])).toBeGreaterThan(0.9);
        },
      ),
      { numRuns: 50 },
    );
  });

  test("the worst-case detection rate never rises with α", async () => {
    const alphas = fc.array(fc.double({ min: 0.5, max: 0.98, noNaN: true }), { minLength: 2, maxLength: 2 });
    await fc.assert(
      fc.asyncProperty(alphas, async (pair) => {
        const monitors = await Promise.all(
          pair.toSorted().map((alpha) => design({ detector, alpha, referenceFault: 0.6 })),
        );
        const [low, high] = monitors.map(({ summary }) => summary.figures.referenceFaults[0].detectionRate);
        expect(high).toBeLessThanOrEqual(low);
        expect(high).toBeGreaterThan(0);
      }),
      { numRuns: 50 },
    );
  });
});

test("the false-alarm bound is met, and nearly reached, by the worst distribution", async () => {
  const monitor = await designMonitorFromPlant(direct, { detector: "bmpm-scalar", window: 1, falseAlarmRate: 0.1 });
  // Unit variance: ±3.17 just under a tenth of the time, and otherwise zero.
  const rows = Array.from({ length: 1000 }, (_, k) => [k < 99 ? (-1) ** k / Math.sqrt(0.099) : 0]);
  expect(alarmRate(monitor.run(rows).alarm)).toBe(0.099);
});

test("a reference fault that fails condition (22) is answered with the smallest that works", async () => {
  const smallest = 2.7080128 / 6.0056542 / Math.sqrt(7);
  const message = await design({ alpha: 0.88, referenceFault: 0.05 }).catch((error) => error.message);
  const advised = Number(/smallest that works is wheel = ([\d.]+)\. /.exec(message)[1]);
  expectClose(advised, smallest, 2e-3);
  await expect(design({ alpha: 0.88, referenceFault: advised })).resolves.toBeDefined();
  await expect(design({ alpha: 0.88, referenceFault: 0.999 * smallest })).rejects.toThrow(/too small/);
});

describe("several reference faults", () => {
  test("two are balanced by the perpendicular to the line between them, on the better side", async () => {
    const { directions } = await scalarDirections(
      new Matrix([
        [3, 1],
        [-1, -2],
      ]),
    );
    expectClose(directions.to1DArray().map(Math.abs), [1 / Math.sqrt(5), 2 / Math.sqrt(5)], 1e-3);
  });

  test("many orthogonal ones get equal margins", async () => {
    const sizes = [1, 2, 3, 4, 5, 6, 7, 8];
    const { directions } = await scalarDirections(Matrix.diag(sizes));
    const margin = 1 / Math.hypot(...sizes.map((size) => 1 / size));
    expectClose(
      directions.getRow(0).map((w, i) => Math.abs(w) * sizes[i]),
      sizes.map(() => margin),
      2e-3,
    );
  });

  test("one design detects both a constant and a sine that the constant's design misses", async () => {
    const sine = [0.78, 0.97, 0.43, -0.43, -0.97, -0.78, 0];
    const both = await design({ alpha: 0.88, referenceFault: [{ size: 0.6 }, { size: sine }] });
    const constant = await design({ alpha: 0.88 });
    const faults = [{ fault: "wheel", values: (k) => sine[(k - 1) % 7] }];
    const record = simulate(satellite, { samples: 7000, faults });
    const rate = (monitor) => alarmRate(monitor.run(record).alarm.filter((_, row) => row % 7 === 6));
    expect(rate(constant)).toBeLessThan(0.05);
    expect(rate(both)).toBeGreaterThan(both.summary.figures.referenceFaults[1].detectionRate);
    for (const { detectionRate } of both.summary.figures.referenceFaults) expect(detectionRate).toBeGreaterThan(0.8);
  });
});

describe("a covariance known within a bound", () => {
  test("gives the soft-thresholded mean that the optimality conditions ask for", async () => {
    // w ∝ m − ρ·‖w‖₁·sign(w), or zero: with ρ = ½ and m = (3, 2, 0.5), that is (1.75, 0.75, 0).
    const { directions } = await scalarDirections(new Matrix([[3, 2, 0.5]]), { bound: 0.5, response: identity(3) });
    const sd = Math.sqrt(1.75 ** 2 + 0.75 ** 2 + 0.5 * 2.5 ** 2);
    expectClose(directions, [1.75 / sd, 0.75 / sd, 0], 2e-3);
  });

  test("keeps its false-alarm bound under correlated noise, where the nominal design does not", async () => {
    const random = new Random(3);
    // Every covariance is off by 0.5: each window of 30 shares one offset.
    const rows = Array.from({ length: 400 }, () => Math.sqrt(0.5) * random.normal()).flatMap((offset) =>
      Array.from({ length: 30 }, () => [offset + random.normal()]),
    );
    const options = { detector: "bmpm-scalar", window: 30, falseAlarmRate: 0.1 };
    const rates = [];
    for (const covarianceBound of [undefined, 0.5]) {
      const monitor = await designMonitorFromPlant(direct, { ...options, covarianceBound });
      rates.push(alarmRate(monitor.run(rows).alarm.filter((_, row) => row % 30 === 29)));
    }
    expect(rates[0]).toBeGreaterThan(0.3);
    expect(rates[1]).toBeLessThan(0.1);
  });
});

test.each([
  ["bmpm-scalar", 0.0115, 0.5504],
  ["bmpm-vector", 0.042, 0.995],
])("%s is within 2 points of Table 1 of Ma et al.", async (detector, falseAlarms, detection) => {
  const monitor = await design({ detector, alpha: 0.88 });
  const wave = (k) => Math.sin((2 * Math.PI * k) / 7);
  const faults = [(k) => Math.sin(k) + Math.sin(2 * k), wave, (k) => wave(k) + 0.1].map((values, i) => ({
    fault: "wheel",
    values,
    start: 2000 * i + 1000,
    end: 2000 * i + 2000,
  }));
  const runs = [1, 2, 3, 4, 5].map(
    (seed) => monitor.run(simulate(satellite, { samples: 7000, seed, faults, processNoise: "uniform" })).alarm,
  );
  const isFaulty = (row) => faults.some(({ start, end }) => row + 1 >= start && row + 1 <= end);
  const rate = (faulty) =>
    alarmRate(runs.flatMap((alarms) => [...alarms.filter((_, row) => isFaulty(row) === faulty)]));
  expect(Math.abs(rate(false) - falseAlarms)).toBeLessThan(0.02);
  expect(Math.abs(rate(true) - detection)).toBeLessThan(0.02);
});
