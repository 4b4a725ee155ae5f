import { designMonitor, designReport, identifyModes } from "faultcone";
import { expect, test } from "vitest";
import { mean } from "../../../src/stats/summary.js";
import { chartsOf, headingsOf } from "../../report/page.js";
import { expectClose } from "../../support/close.js";
import { oscillators } from "../../support/oscillators.js";

const FILE = 4000;
const FREQUENCIES = [0.06, 0.13, 0.2, 0.27];
/** The share by which a degree lowers every frequency. */
const PER_DEGREE = 0.003;

/** One sensor and a thermometer. `losses` lower each frequency by a further share. */
function file(temperature, seed, losses = []) {
  const modes = FREQUENCIES.map((healthy, i) => {
    const frequency = healthy * Math.exp(-PER_DEGREE * temperature) * (1 - (losses[i] ?? 0));
    return { frequency, damping: 0.005, shape: [1] };
  });
  const { s1 } = oscillators(modes, { samples: FILE, seed });
  return { s1, temperature: s1.map(() => temperature) };
}

const day = (k) => 10 * Math.sin(0.7 * k);
const healthy = Array.from({ length: 16 }, (_, k) => file(day(k), k + 1));
const options = { detector: "subspace", lags: 20 };
const logged = await designMonitor(healthy, { ...options, inputs: "temperature" });
const unlogged = await designMonitor(healthy, { ...options, ignore: "temperature" });
const alarmRate = (monitor, count, losses) =>
  mean(Array.from({ length: count }, (_, k) => monitor.run(file(day(k + 0.3), 100 + k, losses)).alarm[0]));

test("wandering modes are listed once each, and a file is a block", async () => {
  const analysis = await identifyModes(healthy, { ignore: "temperature", lags: 30 });
  for (const { modes } of [analysis, logged.summary.figures, unlogged.summary.figures]) {
    expectClose(
      modes.map(({ frequency }) => frequency),
      FREQUENCIES,
      0.01,
    );
  }
  expect(analysis.warnings.join()).toMatch(/wander by about/);
  expect(logged.summary.figures.block).toBe(FILE);
  for (const { effects } of logged.summary.figures.modes) expectClose(effects, [-PER_DEGREE], 0.1);
});

test("a swing of 3% neither alarms nor hides a change of 1% in one mode, logged or not", () => {
  for (const monitor of [logged, unlogged]) {
    // At 1%, more than 2 alarms in 25 blocks has a chance of 0.2%.
    expect(alarmRate(monitor, 25)).toBeLessThanOrEqual(2 / 25);
    expect(alarmRate(monitor, 5, [0, 0, 0.01])).toBe(1);
  }
});

test("only the thermometer tells a change in every mode from the weather", () => {
  const lower = file(0, 7, [0.01, 0.01, 0.01, 0.01]);
  expect([logged, unlogged].map((monitor) => monitor.run(lower).alarm[0])).toEqual([1, 0]);
  expectClose(logged.run(lower).estimates.mode3.estimate, [-0.01], 0.3);
});

test("a condition beyond the healthy range is flagged, and its effect extrapolated", () => {
  const results = [9, 20].map((temperature) => logged.run(file(temperature, 50)));
  expect(results.map(({ outOfRange, alarm }) => [...outOfRange, ...alarm])).toEqual([
    [0, 0],
    [1, 0],
  ]);
});

test("a file that is a little short still gets its decision", () => {
  const { s1 } = file(0, 60, [0, 0.05]);
  expect([...unlogged.run({ s1: s1.subarray(100) }).alarm]).toEqual([1]);
  expect([...unlogged.run({ s1: s1.subarray(2500) }).alarm]).toEqual([]);
});

test("conditions that teach nothing are refused", async () => {
  const design = (files) => designMonitor(files, { ...options, inputs: "temperature", block: FILE });
  await expect(design([1, 2, 3, 4].map((seed) => file(5, seed)))).rejects.toThrow(
    /"temperature" is the same in every block/,
  );
  await expect(design([file(0, 1), file(0.1, 2)])).rejects.toThrow(/gives 2 blocks .* takes 4/);
});

test("the design page marks the modes on the spectrum, and draws each against its condition", async () => {
  const page = await designReport(logged, healthy);
  expect(headingsOf(page)).toEqual(expect.arrayContaining(["Spectra", "Frequencies"]));
  const charts = chartsOf(page);
  expectClose(
    charts.get("Singular values of the spectral matrix").marks.map(({ x }) => x),
    FREQUENCIES,
    0.01,
  );
  const [{ x, y }] = [...charts].find(([title]) => /^mode3 at .* against temperature/.test(title))[1].scatter.groups;
  expectClose(
    x,
    healthy.map((_, k) => day(k)),
    0.02,
  );
  expectClose(
    y,
    healthy.map((_, k) => 0.2 * Math.exp(-PER_DEGREE * day(k))),
    0.004,
  );
});

test("a peak that roams on its own is not watched, and the design says so", async () => {
  const roaming = Array.from({ length: 10 }, (_, k) => file(0, k + 1, [0.14 * Math.sin(1.3 * k)]));
  const { summary } = await designMonitor(roaming, { ...options, ignore: "temperature" });
  expectClose(
    summary.figures.modes.map(({ frequency }) => frequency),
    FREQUENCIES.slice(1),
    0.01,
  );
  expect(summary.warnings.join()).toMatch(/Not watched: mode1 /);
});

test("in one long record, a block is about a third of the cycle", async () => {
  // Ten days of 16,000 samples, so that a tenth of the record would be a whole day.
  const { s1 } = oscillators(
    FREQUENCIES.map((frequency) => ({ frequency: frequency / 4, damping: 0.005, shape: [1] })),
    { samples: 650_000, noise: 0 },
  );
  const warped = s1
    .subarray(0, 160_000)
    .map((_, k) => s1[Math.round(4 * (k + 76 * Math.sin((2 * Math.PI * k) / 16_000)))]);
  const { summary } = await designMonitor({ s1: warped }, options);
  expect(summary.figures.modes).toHaveLength(4);
  expectClose(summary.figures.block, 16_000 / 3, 0.3);
});
