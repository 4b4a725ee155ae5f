import { designMonitor, InputError, parseRecord, recordFrom, runReport } from "faultcone";
import { describe, expect, test } from "vitest";
import { shakeChain } from "../../problems/plants/chain.js";
import { unpack } from "../../src/report/packed.js";
import { altered, process3 } from "../support/records.js";
import { chartsOf, decisionBuckets, headingsOf, highestOf, largest, timelineOf, toneOf, verdictOf } from "./page.js";

const healthy = process3(1, 6000);
const monitor = await designMonitor(healthy, { estimate: "b" });
const withStep = (seed, rows, from, to = Infinity) =>
  altered(process3(seed, rows), "b", (value, k) => value + (k + 1 >= from && k + 1 <= to ? 3 : 0));

/** A record as CSV with a row of units, whose row k has the stamp `stampOf(k)`. */
function logOf(columns, stampOf) {
  const rows = columns.a.map((a, k) => [stampOf(k), a, columns.b[k], columns.c[k]]);
  return parseRecord(["time,a,b,c", "-,bar,kg/s,K", ...rows].join("\n"));
}
const stamp = (seconds) => new Date(Date.UTC(2025, 0, 1) + 1000 * seconds).toISOString().slice(0, 19);

describe("the verdict", () => {
  test("names the start, suspect, size and unit of a fault, by the record's clock", async () => {
    const page = await runReport(monitor, await logOf(withStep(2, 900, 601), stamp));
    const [, size] = verdictOf(page).match(
      /^A fault shows from 2025-01-01 00:10:0\d to the end of the record, and points to “b” \(about \+([\d.]+) kg\/s\)/,
    );
    expect(Math.abs(size - 3)).toBeLessThan(0.5);
    expect(toneOf(page)).toBe("bad");
    expect(headingsOf(page)).toEqual(expect.arrayContaining(["Size of the fault", "Episodes", "Suspects", "Signals"]));
  });

  test("does not call the designed false alarms a fault", async () => {
    const pages = [];
    for (let seed = 10; seed < 70; seed++) pages.push(await runReport(monitor, process3(seed, 1500)));
    const explained = pages.filter((page) =>
      /^No fault was found: \d+ brief alarm.* rate of 1%\.$/.test(verdictOf(page)),
    );
    expect(explained.length).toBeGreaterThan(40);
    // Each of two rules may err on 1% of healthy records.
    expect(pages.filter((page) => toneOf(page) === "bad").length).toBeLessThanOrEqual(2);
  });

  test("calls one huge spike a fault, brief as it is", async () => {
    const spiked = altered(process3(3, 1000), "c", (value, k) => (k === 500 ? 40 : value));
    expect(verdictOf(await runReport(monitor, spiked))).toMatch(
      /^A fault shows from sample 501 to sample 5\d\d, and points to “c”/,
    );
  });

  test("says when brief alarms are too many for chance", async () => {
    const quick = await designMonitor(healthy, { window: 1 });
    const noisier = altered(process3(4, 2000), "a", (value, k) => value + 0.4 * Math.sin(k * k));
    expect(verdictOf(await runReport(quick, noisier))).toMatch(
      /^No single alarm is conclusive, but [\d.]+% .* where 1% was designed/,
    );
  });

  test("withholds judgement on an alarm that has only just begun", async () => {
    expect(verdictOf(await runReport(monitor, withStep(3, 606, 601)))).toMatch(
      /the record ends in an alarm, from sample 60\d on/,
    );
  });

  test("owns up to bad data, a record too short and the wrong sample rate", async () => {
    const holed = await runReport(
      monitor,
      altered(process3(5, 1000), "a", (value, k) => (k % 12 === 6 ? NaN : value)),
    );
    expect(verdictOf(holed)).toMatch(/^No fault was found.*; but bad data or gaps touched \d+% of the record\.$/);
    expect(toneOf(holed)).toBe("caution");
    expect(verdictOf(await runReport(monitor, process3(5, 3)))).toMatch(/^Nothing could be decided/);
    const timed = await designMonitor(recordFrom(healthy, { sampleRate: 1 }));
    expect(verdictOf(await runReport(timed, await logOf(process3(5, 300), (k) => stamp(5 * k))))).toBe(
      "These results do not hold: the record has a sample every 5 s, but the monitor was designed for one every 1 s.",
    );
  });

  test("says how long the plant was outside its healthy range", async () => {
    const moved = altered(process3(6, 1000), "a", (value, k) => value + (k >= 750 ? 30 : 0));
    expect(verdictOf(await runReport(monitor, moved))).toMatch(
      /; the plant was outside its healthy range 25% of the time\.$/,
    );
  });

  test("mentions an estimate that a quiet detector disagrees with", async () => {
    const slow = await designMonitor(healthy, { estimate: "b", onDelay: 1000 });
    const page = await runReport(slow, withStep(7, 900, 601));
    expect(verdictOf(page)).toMatch(
      /^No fault was found: there was no alarm .*; but the estimate for “b” ends at \+[23]/,
    );
    expect(toneOf(page)).toBe("caution");
  });

  test("goes by the estimates when there is no detector", async () => {
    const estimator = await designMonitor(healthy, { detector: "none", estimate: "b" });
    const verdict = async (record) => verdictOf(await runReport(estimator, record));
    expect(await verdict(withStep(7, 900, 601))).toMatch(/at the end it puts the fault in “b” at \+[23][\d.]* ± /);
    expect(await verdict(withStep(7, 900, 301, 500))).toMatch(
      /“b” stood clear of zero 2\d% of the time, though not at the end/,
    );
    expect(await verdict(process3(7, 900))).toMatch(/no estimate stays clear of zero/);
  });
});

