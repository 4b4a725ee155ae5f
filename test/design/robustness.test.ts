/** Healthy logs that are not all alike, or not all healthy. */
import { fileURLToPath } from "node:url";
import { designMonitor } from "faultcone";
import { readRecord } from "faultcone/node";
import { expect, test } from "vitest";
import { Random } from "../../src/stats/random.js";
import { altered, process3, rateOf, tankLog } from "../support/records.js";

const inputs = "u";
const healthy = tankLog(1, 3000);
const biased = altered(tankLog(2, 1000), "a", (x, k) => x + (k >= 500 ? 0.3 : 0));

function expectSharp(monitor) {
  const { alarm, suspect } = monitor.run(biased);
  expect(rateOf(alarm.slice(0, 500))).toBeLessThan(0.03);
  expect(rateOf(suspect.slice(520).map((name) => Number(name === "a")))).toBeGreaterThan(0.9);
}

test("a start-up and a few wild rows are set aside and reported", async () => {
  const started = altered(healthy, "a", (x, k) => x + 1000 * 0.8 ** k);
  const monitor = await designMonitor(
    altered(started, "b", (x, k) => ({ 800: -9999, 1900: x + 9 })[k] ?? x),
    { inputs },
  );
  expect(monitor.summary.warnings).toEqual([expect.stringMatching(/set aside.*--skip 1-[23]\d,801,1901\./)]);
  expectSharp(monitor);
});

test("one odd block does not set the threshold, and is called unhealthy with its rows", async () => {
  const random = new Random(3);
  const monitor = await designMonitor(
    altered(healthy, "b", (x, k) => x + (k >= 1550 && k < 1700 ? 0.6 * random.normal() : 0)),
    { inputs },
  );
  const [, first, last] = /may not be healthy.*--skip (\d+)-(\d+)/.exec(monitor.summary.warnings.join()).map(Number);
  expect(Math.abs(first - 1551) + Math.abs(last - 1700)).toBeLessThan(40);
  expectSharp(monitor);
});

test("switching spikes neither set the threshold nor raise alarms, and are not called unhealthy", async () => {
  const switching = (log) => altered(log, "b", (x, k) => x + (k % 100 === 60 ? 2 : 0));
  const monitor = await designMonitor(switching(healthy), { inputs });
  expect(monitor.summary.warnings).toEqual([]);
  expect(rateOf(monitor.run(switching(tankLog(3, 3000))).alarm)).toBeLessThan(0.03);
  expectSharp(monitor);
});

test("a relation that was exact in the log is no hair trigger", async () => {
  const withSum = (log, error) => ({ ...log, sum: log.a.map((a, k) => a + log.c[k] + error) });
  const monitor = await designMonitor(withSum(process3(1, 2000), 0));
  expect(rateOf(monitor.run(withSum(process3(2, 2000), 0.01)).alarm)).toBeLessThan(0.03);
  expect(rateOf(monitor.run(withSum(process3(2, 2000), 0.5)).alarm)).toBe(1);
});

test.each([30, 55])(
  "a dead time of %i samples is found, and the actuator's fault is named and sized",
  async (delay) => {
    const monitor = await designMonitor(tankLog(1, 4000, { delay }), { inputs, estimate: "u", horizon: delay + 15 });
    expect(Math.abs(monitor.summary.figures.deadTime - delay - 1)).toBeLessThanOrEqual(2);
    const { suspect, estimates } = monitor.run(tankLog(2, 800, { delay, actuator: (k) => (k >= 400 ? 0.5 : 0) }));
    expect(rateOf(suspect.slice(420).map((name) => Number(name === "u")))).toBeGreaterThan(0.9);
    expect(Math.abs(estimates.u.estimate.at(-1) - 0.5)).toBeLessThan(0.15);
  },
);

// From row 201, u is off by 0.5. But a jumps at once, so the onset looks like steps on both sensors.
test("an actuator that alone explains two sensors is named, with them as alike", async () => {
  const read = (name) =>
    readRecord(fileURLToPath(new URL(`../fixtures/monitoring/dead-time-${name}.csv`, import.meta.url)));
  const monitor = await designMonitor(await read("healthy"), { inputs });
  const { suspect, alike, episodes } = monitor.run(await read("today"));
  expect(rateOf(suspect.slice(220).map((name) => Number(name === "u")))).toBeGreaterThan(0.9);
  expect(alike.at(-1)).toBe("a;b");
  expect(episodes.at(-1).together).toBeUndefined();
  expect(episodes.at(-1).size).toBeCloseTo(0.5, 1);
});

test("none is found where there is none, and one that the log cannot fit is named", async () => {
  expect((await designMonitor(healthy, { inputs })).summary.figures.deadTime).toBeNull();
  const { warnings } = (await designMonitor(tankLog(1, 1200, { delay: 80 }), { inputs })).summary;
  expect(warnings).toEqual([expect.stringMatching(/"u" seems to act on .* after 8\d samples.*--past 8\d/)]);
});
