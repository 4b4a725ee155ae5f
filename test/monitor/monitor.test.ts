import fc from "fast-check";
import { designMonitor, InputError, loadMonitor, type Monitor, monitorFromFilter } from "faultcone";
import { beforeAll, describe, expect, test } from "vitest";
import { altered, columnsOf, flight, process3 } from "../support/records.js";

const later = columnsOf(flight(2, 300, { faults: [{ fault: "u1", size: 3, start: 151, end: 220 }] }));
const sampleAt = (k) => Object.fromEntries(Object.entries(later).map(([name, column]) => [name, column[k]]));
let monitor: Monitor;

beforeAll(async () => {
  monitor = await designMonitor(flight(1, 1500), { inputs: "u1,u2", estimate: "u1", horizon: 20 });
});

test("step, run and a reloaded file agree exactly", async () => {
  const whole = monitor.run(later);
  const reloaded = await loadMonitor(JSON.stringify(monitor));
  for (let k = 0; k < 300; k++) {
    const row = reloaded.step(k % 2 ? sampleAt(k) : Object.values(sampleAt(k)));
    expect(row.statistic ?? NaN).toBe(whole.statistic[k]);
    expect(row.suspect ?? "").toBe(whole.suspect[k]);
    expect(row.estimates.u1?.estimate ?? NaN).toBe(whole.estimates.u1.estimate[k]);
  }
});

test("an episode has its start, end, suspect and size", () => {
  const episode = monitor.run(later).episodes.find(({ start, end }) => end - start > 30);
  expect(episode).toMatchObject({ suspect: "u1", start: 152, size: expect.closeTo(3, 0) });
  expect(episode.end).toBeGreaterThan(220);
  expect(episode.end).toBeLessThan(245);
});

test.each([NaN, Infinity, 1e300])(
  "without bridging, %f marks the rows it touches, and no others change",
  async (bad) => {
    const published = await designMonitor(flight(1, 1000), {
      inputs: "u1,u2",
      textbook: true,
      estimate: "u1",
      estimator: "nominal",
      horizon: 25,
    });
    const [good, hit] = [later, altered(later, "y3", (x, k) => (k === 100 ? bad : x))].map((columns) =>
      published.run(columns),
    );
    expect(Array.from(hit.badData)).toEqual(Array.from(hit.badData, (_, k) => Number(k >= 100 && k < 125)));
    expect(hit.alarm[100]).toBeNaN();
    expect(hit.statistic.slice(125)).toEqual(good.statistic.slice(125));
    expect(hit.estimates.u1.sd.slice(125)).toEqual(good.estimates.u1.sd.slice(125));
  },
);

test("the on/off delay follows its definition", async () => {
  const delayed = await designMonitor(process3(1, 500), { falseAlarmRate: 0.4, window: 1, onDelay: 2, offDelay: 3 });
  const { statistic, threshold, alarm } = delayed.run(process3(2, 500));
  const above = Array.from(statistic, (value) => value > threshold);
  const below = Array.from(statistic, (value) => value <= threshold);
  for (let k = 10; k < 500; k++) {
    const expected = above[k] && above[k - 1] ? 1 : below[k] && below[k - 1] && below[k - 2] ? 0 : alarm[k - 1];
    expect(alarm[k]).toBe(expected);
  }
  expect(new Set(alarm.slice(10))).toEqual(new Set([0, 1]));
});

test("a saved state resumes exactly, and only in its own monitor", async () => {
  const [first, second] = [await loadMonitor(monitor.toJSON()), await loadMonitor(monitor.toJSON())];
  for (let k = 0; k < 160; k++) first.step(sampleAt(k));
  const state = JSON.stringify(first.saveState());
  second.restoreState(state);
  for (let k = 160; k < 300; k++) expect(second.step(sampleAt(k))).toEqual(first.step(sampleAt(k)));
  const other = await designMonitor(process3(1, 300));
  expect(() => other.restoreState(state)).toThrow(/another monitor/);
  expect(() => second.restoreState(state.replace('"sample":160', '"sample":16'))).toThrow(/damaged/);
});

