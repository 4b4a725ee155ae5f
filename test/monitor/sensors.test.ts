import { designMonitor, loadMonitor } from "faultcone";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/stats/random.js";
import { altered, rateOf, tankLog, vanes } from "../support/records.js";

const monitor = await designMonitor(tankLog(1, 3000), { inputs: "u", estimate: "b", horizon: 10 });
const today = tankLog(2, 1500);
const from500 = (log, name, change) => altered(log, name, (x, k) => (k >= 500 ? change(x, k) : x));
const shareOf = (cells, wanted) => rateOf(cells.map((cell) => Number(cell === wanted)));
const mapped = (log, change) => Object.keys(log).reduce((all, name) => altered(all, name, change), log);

describe.each([
  ["dead", () => NaN, 505],
  ["frozen", () => today.a[499], 513],
])("a %s sensor", (_, failure, noticed) => {
  const failed = from500(today, "a", failure);

  test("is named, and the others stay quiet", () => {
    const { alarm, suspect, failedSensors, statistic, threshold, episodes, estimates, warnings } = monitor.run(failed);
    expect(failedSensors).toEqual(failedSensors.map((_, k) => (k >= noticed ? "a" : "")));
    expect(rateOf(alarm.slice(noticed))).toBe(1);
    expect(rateOf(statistic.slice(600).map((value) => Number(value > threshold)))).toBeLessThan(0.02);
    expect(shareOf(suspect.slice(600), "a")).toBeGreaterThan(0.98);
    expect(episodes.at(-1)).toMatchObject({ suspect: "a", change: "failed", end: 1500 });
    expect(estimates.b.estimate.at(-1)).toBeNaN();
    expect(warnings.join(" ")).toMatch(/"a" on \d+ rows.*--ignore a.*No fault is estimated/);
  });

  test("does not hide a fault on another", () => {
    const { suspect, failedSensors } = monitor.run(altered(failed, "b", (x, k) => x + (k >= 900 ? 0.6 : 0)));
    expect(shareOf(suspect.slice(920), "b")).toBeGreaterThan(0.9);
    expect(failedSensors.at(-1)).toBe("a");
  });
});

test("an ignored sensor raises no alarm whatever it reads, need not be there, and hides nothing", async () => {
  const { a: _, ...without } = today;
  const quiet = monitor.run(
    from500(today, "a", () => 1e6),
    { ignore: "a" },
  );
  expect(monitor.run(without, { ignore: ["a"] }).statistic).toEqual(quiet.statistic);
  expect([rateOf(quiet.alarm) < 0.02, rateOf(quiet.badData), new Set(quiet.failedSensors)]).toEqual([
    true,
    0,
    new Set([""]),
  ]);
  expect(
    shareOf(
      monitor
        .run(
          from500(without, "b", (x) => x + 0.6),
          { ignore: "a" },
        )
        .suspect.slice(520),
      "b",
    ),
  ).toBeGreaterThan(0.9);
  expect(() => monitor.run(today, { ignore: "a,b,c" })).toThrow(/nothing left to watch/);
  const published = await designMonitor(tankLog(1, 500), { textbook: true, past: 2 });
  expect(() => published.ignore("a")).toThrow(/cannot carry on without a channel/);
});

test("frozen is judged against the holds of the healthy data, and an input may be held for ever", async () => {
  const slow = (log) => altered(log, "c", (_, k) => log.c[k - (k % 25)]);
  const sampled = await designMonitor(slow(tankLog(1, 3000)), { inputs: "u", past: 1 });
  expect(new Set(sampled.run(from500(slow(today), "u", () => 0.5)).failedSensors)).toEqual(new Set([""]));
  expect(sampled.run(from500(slow(today), "c", () => 20.25)).failedSensors.indexOf("c")).toBe(500 + 4 * 25 + 10);
});

