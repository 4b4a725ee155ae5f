import { addHealthyData, designMonitor, loadMonitor, tradeOffs } from "faultcone";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/stats/random.js";
import { median } from "../../src/stats/summary.js";
import { expectClose } from "../support/close.js";
import { altered, columnsOf, flight, process3, rateOf } from "../support/records.js";

const inputs = "u1,u2";
const said = ({ summary }) => [...summary.facts.map(({ text }) => text), ...summary.warnings].join("\n");

test.each(["tracking", "offline"])("offsets and scales change nothing (%s)", async (estimator) => {
  const units = (columns) =>
    altered(
      altered(columns, "y2", (x) => 1e-6 * x + 3),
      "u1",
      (x) => 4e5 * x - 1e8,
    );
  const [healthy, later] = [flight(1, 800), flight(2, 200, { faults: [{ fault: "y2", size: 6, start: 100 }] })].map(
    columnsOf,
  );
  const options = { inputs, estimate: "y2", estimator, horizon: 12 };
  const plain = (await designMonitor(healthy, options)).run(later);
  const changed = (await designMonitor(units(healthy), options)).run(units(later));
  expectClose(changed.statistic.slice(50), plain.statistic.slice(50), 1e-6);
  expect(changed.suspect).toEqual(plain.suspect);
  for (const part of ["estimate", "sd"]) {
    expectClose(
      changed.estimates.y2[part].slice(50).map((x) => 1e6 * x),
      plain.estimates.y2[part].slice(50),
      1e-5,
    );
  }
});

describe("awkward channels are reported, stay quiet while healthy, and still alarm", () => {
  const held = (values) => values.map((_, k) => values[k - (k % 20)]);
  const cases = [
    ["constant", (p) => p.a.map(() => 7.5), 0.001],
    ["constant", (p) => p.a.map(() => 0), 1e-6],
    ["duplicates", (p) => p.a.map((x) => 1.8 * x + 32), 0.6],
    ["quantised", (p) => p.c.map((x, k) => Math.round(x + 0.3 * Math.sin(k * k))), 6],
    ["slowly sampled", (p) => held(p.a), 25],
  ];
  test.each(cases)("%s", async (word, make, bias) => {
    const withChannel = (columns) => ({ ...columns, d: make(columns) });
    const monitor = await designMonitor(withChannel(process3(1, 2000)));
    expect(said(monitor)).toMatch(new RegExp(`"d" .*${word}`));
    const later = withChannel(process3(2, 4000));
    expect(rateOf(monitor.run(later).alarm)).toBeLessThan(0.03);
    const { alarm, suspect } = monitor.run(altered(later, "d", (x, k) => (k >= 300 ? x + bias : x)));
    expect(rateOf(alarm.slice(300, 310))).toBe(1);
    if (word !== "duplicates") expect(suspect[305]).toBe("d");
  });

  test("a dead input is named, its move is flagged, and its fault is refused", async () => {
    const healthy = { ...process3(1, 1000), valve: Array(1000).fill(2) };
    const monitor = await designMonitor(healthy, { inputs: "valve" });
    expect(monitor.summary.warnings[0]).toMatch(/excitation of input "valve": it is dead/);
    const { outOfRange } = monitor.run(altered(healthy, "valve", (x, k) => (k < 500 ? x : 2.01)));
    expect([rateOf(outOfRange.slice(0, 500)), rateOf(outOfRange.slice(500))]).toEqual([0, 1]);
    await expect(designMonitor(healthy, { inputs: "valve", estimate: "valve" })).rejects.toThrow(/dead/);
  });

  test("a channel that drifts may go on drifting, but not jump", async () => {
    const random = new Random(5);
    let level = 0;
    const walk = Array.from({ length: 3000 }, () => {
      level += 0.02 + 0.1 * random.normal();
      return level;
    });
    const monitor = await designMonitor({ ...process3(1, 600), heat: walk.slice(0, 600) });
    expect(monitor.summary.figures.drifting).toEqual(["heat"]);
    const later = { ...process3(2, 2400), heat: walk.slice(600) };
    expect(rateOf(monitor.run(later).alarm)).toBeLessThan(0.03);
    expect(monitor.run(altered(later, "heat", (x, k) => (k < 900 ? x : x + 2))).suspect[902]).toBe("heat");
  });
});

describe("doubts about the healthy record", () => {
  test("there are none for a sound one", async () => {
    expect((await designMonitor(process3(1, 2000))).summary.warnings).toEqual([]);
  });

  test("too short for the rate, or for any model", async () => {
    expect(said(await designMonitor(process3(1, 2000), { falseAlarmRate: 1e-5 }))).toMatch(
      /too short to support.*300000/,
    );
    await expect(designMonitor(process3(1, 12))).rejects.toThrow(/too short/);
    await expect(designMonitor(altered(process3(1, 99), "b", () => NaN))).rejects.toThrow(/"b" has no good value/);
  });

  test("a fault in it is found, with its rows", async () => {
    const monitor = await designMonitor(altered(process3(1, 2000), "a", (x, k) => (k >= 1250 && k < 1270 ? x + 8 : x)));
    const [, first, last] = /may not be healthy.*rows (\d+)-(\d+)/.exec(said(monitor)).map(Number);
    expect(Math.abs(first - 1251) + Math.abs(last - 1270)).toBeLessThan(25);
  });
});