test("plain rows step as they were laid out in the design, whatever the order of the channels", async () => {
  const rowsOf = ({ a, b, c }) => a.map((_, k) => [a[k], 0, b[k], c[k]]);
  const plain = await designMonitor(rowsOf(process3(1, 500)), { inputs: [4], ignore: [2] });
  const rows = rowsOf(process3(2, 40));
  expect(plain.channels).toEqual(["c4", "c1", "c3"]);
  expect(rows.map((row) => plain.step(row).statistic ?? NaN)).toEqual(Array.from(plain.run(rows).statistic));
});

test("a wrong sample is refused with what is needed", () => {
  expect(() => monitor.step([1, 2])).toThrow(/needs 6, in this order: u1, u2, y1/);
  expect(() => monitor.step({ u1: 1 })).toThrow(/no "u2"/);
  expect(() => monitor.step({ ...sampleAt(0), y1: "3" })).toThrow(/"y1".*string/);
});

test("a filter of one's own runs as a monitor", async () => {
  const filter = {
    inputs: [],
    outputs: ["y"],
    faults: ["bias"],
    A: [[0.5]],
    B: [[0.5]],
    C: [[1]],
    D: [[0]],
    sd: [0.1],
    settling: 2,
  };
  const { estimates } = (await monitorFromFilter(filter)).run({ y: [8, 8, 8, 8] });
  expect(Array.from(estimates.bias.estimate)).toEqual([NaN, NaN, 6, 7]);
  await expect(monitorFromFilter({ ...filter, A: [[1.5]] })).rejects.toThrow(/unit circle/);
});

describe("the monitor file", () => {
  test("records its options", () => {
    expect(monitor.toJSON()).toMatchObject({
      version: 1,
      options: { inputs: "u1,u2", horizon: 20, falseAlarmRate: 0.01 },
    });
  });

  test("is refused when newer, cut short, changed or something else", async () => {
    const [file, text] = [monitor.toJSON(), JSON.stringify(monitor)];
    await expect(loadMonitor({ ...file, version: 2 })).rejects.toThrow(/newer.*Upgrade/);
    await expect(loadMonitor(text.slice(0, 900), "m.json")).rejects.toThrow(/m.json is damaged/);
    await expect(loadMonitor({ ...file, detector: { ...file.detector, threshold: 1 } })).rejects.toThrow(/checksum/);
    await expect(loadMonitor({ A: [[1]] })).rejects.toThrow(/not a faultcone monitor/);
  });

  test("with any part damaged and no checksum, it runs or is an input error", async () => {
    const small = await designMonitor(process3(1, 300), { inputs: "a", estimate: "b", horizon: 3, past: 1 });
    const damage = fc.constantFrom(null, [], [[1]], [1], "x", -1, 0, 1e9, {});
    await fc.assert(
      fc.asyncProperty(fc.array(fc.nat(), { minLength: 1, maxLength: 7 }), damage, async (path, value) => {
        const { checksum: _checksum, ...file } = structuredClone(small.toJSON());
        let [parent, key] = [file, ["detector", "estimator", "scaling", "range", "outputs"][path[0] % 5]];
        for (const choice of path.slice(1)) {
          const keys = typeof parent[key] === "object" ? Object.keys(parent[key]) : [];
          if (keys.length > 0) [parent, key] = [parent[key], keys[choice % keys.length]];
        }
        parent[key] = value;
        const outcome = await loadMonitor(file)
          .then((opened) => opened.run(process3(2, 30)).sample.length)
          .catch((error) => error);
        expect(typeof outcome === "number" || outcome instanceof InputError).toBe(true);
      }),
      { numRuns: 300 },
    );
  });
});
