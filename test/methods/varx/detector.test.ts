import { designMonitor } from "faultcone";
import { describe, expect, test } from "vitest";
import { mean } from "../../../src/stats/summary.js";
import { expectClose } from "../../support/close.js";
import { referenceJson } from "../../support/data.js";
import { altered, columnsOf, flight, process3, rateOf, vtolRecord } from "../../support/records.js";

const inputs = "u1,u2";

test.each(["sensor", "actuator"])("Dong's statistics match the reference on the %s fault", async (kind) => {
  const { record, detector: expected } = referenceJson("vtol.expected.json")[kind];
  for (const [detector, series] of [
    ["varx", expected.robust],
    ["varx-nominal", expected.nominal],
  ]) {
    const monitor = await designMonitor(vtolRecord("vtol-healthy.csv"), {
      inputs,
      detector,
      past: 10,
      window: 10,
      textbook: true,
    });
    const { statistic, threshold } = monitor.run(vtolRecord(record));
    expectClose(threshold, expected.threshold);
    expect(statistic[expected.firstSample - 2]).toBeNaN();
    expectClose(statistic.slice(expected.firstSample - 1), series, 1e-8);
  }
});

describe("the false-alarm rate at default settings", () => {
  const averageRate = async (healthy, later, options) => {
    const rates = [];
    for (let seed = 1; seed <= 12; seed++) {
      rates.push(rateOf((await designMonitor(healthy(seed), options)).run(later(100 + seed)).alarm));
    }
    return mean(rates);
  };

  test.each([0.01, 0.05])("is near a stated %f without inputs", async (falseAlarmRate) => {
    const rate = await averageRate(
      (seed) => process3(seed, 2000),
      (seed) => process3(seed, 5000),
      { falseAlarmRate },
    );
    expect(rate).toBeLessThan(1.25 * falseAlarmRate);
    expect(rate).toBeGreaterThan(0.3 * falseAlarmRate);
  });

  test("holds under heavy-tailed noise, where theory does not", async () => {
    const heavy = (seed) => flight(seed, 6000, { noise: "heavy-tailed" });
    expect(await averageRate(heavy, heavy, { inputs })).toBeLessThan(0.015);
    expect(await averageRate(heavy, heavy, { inputs, textbook: true })).toBeGreaterThan(0.02);
  });

  test("holds far from the training range when inputs are named, where the nominal test fails", async () => {
    const [near, far] = [(seed) => flight(seed, 1000), (seed) => flight(seed, 1000, { input: 15, excitation: 0 })];
    expect(await averageRate(near, far, { inputs })).toBeLessThan(0.02);
    expect(await averageRate(near, far, { inputs, detector: "varx-nominal" })).toBeGreaterThan(0.3);
  });
});

describe("isolation", () => {
  const stepThrough = (monitor, columns, rows) => {
    for (let k = 0; k < rows; k++) monitor.step(monitor.channels.map((name) => columns[name][k]));
  };

  test.each([
    ["u1", 2],
    ["u2", 2],
    ["y2", 8],
    ["y3", 8],
    ["y4", 8],
  ])("names and sizes a step on %s", async (fault, size) => {
    const monitor = await designMonitor(flight(1, 4000), { inputs });
    const record = flight(2, 110, { faults: [{ fault, size, start: 101 }] });
    expect(monitor.run(record).suspect.at(-1)).toBe(fault);
    stepThrough(monitor, columnsOf(record), 110);
    const [first, second] = monitor.suspects();
    expect(first).toMatchObject({ name: fault, alike: [] });
    expect(first.score).toBeGreaterThan(second.score);
    expectClose(first.size, size, 0.25);
  });

  test.each([1e4, 1e12, 1e30])("a sensor that jumps to %f stays in alarm, and is named", async (level) => {
    const monitor = await designMonitor(flight(1, 2000), { inputs });
    const { alarm, suspect } = monitor.run(altered(columnsOf(flight(2, 200)), "y3", (x, k) => (k < 100 ? x : level)));
    expect(rateOf(alarm.slice(100))).toBe(1);
    expect(rateOf(suspect.slice(100).map((name) => Number(name === "y3")))).toBeGreaterThan(0.9);
  });

  test("names a sensor that has become noisy", async () => {
    const monitor = await designMonitor(process3(1, 2000));
    const noise = process3(3, 400).c;
    const { episodes } = monitor.run(
      altered(process3(2, 400), "c", (x, k) => x + (k >= 200 ? 3 * noise[k] * (-1) ** k : 0)),
    );
    expect(episodes.at(-1)).toMatchObject({ suspect: "c", end: 400 });
  });

  test("says when two actuators cannot be told apart", async () => {
    const [u, v, noise] = [process3(1, 3000).a, process3(2, 3000).a, process3(3, 3000).c];
    const plant = (bias) => ({ u, v, y: u.map((_, k) => (k ? u[k - 1] + v[k - 1] : 0) + 0.1 * noise[k] + bias(k)) });
    const monitor = await designMonitor(
      plant(() => 0),
      { inputs: "u,v" },
    );
    stepThrough(
      monitor,
      plant((k) => (k > 100 ? 3 : 0)),
      200,
    );
    expect(monitor.suspects().find(({ name }) => name === "u").alike).toContain("v");
  });

  test("the sparse fit finds two faults at once, and none in healthy data", async () => {
    const monitor = await designMonitor(flight(1, 4000), { inputs });
    const faults = [
      { fault: "u1", size: 3, start: 101 },
      { fault: "y2", size: -9, start: 104 },
    ];
    stepThrough(monitor, columnsOf(flight(2, 110, { faults })), 110);
    const found = await monitor.sparseSuspects();
    expect(found.map(({ name }) => name).sort()).toEqual(["u1", "y2"]);
    for (const { name, size, sd } of found) {
      expect(Math.abs(size - faults.find(({ fault }) => fault === name).size)).toBeLessThan(4 * sd);
    }
    monitor.reset();
    stepThrough(monitor, columnsOf(flight(2, 110)), 110);
    expect(await monitor.sparseSuspects()).toEqual([]);
  });
});
