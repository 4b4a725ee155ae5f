import { designMonitor, recordFrom } from "faultcone";
import { expect, test } from "vitest";
import { trialsOf } from "../../src/design/calibrate/held-out.js";
import { fitModel } from "../../src/design/fit-model.js";
import { settingsFrom } from "../../src/design/settings.js";
import { assignChannels } from "../../src/methods/channels.js";
import { Random } from "../../src/stats/random.js";
import { mean } from "../../src/stats/summary.js";
import { expectClose } from "../support/close.js";
import { process3, rateOf } from "../support/records.js";

function whiteNoise(seed, rows, channels) {
  const random = new Random(seed);
  return Array.from({ length: rows }, () => Array.from({ length: channels }, () => random.normal()));
}

test("each trial is trained on exactly the rows that it does not test", async () => {
  const [columns, settings] = [process3(1, 401), settingsFrom({ past: 1 })];
  const fitted = await fitModel(assignChannels([recordFrom(columns)], settings), settings);
  const scaled = columns.a.map((x) => (x - fitted.scaling.offset[0]) / fitted.scaling.scale[0]);
  const trials = trialsOf(fitted, 5, Infinity);
  expect(trials.length).toBe(5);
  for (const [i, { training, pieces }] of trials.entries()) {
    expect(Array.from(pieces[0].run[0])).toEqual(columns.a.slice(80 * i, 80 * i + 81));
    const others = scaled.filter((_, k) => k > 0 && (k <= 80 * i || k > 80 * i + 80));
    expectClose([training.count, training.products.get(3, 3)], [320, others.reduce((sum, x) => sum + x * x, 0)]);
  }
});

test("on white noise, cross-validation takes the lowest order and shrinks it hard", async () => {
  const { past, ridge } = (await designMonitor(whiteNoise(1, 600, 8))).summary.figures;
  expect(past).toBe(1);
  expect(ridge).toBeGreaterThanOrEqual(30);
});

test("error bars cover on a plant whose slow disturbance the model cannot follow", async () => {
  const plant = (seed) => {
    const random = new Random(seed);
    const u = Array.from({ length: 6000 }, () => random.normal());
    let slow = 0;
    const y = u.map((_, k) => {
      slow = 0.98 * slow + 0.03 * random.normal();
      return (u[k - 1] ?? 0) + slow + 0.3 * random.normal();
    });
    return { u, y };
  };
  const monitor = await designMonitor(plant(1), { inputs: "u", estimate: "y", past: 1 });
  const { estimate, sd } = monitor.run(plant(2)).estimates.y;
  const covered = mean(estimate.map((value, k) => Number(Math.abs(value) <= 1.96 * sd[k])).slice(50));
  expect(covered).toBeGreaterThan(0.92);
  expect(covered).toBeLessThan(0.999);
});

test("on a validation record, room is left for one more run of alarms than it shows", async () => {
  const spiky = process3(2, 3000);
  for (let k = 100; k < 3000; k += 100) for (const side of [0, 1]) spiky.b[k + side] += (side - 0.5) * (6 + k / 500);
  const monitor = await designMonitor(process3(1, 3000), { validate: spiky, window: 6, falseAlarmRate: 0.02 });
  const alarms = monitor.run(spiky).alarm.filter((alarm) => !Number.isNaN(alarm));
  expect(rateOf(alarms) * alarms.length).toBeLessThan(0.02 * alarms.length - 1);
});

test("a validation record that is calmer than theory does not lower the threshold", async () => {
  const calm = whiteNoise(2, 2000, 1).map(([x]) => [x / 3]);
  const { threshold } = (await designMonitor(whiteNoise(1, 2000, 1), { validate: calm, window: 10, lasting: false }))
    .summary.figures;
  // The 1% point of χ² with 10 degrees.
  expectClose(threshold, 23.209, 1e-4);
});
