import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { designMonitor, designMonitorFromPlant, exportC, loadMonitor } from "faultcone";
import { expect, test } from "vitest";
import { inDouble, inPrecision } from "../../src/methods/c/precision.js";
import { driven, quadrupleTank, stiff, triplex } from "../support/benchmark-plants.js";
import { faultcone, scratch } from "../support/cli.js";
import { altered, columnsOf, tankLog } from "../support/records.js";
import { cellsOf, compile, csvOf, describeWithCompiler, flashBytes, numbersOf } from "./compile.js";

const tank = await designMonitorFromPlant(quadrupleTank);
const tankRecord = (size) =>
  columnsOf(driven(quadrupleTank, { size, faults: [{ fault: "u1", size: 0.1, start: 300 }] }));
const stored = (name) =>
  loadMonitor(readFileSync(new URL(`../fixtures/stored/1/${name}.monitor.json`, import.meta.url), "utf8"));

/** The compiled example's cells, after holding its numbers to what the export promises on the rows that it trusts. */
function expectPromiseKept(monitor, options, ...records) {
  const program = compile(exportC(monitor, { float: true, ...options }), ["-O0"]);
  return records.map((columns) => {
    const cells = cellsOf(program(csvOf(columns)).stdout);
    const { statistic, threshold, estimates } = monitor.run(columns);
    const worst = (errors) =>
      Math.max(...errors.filter((error, k) => cells.imprecise[k] === "0" && !Number.isNaN(error)));
    const root = (value) => Math.sqrt(value / threshold);
    expect(numbersOf(cells.statistic).map(Number.isNaN)).toEqual(Array.from(statistic, Number.isNaN));
    expect(
      worst(numbersOf(cells.statistic).map((value, k) => Math.abs(root(value) - root(statistic[k])))),
    ).toBeLessThan(0.005);
    for (const [name, { estimate, sd }] of Object.entries(estimates)) {
      expect(
        worst(numbersOf(cells[`${name}_estimate`]).map((value, k) => Math.abs(value - estimate[k]) / sd[k])),
      ).toBeLessThan(0.05);
    }
    expect(cells.imprecise.filter((cell) => cell === "0").length).toBeGreaterThan(100);
    return cells;
  });
}

describeWithCompiler("C for a microcontroller", () => {
  test("the quadruple tank takes under 64 KiB in floats, and under 8 KiB without the suspect", () => {
    // This refuses any arithmetic that slips into doubles.
    const flags = ["-Wdouble-promotion"];
    expect(flashBytes(exportC(tank, { float: true }), flags)).toBeLessThan(64 * 1024);
    expect(flashBytes(exportC(tank, { float: true, suspect: false }), flags)).toBeLessThan(8 * 1024);
  });

  test("its alarms and suspects are the library's, and signals that are too large are flagged", () => {
    const [usual, large] = expectPromiseKept(tank, {}, tankRecord(1), tankRecord(25));
    const { alarm, suspect } = tank.run(tankRecord(1));
    expect(numbersOf(usual.alarm)).toEqual([...alarm]);
    expect(usual.suspect).toEqual(suspect);
    expect(new Set(usual.imprecise)).toEqual(new Set(["0"]));
    expect(large.imprecise).toContain("1");
  });

  test("an operating point that a float cannot hold is taken off in double precision", async () => {
    const { checksum: _, ...file } = tank.toJSON();
    const far = await loadMonitor({ ...file, scaling: { offset: [3, 3, 1e7, 6], scale: [1, 1, 1, 1] } });
    const shifted = Object.entries(tankRecord(1)).map(([name, values], c) => [
      name,
      values.map((x) => x + [3, 3, 1e7, 6][c]),
    ]);
    const [cells] = expectPromiseKept(far, { suspect: false }, Object.fromEntries(shifted));
    expect(new Set(cells.suspect)).toEqual(new Set([""]));
    expect(numbersOf(cells.alarm)).toEqual([...tank.run(tankRecord(1)).alarm]);
  });

  test("a disturbance stays decoupled", async () => {
    const monitor = await designMonitorFromPlant(triplex, { disturbances: "d" });
    expectPromiseKept(
      monitor,
      {},
      columnsOf(driven(triplex, { faults: [{ fault: "d", shape: "sine", size: 50, period: 9 }] })),
    );
  });

  test.each([true, false])("the default monitor from a log, with its estimator and suspect %s", async (suspect) => {
    const monitor = await designMonitor(tankLog(1, 1000), { inputs: "u", estimate: "a", horizon: 6 });
    let log = altered(tankLog(2, 500), "a", (x, k) => (k % 37 === 5 ? NaN : k > 400 ? x + 2 : x));
    log = altered(log, "b", (x, k) => (k > 100 && k < 170 ? 0.123456 : k > 200 ? Math.round(10 * x) / 10 : x));
    const [cells] = expectPromiseKept(monitor, { suspect }, log);
    const expected = monitor.run(log);
    expect(numbersOf(cells.alarm)).toEqual([...expected.alarm]);
    expect(cells.failed_sensors).toEqual(expected.failedSensors);
    expect(cells.suspect.at(-1)).toBe(suspect ? "a" : "");
  });

  test.each([
    ["smoothed-glr-nominal", false],
    ["textbook-offline", false],
    ["parity", true],
  ])("the stored %s, with suspect %s", async (name, suspect) => {
    const monitor = await stored(name);
    const wave = (c) => Array.from({ length: 200 }, (_, k) => Math.sin(k * k * (c + 1)));
    expectPromiseKept(
      monitor,
      { suspect },
      Object.fromEntries(monitor.channels.map((channel, c) => [channel, wave(c)])),
    );
  });
});

test("single precision changes code, and leaves comments, strings and marked code alone", () => {
  const code = `double x1 = sqrt(0.1) * 1e-60 + 3 + DBL_MAX; /* double 1.5 */ "log(2.0) \\" double"; ${inDouble("double y = 2.0;")}`;
  expect(inPrecision(code, true)).toBe(
    'float x1 = sqrtf(0.1f) * 0.0f + 3 + FLT_MAX; /* double 1.5 */ "log(2.0) \\" double"; double y = 2.0;',
  );
  expect(() => inPrecision("1e+60", true)).toThrow(/a float cannot hold/);
});

test("export prints what it checked, and refuses what a flag would spoil or not change", async () => {
  const path = scratch();
  const run = (monitor, ...flags) => {
    writeFileSync(path("monitor.json"), JSON.stringify(monitor));
    return faultcone(["export", "monitor.json", "-o", "out", ...flags], { cwd: path() });
  };
  const refusal = (message) => ({ status: 2, stderr: expect.stringMatching(message) });
  expect(await run(await designMonitorFromPlant(stiff), "--float")).toMatchObject(
    refusal(/very slow mode.*without --float/s),
  );
  expect(await run(await stored("observer"), "--no-suspect")).toMatchObject(refusal(/no suspect to leave out/));
  expect(existsSync(path("out"))).toBe(false);
  expect((await run(tank, "--float", "--no-suspect")).stdout).toMatch(
    /Float +agrees with double precision within u1 = 0 ± \d/,
  );
  expect(() => exportC(tank, { float: "yes" })).toThrow(/float/);
});
