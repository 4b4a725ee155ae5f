import {
  addHealthyData,
  designMonitor,
  designMonitorFromPlant,
  recordFrom,
  tradeOffs,
  tradeOffsFromPlant,
} from "faultcone";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close.js";
import { process3, vtolRecord } from "../support/records.js";

const healthy = process3(1, 600);
const plant = { A: 0.5, B: 1, C: [[1], [2]], Q: 0.1, R: 0.1 };
const idle = (warnings = []) => warnings.filter((text) => text.includes("no effect"));
const gainsOf = (monitor) => [monitor.toJSON().detector, monitor.toJSON().estimator];

describe("an option that does nothing is named, and changes nothing", () => {
  test.each([
    [healthy, {}, { horizon: 9 }, "--horizon has no effect until faults are named with --estimate."],
    [healthy, {}, { estimator: "online" }, "--estimator has no effect until faults are named with --estimate."],
    [healthy, {}, { block: 100 }, "--block has no effect on the varx-nominal detector. It is for subspace."],
    [healthy, { estimate: "a" }, { hankelColumns: 2 }, /^--hankel-columns has no effect on the tracking estimator/],
    [
      healthy,
      { estimate: "a", estimator: "nominal" },
      { gammaF2: 0.5 },
      /nominal estimator. It is for offline, online/,
    ],
    [healthy, { estimate: "a", detector: "none" }, { onDelay: 3 }, "--on-delay has no effect without a detector."],
    [healthy, { textbook: true }, { validate: healthy }, "--validate has no effect with --textbook."],
    [plant, {}, { past: 3 }, "--past has no effect with --model."],
    [plant, {}, { inputs: "u1" }, "--inputs has no effect with --model."],
    [plant, { detector: "none", estimate: "y1", estimator: "nominal" }, { solver: "scs" }, /has no cone program/],
    [plant, { detector: "parity", textbook: true }, { solver: "scs" }, /this design has no cone program/],
    [plant, { alpha: 0.9 }, { falseAlarmRate: 0.2 }, "--false-alarm-rate has no effect with --alpha."],
    [plant, { estimate: "y1", estimator: "offline" }, { gammaF2: 0.5 }, "--gamma-f2 has no effect with --model."],
  ])("%#: %3$j", async (source, options, extra, message) => {
    const design = source === plant ? designMonitorFromPlant : designMonitor;
    const [plain, given] = [await design(source, options), await design(source, { ...options, ...extra })];
    expect([idle(plain.summary.warnings), idle(given.summary.warnings)]).toEqual([
      [],
      [expect.stringMatching(message)],
    ]);
    expect(gainsOf(given)).toEqual(gainsOf(plain));
  });

  test("a misspelt key", async () => {
    expect(recordFrom(healthy, { samplerate: 2 }).warnings).toEqual([
      expect.stringMatching(/"samplerate".*"sampleRate"/),
    ]);
    const more = await addHealthyData(await designMonitor(healthy), process3(2, 600), { onprogress() {} });
    expect(idle(more.summary.warnings)).toEqual([expect.stringMatching(/"onprogress".*"onProgress"/)]);
  });

  test("in tune", async () => {
    expect(idle((await tradeOffsFromPlant(plant, { onDelay: 2, past: 1 }))[0].warnings).length).toBe(2);
  });
});

describe("tune", () => {
  test.each(["auto", "bmpm-vector"])("shows the thresholds that design ships, for %s", async (detector) => {
    const [record, options] = [vtolRecord("vtol-healthy.csv"), { inputs: "u1,u2", detector, window: 3 }];
    const [{ rows }] = await tradeOffs(record, options);
    for (const falseAlarmRate of [0.001, 0.01, 0.1]) {
      const { threshold } = (await designMonitor(record, { ...options, falseAlarmRate })).summary.figures;
      expect(rows.find(([rate]) => rate === falseAlarmRate)[2]).toBe(threshold);
    }
  });

  test("gives the tracking estimator's own curves, in which a tight prior shrinks the fault", async () => {
    const [horizon, prior] = await tradeOffs(process3(1, 1500), { estimate: "b", estimator: "tracking", horizon: 16 });
    expect([horizon.columns[0], prior.columns[0]]).toEqual(["horizon", "faultSize"]);
    expect(horizon.rows[0][2]).toBeGreaterThan(2 * horizon.rows.at(-1)[2]);
    expect(horizon.rows.at(-1)[1]).toBeLessThan(0.05);
    expect(prior.rows[0][1]).toBeGreaterThan(0.1);
  });

  test("on a plant that shows its fault directly, least squares has the noise's variance at any horizon", async () => {
    const direct = { A: 0, C: 0, G: 1, Q: 0, R: 4 };
    const [{ rows }] = await tradeOffsFromPlant(direct, { estimate: "f1", estimator: "nominal", horizon: 4 });
    for (const [, , variance] of rows) expectClose(variance, 4, 0.3);
  });
});
