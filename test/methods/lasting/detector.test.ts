import { addHealthyData, designMonitor, loadMonitor } from "faultcone";
import { describe, expect, test } from "vitest";
import { mean, rootMeanSquare } from "../../../src/stats/summary.js";
import { expectClose } from "../../support/close.js";
import { altered, process3, rateOf, tankLog, wandering } from "../../support/records.js";

const withLoner = (columns, seed) => ({ ...columns, loner: process3(seed, columns.a.length).a });
const healthy = withLoner(wandering(1, 4000), 11);
const monitor = await designMonitor(healthy, { estimate: "a" });
const today = withLoner(wandering(2, 1200), 12);
const biased = (size, until = Infinity) => altered(today, "a", (x, k) => x + (k >= 200 && k < until ? size : 0));
const sensor = (name) => monitor.summary.figures.sensors.find((entry) => entry.name === name);

describe("a lasting bias that the channel's own past absorbs", () => {
  test("stays in alarm, named and sized, where the sudden test alone lets it go", async () => {
    const { alarm, episodes } = monitor.run(biased(1.3));
    expect(rateOf(alarm.slice(0, 200))).toBeLessThan(0.03);
    expect(rateOf(alarm.slice(300))).toBe(1);
    expect(episodes.at(-1)).toMatchObject({ suspect: "a", change: "lasting", size: expect.closeTo(1.3, 0.5) });
    const sudden = await designMonitor(healthy, { lasting: false });
    expect(rateOf(sudden.run(biased(1.3)).alarm.slice(300))).toBeLessThan(0.3);
  });

  test("shows at about the size that the summary gives", () => {
    const { checkedBy, smallestBias } = sensor("a");
    expect(checkedBy.toSorted()).toEqual(["b", "c"]);
    expect(rateOf(monitor.run(biased(1.4 * smallestBias)).alarm.slice(300))).toBeGreaterThan(0.9);
    expect(rateOf(monitor.run(biased(0.5 * smallestBias)).alarm.slice(300))).toBeLessThan(0.15);
  });

  test("clears soon after it ends, however large it was", () => {
    expect(rateOf(monitor.run(biased(8, 600)).alarm.slice(640, 800))).toBeLessThan(0.05);
  });

  test("is estimated better with the relation than without, inside its error bars", async () => {
    const brief = { estimate: "a", horizon: 4 };
    const [informed, alone] = [
      await designMonitor(healthy, brief),
      await designMonitor(healthy, { ...brief, lasting: false }),
    ];
    const errors = (one) =>
      one
        .run(biased(1.3))
        .estimates.a.estimate.slice(350)
        .map((x) => x - 1.3);
    expect(rootMeanSquare(errors(informed))).toBeLessThan(0.9 * rootMeanSquare(errors(alone)));
    const bars = informed.run(biased(1.3)).estimates.a.sd.slice(350);
    expect(mean(errors(informed).map((error, k) => Number(Math.abs(error) < 1.96 * bars[k])))).toBeGreaterThan(0.9);
  });
});

test("a sensor that nothing checks is said to be so", () => {
  expect([monitor.summary.figures.unchecked, sensor("loner").checkedBy]).toEqual([["loner"], []]);
});

test("what is expected of a sensor owes nothing to its own readings, and its band covers them", () => {
  const [good, bad] = [today, biased(5)].map((log) => monitor.run(log, { expected: true }).expected.a);
  expectClose(bad.slice(50), good.slice(50));
  const inside = today.a.flatMap((a, k) => {
    monitor.step(Object.values(today).map((column) => column[k]));
    const { value, band } = monitor.expected().a ?? {};
    return value === undefined ? [] : [Number(Math.abs(a - value) < band), Number(band < 1.5)];
  });
  monitor.reset();
  expect(mean(inside)).toBeGreaterThan(0.98);
});

test("a halved gain and a slow drift are found, and a single spike passes as sudden", () => {
  const late = (change) =>
    rateOf(monitor.run(altered(today, "b", (x, k) => (k < 200 ? x : change(x, k - 200)))).alarm.slice(900));
  expect(late((x) => x / 2)).toBeGreaterThan(0.6);
  expect(late((x, k) => x + k / 400)).toBe(1);
  const { episodes } = monitor.run(altered(today, "b", (x, k) => x + (k === 500 ? 30 : 0)));
  expect(episodes.find(({ start }) => start === 501)).toMatchObject({ suspect: "b", change: "sudden" });
});

test("inputs that stay at a new level raise no alarm, and the run says that it saw less there", async () => {
  const driven = await designMonitor(tankLog(1, 3000), { inputs: "u" });
  const raised = altered(tankLog(2, 1500, { actuator: () => 6 }), "u", (u) => u + 6);
  const { alarm, warnings } = driven.run(raised);
  expect(rateOf(alarm)).toBeLessThan(0.03);
  expect(warnings).toEqual([expect.stringMatching(/inputs stayed at levels.*--add-to/)]);
});

test("an alarm from the first decision on names its channel and the cure, which works and keeps the old data quiet", async () => {
  const moved = (seed) =>
    withLoner(
      altered(wandering(seed, 3000), "a", (x) => x + 1.5),
      seed + 10,
    );
  expect(monitor.run(moved(3)).warnings).toEqual([expect.stringMatching(/first decision on, mostly on "a".*--add-to/)]);
  const wider = await addHealthyData(await loadMonitor(JSON.stringify(monitor)), moved(4));
  for (const log of [moved(3), today]) expect(rateOf(wider.run(log).alarm)).toBeLessThan(0.03);
  expect(rateOf(wider.run(biased(8)).alarm.slice(300))).toBeGreaterThan(0.95);
});

test("--solver scs ships SCS's own weights, which the polish hardly moves", async () => {
  const weightsOf = (one) => one.toJSON().detector.gains.lasting.relations.map(({ weights }) => weights);
  const plain = await designMonitor(healthy, { solver: "scs" });
  expect(plain.summary.warnings).toEqual([]);
  expect(weightsOf(plain)).not.toEqual(weightsOf(monitor));
  expectClose(weightsOf(plain), weightsOf(monitor), 0.02);
});
