/** A plant fitted to its log. The study over many plants and seeds is in test/system/fitted-plants.test.ts. */
import { writeFileSync } from "node:fs";
import { addHealthyData, designMonitor, designMonitorFromPlant, plantFrom, simulate } from "faultcone";
import { expect, test } from "vitest";
import { csvOf } from "../codegen/compile.js";
import { faultcone, scratch } from "../support/cli.js";
import { expectClose } from "../support/close.js";
import { alarmRate, badlyScaled, randomPlant, rowsOf } from "../support/plants.js";
import { columnsOf } from "../support/records.js";
import { driven, perturbed, promisesKept, RIGS, tracked } from "../support/rigs.js";

const lag = { model: { A: 0.8, B: 1, C: 1, Q: 0.01, R: 0.04 } };
const warned = (monitor) => monitor.summary.warnings.join("\n");
const falseAlarms = (monitor, rig, options) => alarmRate(monitor.run(driven(rig, 10_000, 99, options)).alarm);

test.each(["two lags", "motor"])(
  "%s: a model that is a twentieth off keeps its promises, at larger inputs too",
  async (name) => {
    const truth = perturbed(RIGS[name], 2, 0.05, 3);
    const monitor = await designMonitor(driven(truth, 3000, 2), { model: RIGS[name].model });
    expect(warned(monitor)).toBe("");
    expect(falseAlarms(monitor, truth)).toBeLessThan(0.02);
    expect(falseAlarms(monitor, truth, { gain: 3 })).toBeLessThan(0.02);
    expect(Math.min(...promisesKept(monitor, truth, 100, 60))).toBeGreaterThanOrEqual(0.85);
    const outside = (gain) => alarmRate(monitor.run(driven(truth, 2000, 5, { gain })).outOfRange);
    expect([outside(1) < 0.01, outside(10) > 0.5]).toEqual([true, true]);
  },
);

test("the program finds Q and R, correlations included, and a true model is left as it is", async () => {
  const plant = badlyScaled(randomPlant({ seed: 2 }));
  const { Q, R, ...model } = plant;
  const log = simulate(plant, { samples: 6000, excitation: 1 });
  const { fittedPlant, largestCorrection } = (await designMonitor(log, { model, window: 4 })).summary.figures;
  // About three standard errors.
  expectClose(fittedPlant.Q, Q, 0.12);
  expectClose(fittedPlant.R, R, 0.12);
  expect([largestCorrection, fittedPlant.A]).toEqual([0, plant.A.to2DArray()]);
});

test.each([
  { detector: "bmpm-vector", estimator: "tracking" },
  { detector: "glr", estimator: "nominal" },
])("%j is calibrated, and sizes an actuator's fault by the true B", async (methods) => {
  const truth = perturbed({ model: { ...lag.model, B: 1.1 } }, 1, 0, 3);
  const monitor = await designMonitor(driven(truth, 2000, 1), { ...lag, ...methods, estimate: "u1" });
  expect(falseAlarms(monitor, truth)).toBeLessThan(0.02);
  expect(Math.min(...promisesKept(monitor, truth, 60, 60))).toBeGreaterThanOrEqual(0.85);
  expect(tracked(monitor, truth, () => 5, 3000).coverage).toBeGreaterThan(0.92);
});

test("a model that lacks a lag is reported, and its promises are restated until they hold", async () => {
  const timed = { num: 1, continuous: true, sampleTime: 1 };
  const truth = { model: { ...timed, den: [15, 8, 1], Q: 1e-3, R: 1e-4 } };
  const monitor = await designMonitor(driven(truth, 3000, 1), { model: { ...timed, den: [5, 1] } });
  expect(warned(monitor)).toMatch(/log alone predicts "y1" \d\.\d times better/);
  expect(falseAlarms(monitor, truth)).toBeLessThan(0.025);
  expect(Math.min(...promisesKept(monitor, truth, 200, 60))).toBeGreaterThanOrEqual(0.85);
});

