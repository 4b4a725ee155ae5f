import { designMonitor, designMonitorFromPlant, loadMonitor, monitorFromFilter, simulate } from "faultcone";
import { expect, test } from "vitest";
import { dcMotor } from "../../problems/plants/dc-motor.js";
import { wanVtol } from "../../problems/plants/vtol.js";
import { cellsOf, csvOf, describeWithCompiler, example, expectSameNumbers, numbersOf } from "../codegen/compile.js";
import { altered, columnsOf, flight, process3, tankLog, vanes, wandering } from "../support/records.js";

const healthy = flight(1, 1000);
const fromData = (options) => () => designMonitor(healthy, { inputs: "u1,u2", ...options });
const fromPlant = (options) => () => designMonitorFromPlant(wanVtol, options);

/** A missing value, a logger's stand-in for one, and a second gap before the windows have refilled. */
const spoilt = (columns, name) =>
  altered(columns, name, (value, k) => ({ 200: NaN, 400: 1e300, 403: NaN })[k] ?? value);

/** Faults on an actuator and on sensors, in turn; then one sensor's noise grows. */
const faults = [
  { fault: "u1", size: 4, start: 100, end: 160 },
  { fault: "y2", size: 12, start: 260, end: 330 },
  { fault: "y1", shape: "sine", size: 30, period: 7, start: 470, end: 520 },
];
const noisier = (value, k) => (k > 560 ? value + 9 * Math.sin(k * k) : value);
const faulty = spoilt(altered(columnsOf(flight(2, 620, { faults })), "y4", noisier), "y3");

/** The C names the best single fault, also where the library names a set. A tie is left to rounding. */
function expectSameSuspects(monitor, columns, named) {
  monitor.reset();
  for (const [k, name] of named.entries()) {
    const row = monitor.step(monitor.channels.map((channel) => columns[channel][k]));
    const suspect = row.suspects?.length > 1 ? monitor.suspects()[0].name : (row.suspect ?? "");
    if (name === suspect) continue;
    const score = (wanted) => monitor.suspects().find((other) => other.name === wanted)?.score;
    expect(Math.abs(score(name) / score(suspect) - 1), `${name} for ${suspect} at ${k + 1}`).toBeLessThan(1e-9);
  }
}

/** Compares the compiled example with the library, column by column, and returns the library's results. */
function expectAgreement(monitor, columns) {
  const expected = monitor.run(columns);
  const cells = cellsOf(example(monitor)(csvOf(columns)));
  const column = (heading) => numbersOf(cells[heading]);
  expectSameNumbers(column("statistic"), expected.statistic, column("threshold"));
  for (const [name, { estimate, sd }] of Object.entries(expected.estimates)) {
    expect(estimate.filter(Number.isFinite).length).toBeGreaterThan(estimate.length / 2);
    expectSameNumbers(column(`${name}_estimate`), estimate, sd);
    expectSameNumbers(column(`${name}_sd`), sd);
  }
  expect(column("alarm")).toEqual([...expected.alarm]);
  expect(column("out_of_range")).toEqual([...expected.outOfRange]);
  expect(column("bad_data")).toEqual([...expected.badData]);
  if (cells.failed_sensors) expect(cells.failed_sensors).toEqual(expected.failedSensors);
  expect(new Set(expected.badData)).toEqual(new Set([0, 1]));
  expectSameSuspects(monitor, columns, cells.suspect);
  return expected;
}

