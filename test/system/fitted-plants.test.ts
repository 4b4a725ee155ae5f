/** Plants fitted to their logs, and error bars on moving faults, over several plants and seeds. */
import { designMonitor, designMonitorFromPlant } from "faultcone";
import { describe, expect, test } from "vitest";
import { alarmRate } from "../support/plants.js";
import { driven, perturbed, promisesKept, RIGS, tracked } from "../support/rigs.js";

const SEEDS = [11, 12, 13];
const cases = Object.keys(RIGS).flatMap((name) => SEEDS.map((seed) => [name, seed]));
const shown = (...values) => console.log(values.map((value) => value.toPrecision?.(3) ?? value).join(" "));

describe.each(cases)("%s, seed %i", (name, seed) => {
  const rig = RIGS[name];

  test("with offsets, R three times off, and A and B within 5%", async () => {
    const truth = perturbed(rig, seed, 0.05, seed % 2 ? 3 : 1 / 3);
    const monitor = await designMonitor(driven(truth, 3000, seed), { model: rig.model });
    const [usual, larger] = [1, 3].map((gain) =>
      alarmRate(monitor.run(driven(truth, 40_000, 100 + seed, { gain })).alarm),
    );
    const detected = Math.min(...promisesKept(monitor, truth, 300));
    shown(name, "false alarms", usual, "at three times the inputs", larger, "least detected", detected);
    expect(usual).toBeLessThanOrEqual(0.02);
    expect(larger).toBeLessThanOrEqual(0.04);
    expect(detected).toBeGreaterThanOrEqual(0.85);
  });

  test("with the true model and no Q or R", async () => {
    const { Q: _Q, R: _R, ...model } = rig.model;
    const fitted = (await designMonitor(driven(rig, 5000, seed), { model })).summary.figures;
    const exact = (await designMonitorFromPlant(rig.model)).summary.figures;
    const ratios = exact.smallestFaults.flatMap((promise, i) =>
      ["size", "lastingSize"].flatMap((key) => (promise[key] ? [fitted.smallestFaults[i][key] / promise[key]] : [])),
    );
    shown(name, "promises over the exact design's", Math.min(...ratios), Math.max(...ratios));
    expect(Math.max(...ratios)).toBeLessThanOrEqual(1.3);
  });
});

describe.each([
  ["three tanks", "leak1,leak2,leak3", "model"],
  ["two lags", "f1,f2", "model"],
  ["quadruple tank", "pump1", "model"],
  ["motor", "torque", "model"],
  ["aircraft", "y2,u1", "model"],
  ["delayed lags", "u1", "model"],
  ["three tanks", "leak1,leak2,leak3", "model and log"],
  ["triplex", "y1", "log"],
  ["aircraft", "u1", "log"],
])("%s, %s, from the %s", (name, estimate, source) => {
  test("95% bars cover ramps and sines", async () => {
    const options = { detector: "none", estimate };
    const rig = source === "model" ? RIGS[name] : perturbed(RIGS[name], 1, 0.05, 3);
    const log = driven(rig, 3000, 1);
    const monitor = await (source === "model"
      ? designMonitorFromPlant(rig.model, options)
      : designMonitor(
          log,
          source === "log" ? { ...options, inputs: rig.model.inputs } : { ...options, model: RIGS[name].model },
        ));
    // Sizes are in errors on a constant fault. They span faults that pass for noise, and those that stand far out.
    const { error, bar } = tracked(monitor, rig, () => 0, 10_000);
    const least = (courses) => Math.min(...courses.map((values) => tracked(monitor, rig, values, 4000).coverage));
    const ramps = least([0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 1, 3].map((slope) => (k) => slope * error * k));
    const sines = least(
      [20, 60, 200, 600, 2000].flatMap((period) =>
        [2, 5, 10, 30, 100].map((size) => (k) => size * error * Math.sin((2 * Math.PI * k) / period)),
      ),
    );
    shown(
      name,
      source,
      "least coverage of ramps",
      ramps,
      "of sines",
      sines,
      "bar over error on a constant",
      bar / error,
    );
    expect(Math.min(ramps, sines)).toBeGreaterThanOrEqual(0.9);
  });
});
