import fc from "fast-check";
import { designMonitor, designMonitorFromPlant, simulate } from "faultcone";
import { loadSolver } from "faultcone/convex";
import { expect, test } from "vitest";
import { vtol } from "../../../bench/accuracy/vtol.js";
import { wanVtol } from "../../../problems/plants/vtol.js";
import { tabulate } from "../../../src/linalg/matrix.js";
import { decomposeWalk, solveGain } from "../../../src/methods/tracking/program.js";
import { Random } from "../../../src/stats/random.js";
import { mean, rootMeanSquare } from "../../../src/stats/summary.js";
import { expectClose } from "../../support/close.js";
import { referenceJson } from "../../support/data.js";
import { flight } from "../../support/records.js";
import { RIGS, tracked } from "../../support/rigs.js";

test("the closed form is the optimum of the cone program", async () => {
  const [solver, random] = [await loadSolver(), new Random(4)];
  const normal = (rows, columns) => tabulate(rows, columns, () => random.normal());
  const counts = [fc.integer({ min: 4, max: 14 }), fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 16 })];
  fc.assert(
    fc.property(...counts, fc.constantFrom(0, 0.05, 1, 8), (rows, faults, steps, rate) => {
      const model = { A: normal(rows, faults), B: normal(rows, steps) };
      expectClose(decomposeWalk(model).gain(rate), solveGain(model, rate, solver), 1e-5);
    }),
  );
});

test("plain SCS gives the same estimates", async () => {
  const estimates = async (solver) => {
    const monitor = await designMonitor(flight(1, 600), { inputs: "u1,u2", estimate: "u1", horizon: 12, solver });
    return monitor.run(flight(2, 80)).estimates.u1.estimate.slice(30);
  };
  expectClose(await estimates("scs"), await estimates("auto"), 1e-4);
});

test("it follows Wan's actuator faults, with error bars that cover", async () => {
  const { rmse, coverage } = await vtol(["u1", "u2"], 0, 3);
  expect(rmse).toBeLessThan(0.45);
  expect(coverage).toBeGreaterThan(0.9);
});

test("far from the training range its error bars still cover, and a prior size bounds the error", async () => {
  const [free, withPrior] = [await vtol(["y1", "y2"], 15, 4), await vtol(["y1", "y2"], 15, 4, { faultSize: 2 })];
  expect(Math.min(free.coverage, withPrior.coverage)).toBeGreaterThan(0.85);
  expect(withPrior.rmse).toBeLessThan(Math.min(2, free.rmse / 3));
});

test("from an exact plant it has no bias, and its error bar is a few times its error", async () => {
  const monitor = await designMonitorFromPlant(wanVtol, { estimate: "u1,y2" });
  const faults = [
    { fault: "u1", size: 1.5 },
    { fault: "y2", size: -2 },
  ];
  const { estimates } = monitor.run(flight(5, 20_000, { input: 15, faults }));
  expect(monitor.delay).toBe(1);
  for (const { fault, size } of faults) {
    const errors = estimates[fault].estimate.slice(50).map((value) => value - size);
    const bar = rootMeanSquare(estimates[fault].sd.slice(50));
    expect(Math.abs(mean(errors))).toBeLessThan(0.15 * bar);
    // The bar allows for a fault that moves, so on a constant one it is wide.
    expect(rootMeanSquare(errors) / bar).toBeLessThan(0.5);
    expect(rootMeanSquare(errors) / bar).toBeGreaterThan(0.2);
  }
});

test.each([
  ["three tanks", "leak1,leak2,leak3", 1.2e-6],
  ["two lags", "f1,f2", 0.02],
])("on the %s its bars cover ramps and sines over two decades of speed", async (name, estimate, unit) => {
  const monitor = await designMonitorFromPlant(RIGS[name].model, { detector: "none", estimate });
  for (const speed of [0.02, 0.06, 0.2, 2]) {
    for (const values of [(k) => speed * unit * k, (k) => 25 * unit * Math.sin((speed * k) / 25)]) {
      expect(tracked(monitor, RIGS[name], values, 1200).coverage).toBeGreaterThan(0.9);
    }
  }
});

test("the horizon outlasts a slow zero, or the design says that it does not", async () => {
  const [rig, options] = [RIGS["two lags"], { detector: "none", estimate: "f1,f2" }];
  const monitor = await designMonitorFromPlant(rig.model, options);
  // Sampled every 0.05 s, (s + 1)/(s + 2) has its zero halfway between its pole and 1.
  const zero = (1 + Math.exp(-0.1)) / 2;
  expect(monitor.summary).toMatchObject({
    warnings: [],
    figures: { horizon: Math.ceil(Math.log(0.01) / Math.log(zero)) },
  });
  expect(tracked(monitor, rig, (k) => 0.5 * Math.sin((2 * Math.PI * k) / 60), 1200).error).toBeLessThan(0.03);
  const short = await designMonitorFromPlant(rig.model, { ...options, horizon: 40 });
  expect(short.summary.warnings).toEqual([expect.stringMatching(/too narrow.*--horizon towards 95/)]);
});

test("a level that leaves no trace is refused, unless it has a prior size", async () => {
  const motor = referenceJson("dc-motor.json");
  await expect(designMonitorFromPlant(motor, { estimate: "angle" })).rejects.toThrow(
    /"angle" leaves no trace.*--fault-size/,
  );
  const monitor = await designMonitorFromPlant(motor, { estimate: "angle", faultSize: 0.5 });
  expect(monitor.run(simulate(motor, { samples: 100 })).estimates.angle.sd[99]).toBeGreaterThan(0.45);
});
