import {
  designMonitor,
  designMonitorFromPlant,
  designReport,
  InputError,
  identifyModes,
  modesReport,
  tradeOffsFromPlant,
  tradeOffsReport,
} from "faultcone";
import { expect, test } from "vitest";
import { satellite } from "../../problems/plants/satellite.js";
import { Random } from "../../src/stats/random.js";
import { oscillators, THREE_MODES } from "../support/oscillators.js";
import { process3 } from "../support/records.js";
import { chartsOf, headingsOf, timelineOf, toneOf, verdictOf } from "./page.js";

test("a design from records shows them all, with the statistic on them", async () => {
  const records = [process3(1, 2000), process3(2, 1000)];
  const page = await designReport(await designMonitor(records, { falseAlarmRate: 0.02 }), records);
  expect(verdictOf(page)).toBe("The monitor is ready to watch 3 outputs at a designed false-alarm rate of 2%.");
  expect([...chartsOf(page).keys()]).toEqual(["Test statistic", "Status", "a", "b", "c"]);
  expect(timelineOf(page).extent).toEqual([1, 3000]);
});

test("a design with warnings is not called ready", async () => {
  const monitor = await designMonitor(process3(1, 150));
  const page = await designReport(monitor);
  expect(toneOf(page)).toBe("caution");
  expect(verdictOf(page)).toMatch(/, but \d warnings? should be read/);
  expect(page).toContain("too short to support a false-alarm rate");
});

test("a design from a plant gives the smallest faults among its promises", async () => {
  const page = await designReport(await designMonitorFromPlant(satellite));
  expect(page.slice(page.indexOf("What it promises"), page.indexOf("What was designed"))).toMatch(/wheel: a step of/);
  expect(chartsOf(page).size).toBe(0);
});

test("ROC curves are drawn in percent, and the verdict reads them at 1%", async () => {
  const curves = await tradeOffsFromPlant(satellite);
  const page = tradeOffsReport(curves);
  expect(chartsOf(page).get("ROC curves").lines[0].y).toEqual(curves[0].rows.map((row) => 100 * row[1]));
  const detection = curves[0].rows.find(([rate]) => rate === 0.01)[1];
  expect(verdictOf(page)).toMatch(/^At 1% false alarms, the detector catches a step of [\d.]+ in wheel/);
  expect(verdictOf(page)).toContain(`, ${Math.round(100 * detection)}% of the time.`);
});

test("a trade-off's verdict is its least error", () => {
  const rows = [
    [0.1, 0, 0.25, 0.5],
    [0.2, 0.3, 0, 0.3],
    [0.4, 0.6, 0, 0.6],
  ];
  const page = tradeOffsReport([{ title: "Against γ", columns: ["gammaF2", "bias", "variance", "rmse"], rows }]);
  expect(verdictOf(page)).toMatch(/--gamma-f2 that were tried, 0.2 estimates .* error of 30%/);
  expect(chartsOf(page).get("Against γ").lines[2].y).toEqual([0.5, 0, 0]);
});

test("the modes page draws every pole and every shape", async () => {
  const analysis = await identifyModes(oscillators(THREE_MODES, { samples: 20_000 }), { sampleRate: 100 });
  const page = modesReport(analysis);
  expect(verdictOf(page)).toMatch(/^The record shows 3 modes of vibration, at (4\.9\d|5(\.0\d)?) to 22 Hz/);
  const charts = chartsOf(page);
  expect(charts.get("Poles over the spectrum").scatter.groups.flatMap(({ x }) => x)).toHaveLength(
    analysis.stabilisation.length,
  );
  expect(charts.get("mode2").lines[0].y[0]).toBeCloseTo(-0.5, 1);
});

test("noise has a spectrum but no modes", async () => {
  const random = new Random(1);
  const page = modesReport(await identifyModes({ x: Array.from({ length: 5000 }, () => random.normal()) }));
  expect(verdictOf(page)).toMatch(/^No mode/);
  expect(headingsOf(page)).toEqual(["Warnings", "Stabilisation diagram", "Spectra", "How they were found"]);
});

test("a result that was not awaited is an input error", () => {
  expect(() => modesReport(Promise.resolve() as never)).toThrow(InputError);
  expect(() => tradeOffsReport(Promise.resolve() as never)).toThrow(InputError);
});