test("a long record keeps every alarm and peak that `run` gives", async () => {
  const record = withStep(8, 70_000, 50_001, 50_400);
  const [page, result] = [await runReport(monitor, record), monitor.run(record)];
  const buckets = decisionBuckets(page);
  expect(buckets.length).toBeLessThan(70_000 / 4);
  const alarmsIn = ({ first, last }) => result.alarm.subarray(first - 1, last).filter((alarm) => alarm === 1).length;
  expect(buckets.map(({ first, last, alarm }) => Math.round(alarm * (last - first + 1)))).toEqual(
    buckets.map(alarmsIn),
  );
  const charts = chartsOf(page);
  expect(highestOf(charts.get("Test statistic")) / largest(result.statistic)).toBeCloseTo(1, 6);
  expect(highestOf(charts.get("a")) / largest(record.a)).toBeCloseTo(1, 6);
  expect(page.match(/<button data-from/g)).toHaveLength(result.episodes.length);
  expect(verdictOf(page)).toMatch(/^A fault shows from sample 5000\d to sample 504\d\d, and points to “b”/);
});

test("an estimate's band is 1.96 standard deviations each way", async () => {
  const record = withStep(9, 300, 201);
  const { estimate, sd } = monitor.run(record).estimates.b;
  const page = await runReport(monitor, record);
  const { band } = chartsOf(page.slice(0, page.indexOf("<h2>Episodes"))).get("b");
  expect(unpack(band.low).at(-1)).toBeCloseTo(estimate[299] - 1.96 * sd[299], 5);
  expect(unpack(band.high).at(-1)).toBeCloseTo(estimate[299] + 1.96 * sd[299], 5);
});

test("the axis is the record's time, unless that runs backwards", async () => {
  const axis = async (record) => timelineOf(await runReport(monitor, record));
  const start = Date.UTC(2025, 0, 1) / 1000;
  const columns = process3(9, 400);
  expect(await axis(await logOf(columns, stamp))).toMatchObject({ kind: "date", extent: [start, start + 399] });
  expect(await axis(await logOf(columns, (k) => stamp(k % 300)))).toMatchObject({ kind: "sample", extent: [1, 400] });
  expect(await axis(recordFrom(columns, { sampleRate: 4 }))).toMatchObject({ kind: "seconds", extent: [0, 99.75] });
  expect(await axis(columns.a.map((a, k) => [a, columns.b[k], columns.c[k]]))).toMatchObject({ kind: "sample" });
});

test("a block detector's decisions span their blocks, and its sizes are percentages", async () => {
  const watcher = await designMonitor(shakeChain(60_000, 1), { detector: "subspace", block: 5000 });
  const page = await runReport(watcher, shakeChain(22_000, 2, { losses: [0, 0.2] }));
  expect(decisionBuckets(page).map(({ first, alarm }) => [first, alarm])).toEqual(
    [0, 100, 200, 300].map((first) => [first, 1]),
  );
  expect(page).toContain("No decision on 2000 samples in an unfinished block");
  expect(verdictOf(page)).toMatch(
    /^A fault shows from sample 1 .* “mode\d” at [\d.]+ Hz \(about -[\d.]+% change of frequency\)/,
  );
});

test("a monitor that was not awaited, or a missing channel, is an input error", async () => {
  await expect(runReport(designMonitor(healthy) as never, healthy)).rejects.toThrow(InputError);
  await expect(runReport(monitor, { a: [1], b: [1] })).rejects.toThrow(/no channel "c"/);
});
