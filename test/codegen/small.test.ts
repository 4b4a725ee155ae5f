import { existsSync, writeFileSync } from "node:fs";
import { designMonitor, designMonitorFromPlant, exportC, loadMonitor } from "faultcone";
import { expect, test } from "vitest";
import { inDouble, inPrecision } from "../../src/methods/c/precision.js";
import { driven, quadrupleTank, stiff } from "../support/benchmark-plants.js";
import { faultcone, scratch } from "../support/cli.js";
import { altered, columnsOf, tankLog } from "../support/records.js";
import { describeWithCompiler, flashBytes, numbersOf } from "./compile.js";
import { expectPromiseKept, stored } from "./floats.js";

const tank = await designMonitorFromPlant(quadrupleTank);
const tankRecord = (size) =>
  columnsOf(driven(quadrupleTank, { size, faults: [{ fault: "u1", size: 0.1, start: 300 }] }));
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

  test("the default monitor from a log, with its estimator", async () => {
    const monitor = await designMonitor(tankLog(1, 1000), { inputs: "u", estimate: "a", horizon: 6 });
    let log = altered(tankLog(2, 500), "a", (x, k) => (k % 37 === 5 ? NaN : k > 400 ? x + 2 : x));
    log = altered(log, "b", (x, k) => (k > 100 && k < 170 ? 0.123456 : k > 200 ? Math.round(10 * x) / 10 : x));
    const [cells] = expectPromiseKept(monitor, {}, log);
    const expected = monitor.run(log);
    expect(numbersOf(cells.alarm)).toEqual([...expected.alarm]);
    expect(cells.failed_sensors).toEqual(expected.failedSensors);
    expect(cells.suspect.at(-1)).toBe("a");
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
