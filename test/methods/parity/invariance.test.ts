import { readFileSync } from "node:fs";
import fc from "fast-check";
import { designMonitorFromPlant, loadMonitor, simulate } from "faultcone";
import { describe, expect, test } from "vitest";
import { dcMotor } from "../../../problems/plants/dc-motor.js";
import { satellite } from "../../../problems/plants/satellite.js";
import { vtolFeedback, wanVtol } from "../../../problems/plants/vtol.js";
import { identity } from "../../../src/linalg/matrix.js";
import { KalmanDetector } from "../../../src/methods/parity/kalman/stage.js";
import { WindowDetector } from "../../../src/methods/parity/stage.js";
import { Random } from "../../../src/stats/random.js";
import { expectClose } from "../../support/close.js";
import { alarmRate, badlyScaled, inBasis, randomMatrix, rowsOf, somePlants } from "../../support/plants.js";

const DETECTORS = ["parity", "glr", "smoothed-glr", "bmpm-scalar", "bmpm-vector"];
const decided = (monitor, record) => monitor.run(record).statistic.filter(Number.isFinite);

describe.each(DETECTORS)("%s", (detector) => {
  const design = (plant) => designMonitorFromPlant(plant, { detector, window: 7 });

  test("ignores the initial state and the input", async () => {
    await fc.assert(
      fc.asyncProperty(somePlants, async (plant) => {
        const monitor = await design(plant);
        const far = { initialState: plant.A.diag().map((_, i) => 1e4 * (i - 0.7)), excitation: 100 };
        const [a, b] = [{}, far].map((options) => decided(monitor, simulate(plant, { samples: 40, ...options })));
        expect(a.length).toBeGreaterThan(20);
        expectClose(b, a, 1e-6);
      }),
      { numRuns: 12 },
    );
  });

  test("ignores the state basis and the states' units", async () => {
    await fc.assert(
      fc.asyncProperty(somePlants, async (plant) => {
        const n = plant.A.rows;
        const T = randomMatrix(new Random(n), n, n).add(identity(n).mul(3));
        const record = simulate(plant, { samples: 40, excitation: 1 });
        const expected = decided(await design(plant), record);
        for (const other of [inBasis(plant, T), badlyScaled(plant)]) {
          expectClose(decided(await design(other), record), expected, 1e-6);
        }
      }),
      { numRuns: 12 },
    );
  });

  test("continues exactly from a saved monitor and state", async () => {
    const monitor = await design(dcMotor);
    const rows = rowsOf(simulate(dcMotor, { samples: 40, input: 1 }));
    for (const row of rows.slice(0, 10)) monitor.step(row);
    const copy = await loadMonitor(JSON.stringify(monitor));
    copy.restoreState(JSON.stringify(monitor.saveState()));
    expect(rows.slice(10).map((row) => copy.step(row))).toEqual(rows.slice(10).map((row) => monitor.step(row)));
  });
});

describe("false alarms match theory", () => {
  // Windows overlap, so 100,000 decisions fix a rate of 2% to about a twentieth of itself.
  test.each([
    ["glr", dcMotor, {}],
    ["glr", wanVtol, { basis: 2 }],
    ["smoothed-glr", satellite, { basis: 1 }],
    ["smoothed-glr", badlyScaled(wanVtol), {}],
    ["smoothed-glr", dcMotor, { window: 1, watch: "angle" }],
    ["parity", wanVtol, {}],
    ["parity", satellite, { textbook: true, window: 4 }],
  ])("%s, case %#", async (detector, plant, options) => {
    const monitor = await designMonitorFromPlant(plant, { detector, window: 8, falseAlarmRate: 0.02, ...options });
    const feedback = plant.outputs.length === 4 ? vtolFeedback : undefined;
    expectClose(
      alarmRate(monitor.run(simulate(plant, { samples: 100_000, excitation: 1, feedback })).alarm),
      0.02,
      0.17,
    );
  });

  test.each([
    [
      "an unstable plant over a long window",
      {
        A: [
          [1.5, 1],
          [0, 0.5],
        ],
        B: [1, 0],
        C: [1, 0],
        Q: [0, 1],
        R: 1,
      },
      150,
    ],
    [
      "a hidden unstable state",
      {
        A: [
          [0.5, 0],
          [0, 1.001],
        ],
        B: [1, 0],
        C: [1, 0],
        Q: 1,
        R: 1,
      },
      8,
    ],
    [
      "no process noise",
      {
        A: [
          [1, 1],
          [0, 1],
        ],
        C: [1, 0],
        Q: 0,
        R: 1,
      },
      8,
    ],
  ])("auto, with %s", async (_, plant, window) => {
    const monitor = await designMonitorFromPlant(plant, { window });
    const { statistic } = monitor.run(simulate(plant, { samples: 20_000, feedback: plant.B && -1 }));
    const settled = statistic.slice(3 * window);
    expectClose(settled.reduce((a, b) => a + b) / settled.length, monitor.summary.figures.degreesOfFreedom, 0.04);
  });
});

test.each([true, false])(
  "after a gap the Kalman prior restarts without false alarms, textbook %s",
  async (textbook) => {
    const monitor = await designMonitorFromPlant(satellite, {
      detector: "smoothed-glr",
      window: 7,
      basis: 1,
      textbook,
    });
    const { settling } = monitor.summary.figures;
    const [during, after] = [[], []];
    for (let seed = 0; seed < 400; seed++) {
      monitor.markGap();
      const record = simulate(satellite, { samples: settling + 37, seed, initialState: [seed, 1, -5, 2, 0, 3] });
      const alarms = rowsOf(record).map((row) => Number(monitor.step(row).alarm));
      during.push(...alarms.slice(6, settling + 6));
      after.push(...alarms.slice(settling + 6));
    }
    for (const alarms of [during, after]) {
      expect(alarms.some(Number.isNaN)).toBe(false);
      expectClose(alarmRate(alarms), 0.01, 0.5);
    }
  },
);

test("damaged gains are refused", async () => {
  const { gains } = (await designMonitorFromPlant(dcMotor, { window: 8 })).toJSON().detector;
  const [fault] = gains.faults;
  for (const change of [
    { window: 9 },
    { without: false, directions: [] },
    { span: 2 },
    { predictor: gains.predictor.slice(1) },
    { prior: { ...gains.prior, correction: gains.prior.correction.slice(1) } },
    { faults: [{ ...fault, ages: [9] }] },
    { faults: [{ ...fault, ages: [], older: [] }] },
    { faults: [{ ...fault, older: [[1]] }] },
  ]) {
    expect(() => new KalmanDetector({ ...gains, ...change }, 2)).toThrow(/must be|no rows|span is/);
  }
});

test("damaged dense gains are refused", () => {
  const stored = new URL("../../fixtures/stored/1/smoothed-glr-nominal.monitor.json", import.meta.url);
  const { gains } = JSON.parse(readFileSync(stored, "utf8")).detector;
  expect(new WindowDetector(gains, 3).statistic()).toBeNaN();
  const signatures = [{ ...gains.signatures[0], steps: [[1]] }];
  const prior = { ...gains.prior, restart: gains.prior.restart.slice(1) };
  for (const change of [
    { window: 9 },
    { residual: [] },
    { span: 2 },
    { prior: undefined },
    { prior },
    { signatures },
  ]) {
    expect(() => new WindowDetector({ ...gains, ...change }, 3)).toThrow(/must be|no rows|span is/);
  }
});