test("the order is that of the plant", async () => {
  const random = new Random(6);
  const y = [0, 0, 0];
  for (let k = 3; k < 4000; k++) y.push(0.4 * y[k - 1] - 0.5 * y[k - 3] + random.normal());
  expect((await designMonitor({ y })).summary.figures.past).toBe(3);
});

describe("a first-order plant with one input", () => {
  const respond = (u, noise, direct = 0) => {
    const random = new Random(9);
    let x = 0;
    const y = u.map((now, k) => {
      x = 0.7 * x + (u[k - 1] ?? 0);
      return x + direct * now + noise * random.normal();
    });
    return { u, y };
  };

  test.each([0, 1e-6, 1e-3])("with noise of only %f, a lasting bias stays in alarm and is sized", async (noise) => {
    const monitor = await designMonitor(respond(process3(1, 1500).a, noise), { inputs: "u", estimate: "y" });
    const { alarm, estimates } = monitor.run(
      altered(respond(process3(2, 900).a, noise), "y", (x, k) => x + (k < 600 ? 0 : 0.5)),
    );
    expect(rateOf(alarm.slice(0, 600))).toBeLessThan(0.03);
    expect(rateOf(alarm.slice(605))).toBe(1);
    expectClose(estimates.y.estimate[899], 0.5, 0.02);
  });

  test("one sine, a direct term and a patchy channel are each named", async () => {
    const about = async (columns) => said(await designMonitor(columns, { inputs: "u" }));
    const { a, b } = process3(1, 1500);
    expect(
      await about(
        respond(
          a.map((_, k) => Math.sin(0.2 * k)),
          0.1,
        ),
      ),
    ).toMatch(/Poor excitation of input "u"/);
    expect(await about(respond(a, 0.1, 2))).toMatch(/add --feedthrough/);
    await expect(about({ ...respond(a, 0.1), lab: b.map((x, k) => (k % 10 ? NaN : x)) })).rejects.toThrow(
      /"lab" has no value in 90%/,
    );
  });
});

test("a validation record sets the threshold", async () => {
  const noisier = (seed) => altered(process3(seed, 6000), "c", (x) => 1.6 * x);
  const healthy = process3(1, 1000);
  expect(rateOf((await designMonitor(healthy)).run(noisier(3)).alarm)).toBeGreaterThan(0.2);
  expect(rateOf((await designMonitor(healthy, { validate: noisier(2) })).run(noisier(3)).alarm)).toBeLessThan(0.025);
});

test("a new operating point is out of range until it is added, without the old data", async () => {
  const far = (seed) => flight(seed, 1500, { input: 15, initialState: [60, 15, 0, -6] });
  const options = { inputs, estimate: "y2", past: 4 };
  const before = await designMonitor(flight(1, 1500), options);
  const after = await addHealthyData(await loadMonitor(JSON.stringify(before)), far(2));
  expect(rateOf(before.run(far(3)).outOfRange)).toBeGreaterThan(0.95);
  for (const record of [far(3), flight(4, 1500)]) {
    expect(rateOf(after.run(record).outOfRange.slice(50))).toBeLessThan(0.01);
    expect(rateOf(after.run(record).alarm)).toBeLessThan(0.04);
  }
  const bar = (monitor) => median(monitor.run(far(3)).estimates.y2.sd.slice(100));
  expect(bar(after)).toBeLessThan(bar(before) / 2);

  const together = await designMonitor([flight(1, 1500), far(2)], options);
  expectClose(after.toJSON().training.products, together.toJSON().training.products, 1e-8);
  await expect(addHealthyData(await designMonitor(flight(1, 500), { textbook: true }), far(2))).rejects.toThrow(
    /keeps nothing/,
  );
});

test.each(["bmpm-scalar", "bmpm-vector"])("%s designs from healthy data", async (detector) => {
  const monitor = await designMonitor(process3(1, 1500), { detector, watch: "a", falseAlarmRate: 0.05 });
  const { alarm } = monitor.run(altered(process3(2, 2000), "a", (x, k) => (k < 1000 ? x : x + 10)));
  expect(rateOf(alarm.slice(0, 1000))).toBeLessThan(0.05);
  expect(rateOf(alarm.slice(1020))).toBeGreaterThan(0.95);
});

test("ROC curves from data rise with the rate and with the fault", async () => {
  const curves = (await tradeOffs(process3(1, 3000))).map(({ rows }) => rows.map(([, detected]) => detected));
  for (const detected of curves) expect(detected).toEqual(detected.toSorted());
  expect(curves[0][4]).toBeLessThan(0.9);
  expect(curves[2][4]).toBeGreaterThan(0.99);
});

test("options that are unknown or out of range are refused with the cure", async () => {
  const refusal = (options) => expect(designMonitor(process3(1, 300), options)).rejects;
  await refusal({ windw: 3 }).toThrow(/Did you mean "window"/);
  await refusal({ falseAlarmRate: 5 }).toThrow(/is 5: must be a number above 0 and below 1/);
  await refusal({ past: 1e6 }).toThrow(/from 0 to 500/);
  await refusal({ inputs: "a", outputs: "a,b" }).toThrow(/both an input and an output/);
  await refusal({ outputs: "a", estimate: "b" }).toThrow(/neither an input nor an output/);
  await refusal({ detector: "glr" }).toThrow(/needs a plant/);
});

test("a design reports progress and can be aborted", async () => {
  const controller = new AbortController();
  const onProgress = ({ stage }) => stage === "Choosing the order" && controller.abort(new Error("enough"));
  await expect(designMonitor(process3(1, 500), { signal: controller.signal, onProgress })).rejects.toThrow("enough");
});