describe.each([
  ["cells", (random) => () => random.uniform() < 0.03],
  ["rows", () => (k) => k % 29 === 17],
])("dropouts of single %s", (_, chooser) => {
  const holed = (log) => {
    const isLost = chooser(new Random(7));
    return mapped(log, (x, k) => (isLost(k) ? NaN : x));
  };

  test("are bridged in a run: it goes on deciding and estimating, and no more alarms come", () => {
    const { alarm, estimates, failedSensors } = monitor.run(
      holed(from500(today, "b", (x, k) => x + (k >= 1200 ? 0.5 : 0))),
    );
    expect(alarm.filter(Number.isNaN).length).toBeLessThan(0.05 * 1500);
    expect(rateOf(alarm.slice(0, 1200))).toBeLessThan(0.02);
    expect(rateOf(alarm.slice(1210))).toBeGreaterThan(0.98);
    expect(estimates.b.estimate.slice(50).filter(Number.isNaN).length).toBeLessThan(0.05 * 1500);
    expect(new Set(failedSensors)).toEqual(new Set([""]));
  });

  test("and in a design, which loses no equations", async () => {
    const mended = await designMonitor(holed(tankLog(1, 3000)), { inputs: "u", past: 6 });
    expect(mended.summary.figures.samples).toBeGreaterThan(2980);
    expect(rateOf(mended.run(today).alarm)).toBeLessThan(0.02);
  });
});

test("a blank row between runs that do not join is not bridged", async () => {
  const batches = (seed) => {
    const runs = Array.from({ length: 10 }, (_, i) => tankLog(seed + i, 150));
    return Object.fromEntries(Object.keys(today).map((name) => [name, runs.flatMap((run) => [...run[name], NaN])]));
  };
  const batched = await designMonitor(batches(100), { inputs: "u" });
  expect(batched.toJSON().sensors.blanksSeparate).toBe(true);
  for (const one of [batched, monitor]) expect(rateOf(one.run(batches(200)).alarm)).toBeLessThan(0.03);
});

test.each([
  ["to whole numbers", 1, 0],
  ["to a grid that is not decimal", 0.37, 0],
  ["from halfway on", 0.5, 700],
])("data rounded %s raise no alarm, are not frozen, and still show a fault", (_, step, from) => {
  const rounded = (log) => mapped(log, (x, k) => (k < from ? x : step * Math.round(x / step)));
  const { alarm, failedSensors, warnings } = monitor.run(rounded(today));
  expect(rateOf(alarm.slice(from + 200))).toBeLessThan(0.01);
  expect(new Set(failedSensors.slice(from + 100))).toEqual(new Set([""]));
  expect(warnings.at(-1)).toMatch(new RegExp(`rounded more coarsely.*"a" to ${step}`));
  expect(rateOf(monitor.run(rounded(from500(today, "b", (x) => x + 4))).alarm.slice(520))).toBeGreaterThan(0.95);
});

test("a saved state resumes exactly in the middle of a failure, a dropout and coarse rounding", async () => {
  const log = altered(
    from500(
      from500(today, "a", () => 0.25),
      "c",
      (x, k) => (k % 7 === 4 ? NaN : x),
    ),
    "b",
    (x) => Math.round(10 * x) / 10,
  );
  const at = (k) => monitor.channels.map((name) => log[name][k]);
  const [first, second] = [await loadMonitor(monitor.toJSON()), await loadMonitor(monitor.toJSON())];
  for (let k = 0; k < 509; k++) first.step(at(k));
  second.restoreState(JSON.stringify(first.saveState()));
  for (let k = 509; k < 600; k++) expect(second.step(at(k))).toEqual(first.step(at(k)));
  expect(first.step(at(600)).failedSensors).toEqual(["a"]);
});

test("angles get a hint, and once named a small offset shows whichever way the wind is", async () => {
  expect((await designMonitor(vanes(1, 3000))).summary.warnings[0]).toMatch(/seem to wrap.*--angles north,south/);
  const wind = await designMonitor(vanes(1, 3000), { angles: "north,south" });
  expect(wind.summary.warnings).toEqual([]);
  const later = vanes(2, 1500);
  const { alarm, expected } = wind.run(
    from500(later, "south", (x) => (x + 6) % 360),
    { expected: true },
  );
  expect([rateOf(alarm.slice(0, 500)) < 0.03, rateOf(alarm.slice(520))]).toEqual([true, 1]);
  const apart = expected.south.slice(50).map((value, k) => Math.abs(((value - later.south[50 + k] + 540) % 360) - 180));
  expect(Math.max(...apart)).toBeLessThan(8);
});