describeWithCompiler("the exported C gives the library's results to 1e-9", () => {
  test.each([
    ["varx with tracking", fromData({ estimate: "y2,u1" })],
    ["varx with delays and a prior size", fromData({ estimate: "y2", faultSize: 5, onDelay: 3, offDelay: 5 })],
    [
      "varx-nominal with the nominal estimator",
      fromData({ detector: "varx-nominal", estimate: "u1", estimator: "nominal" }),
    ],
    ["varx with the offline estimator", fromData({ estimate: "y1,y2", estimator: "offline", horizon: 12 })],
    [
      "the textbook design",
      fromData({ textbook: true, past: 4, estimate: "u1,u2", estimator: "offline", horizon: 12 }),
    ],
    ["varx with feedthrough and a window of 1", fromData({ feedthrough: true, window: 1 })],
    ["bmpm-vector from data", fromData({ detector: "bmpm-vector", falseAlarmRate: 0.1, window: 6 })],
    ["parity", fromPlant({ detector: "parity" })],
    ["glr with few directions left out", fromPlant({ detector: "glr", watch: "u1,y1,y2", window: 4 })],
    ["glr with tracking", fromPlant({ detector: "glr", basis: 2, estimate: "u1,y2" })],
    [
      "smoothed-glr with the horizon estimator",
      fromPlant({ detector: "smoothed-glr", estimate: "u1,y2", estimator: "nominal" }),
    ],
    [
      "the textbook smoothed-glr",
      fromPlant({ detector: "smoothed-glr", textbook: true, estimate: "y2", estimator: "nominal" }),
    ],
    ["bmpm-scalar", fromPlant({ detector: "bmpm-scalar", falseAlarmRate: 0.1 })],
    ["bmpm-vector", fromPlant({ detector: "bmpm-vector", falseAlarmRate: 0.1, window: 5 })],
  ])("%s", async (_, design) => {
    const { alarm, suspect } = expectAgreement(await design(), faulty);
    expect(new Set(alarm)).toEqual(new Set([NaN, 0, 1]));
    expect(new Set(suspect).size).toBeGreaterThan(2);
  });

  test("a process without inputs that leaves its range, by one channel's span or by the ellipsoid", async () => {
    const monitor = await designMonitor(process3(1, 1500), { past: 0, estimate: "b" });
    const shifted = altered(process3(2, 600), "b", (value, k) => value + (k > 500 ? 40 : k > 250 ? 7 : 0));
    const { outOfRange } = expectAgreement(monitor, spoilt(shifted, "a"));
    expect(new Set(outOfRange)).toEqual(new Set([0, 1]));
  });

  test("sensors that drop out, die, freeze or are coarsely rounded, and blank rows that do and do not join", async () => {
    const monitor = await designMonitor(tankLog(1, 1500), { inputs: "u", estimate: "a", horizon: 10 });
    let log = tankLog(2, 900);
    log = altered(log, "a", (x, k) => (k % 37 === 5 || (k > 300 && k < 380) ? NaN : x));
    log = altered(log, "u", (x, k) => (k % 53 === 7 ? NaN : x));
    log = altered(log, "b", (x, k) => (k > 450 && k < 520 ? 0.123456 : k > 600 ? Math.round(4 * x) / 4 : x));
    for (const name of Object.keys(log)) {
      log = altered(log, name, (x, k) => ([100, 200, 201].includes(k) ? NaN : k > 200 && name === "c" ? x + 3 : x));
    }
    const { failedSensors } = expectAgreement(monitor, log);
    expect(new Set(failedSensors)).toEqual(new Set(["", "a", "b"]));
  });

  test("angles, a drift, a constant and an estimator that leans on the relations", async () => {
    const wind = (seed, rows, from) => ({
      ...vanes(seed, rows),
      heat: process3(seed, rows).c.map((x, k) => x + (from + k) / 20),
      set: Array(rows).fill(3),
    });
    const monitor = await designMonitor(wind(1, 1500, 0), { angles: "north,south" });
    expect(monitor.toJSON().detector.gains.lasting.drifts).toHaveLength(1);
    expectAgreement(
      monitor,
      spoilt(
        altered(wind(2, 600, 1500), "south", (x, k) => (k > 300 ? (x + 20) % 360 : x)),
        "north",
      ),
    );

    const informed = await designMonitor(wandering(1, 3000), { estimate: "a", horizon: 4 });
    expect(informed.toJSON().estimator.gains.checks).toBeDefined();
    expectAgreement(
      informed,
      spoilt(
        altered(wandering(2, 600), "a", (x, k) => x + (k > 250 ? 2 : 0)),
        "b",
      ),
    );
  });

  test("a single channel", async () => {
    const monitor = await designMonitor({ a: process3(1, 1000).a });
    expectAgreement(monitor, spoilt({ a: process3(2, 500).a.map((value, k) => value * (k > 300 ? 4 : 1)) }, "a"));
  });

  test.each([
    ["faults that cannot be told apart", { watch: "torque,voltage,angle" }],
    ["a window that only just fixes the state", { window: 2 }],
    ["a window too short to fix it", { window: 1, watch: "angle" }],
  ])("a Kalman prior, with %s", async (_, options) => {
    const monitor = await designMonitorFromPlant(dcMotor, { detector: "smoothed-glr", ...options });
    const record = simulate(dcMotor, { seed: 3, samples: 500, faults: [{ fault: "torque", size: 0.2, start: 150 }] });
    expect(expectAgreement(monitor, spoilt(columnsOf(record), "angle")).alarm).toContain(1);
  });

  test.each([
    [
      "two states",
      {
        A: [
          [0.5, 0.2],
          [-0.1, 0.7],
        ],
        B: [
          [1, 0, 2],
          [0, -1, 1],
        ],
        C: [[1, 3]],
        settling: 6,
      },
    ],
    ["no state", { A: [], B: [], C: [[]], settling: 0 }],
    ["a state that overflows", { A: [[0.5]], B: [[1e250, 0, 0]], C: [[1e-250]], settling: 2 }],
  ])("an observer with %s", async (_, filter) => {
    const names = { inputs: ["a"], outputs: ["b", "c"], faults: ["leak"] };
    const monitor = await monitorFromFilter({ ...names, ...filter, D: [[0, 1, -2]], sd: [0.3] });
    const spiked = altered(process3(1, 450), "a", (value, k) => (k === 440 ? 1e90 : value));
    expectAgreement(monitor, spoilt(spiked, "b"));
  });

  test("an estimator's units and calibration", async () => {
    const { checksum: _, ...file } = (await fromPlant({ detector: "none", estimate: "u1,y2" })()).toJSON();
    const estimator = { ...file.estimator, units: [1e-6, 250], calibration: [1.5, 3] };
    expectAgreement(await loadMonitor({ ...file, estimator }), faulty);
  });
});