test("a disturbance in the log is not taken for noise", async () => {
  const [rig, options] = [RIGS.triplex, { disturbances: "d" }];
  const faults = [{ fault: "d", values: (k) => Math.sin(k / 9) + (Math.floor(k / 70) % 2) }];
  const fitted = await designMonitor(driven(rig, 1500, 1, { faults }), { model: rig.model, ...options });
  const exact = await designMonitorFromPlant(rig.model, options);
  const sizes = ({ summary }) => summary.figures.smallestFaults.map(({ size }) => size);
  expectClose(sizes(fitted), sizes(exact), 0.3);
});

test("a wrong sign, an input that never moved and a noisier validation record are each named", async () => {
  const log = driven(lag, 600, 1);
  expect(warned(await designMonitor(log, { model: { ...lag.model, B: -1 } }))).toMatch(/far from the log.*B, for u1/);
  expect(warned(await designMonitor(simulate({ ...lag.model, u0: 2 }), lag))).toMatch(/"u1" did not move/);
  const noisier = { model: { ...lag.model, Q: 0.05, R: 0.2 } };
  const monitor = await designMonitor(log, { ...lag, validate: driven(noisier, 2000, 2) });
  expect(warned(monitor)).toMatch(/need \d\.?\d? times its noise/);
  expect(falseAlarms(monitor, noisier)).toBeLessThan(0.02);
});

test("plain rows are taken in the plant's order, and a very long log is thinned out", async () => {
  const { figures } = (await designMonitor(rowsOf(driven(lag, 70_000, 1)), { ...lag, detector: "glr" })).summary;
  expect(figures.samples).toBe(60_000);
  expectClose(figures.fittedPlant.R, 0.04, 0.05);
});

test("what cannot be fitted is refused", async () => {
  const log = driven(lag, 300, 1);
  const refused = (data, options, message) =>
    expect(designMonitor(data, { ...lag, ...options })).rejects.toThrow(message);
  await refused(driven(lag, 90, 1), {}, /too short for the model/);
  await refused({ valve: log.columns[0], y1: log.columns[1] }, {}, /no channel "u1".*--inputs/);
  await refused({ u1: log.columns[0], y1: log.columns[1].map(() => 4) }, {}, /"y1" never moves/);
  await refused(
    { ...log, sampleRate: 2 },
    { model: { ...lag.model, sampleTime: 1 } },
    /every 0.5 s.*sampleTime is 1 s/,
  );
  await refused(log, { textbook: true }, /--textbook takes a model as exact/);
  await refused(log, { detector: "varx" }, /not designed from a plant/);
  const monitor = await designMonitor(log, { model: plantFrom(lag.model), past: 3 });
  expect(warned(monitor)).toContain("--past has no effect with --model.");
  await expect(addHealthyData(monitor, log)).rejects.toThrow(/came from --model.*Design it again/);
});

test("design, tune and run take a log with other names, and a plant file with no noise", async () => {
  const [file, { Q: _Q, R: _R, ...model }] = [scratch(), lag.model];
  const { u1, y1 } = columnsOf(driven(perturbed(lag, 1, 0.05, 3), 1000, 1));
  writeFileSync(file("log.csv"), csvOf({ level: y1, valve: u1 }));
  writeFileSync(file("plant.json"), JSON.stringify(model));
  const run = (line) => faultcone(line.split(" "), { cwd: file() });
  const both = "log.csv --model plant.json --inputs valve --outputs level";
  const design = await run(`design ${both} -o monitor.json --report design.html`);
  expect(design.stdout).toMatch(/Fit +level: predicted to[\s\S]*Detects \(90%\) +valve/);
  expect((await run("run monitor.json log.csv")).stdout).toMatch(/^sample,/);
  expect((await run(`tune ${both}`)).stdout).toMatch(/ROC of smoothed-glr for a step of .* in valve/);
  expect((await run("design --model plant.json")).stderr).toMatch(/plant.json: Q is missing/);
  expect((await run("design log.csv --model plant.json --add-to monitor.json")).stderr).toMatch(
    /--model cannot be given/,
  );
});
