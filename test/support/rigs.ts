/** Textbook plants, each with a way to drive it, and what a monitor does on them. */
import { plantFrom, simulate } from "faultcone";
import { dcMotor } from "../../problems/plants/dc-motor.js";
import { quadrupleTank as dataSheet } from "../../problems/plants/quadruple-tank.js";
import { vtolFeedback, wanVtol } from "../../problems/plants/vtol.js";
import { Matrix } from "../../src/linalg/matrix.js";
import { Random } from "../../src/stats/random.js";
import { rootMeanSquare } from "../../src/stats/summary.js";
import { threeTank, triplex, twoLags } from "./benchmark-plants.js";
import { alarmRate } from "./plants.js";

/** `step` is the sd of the input's steps. */
export const RIGS = {
  "quadruple tank": { model: { ...dataSheet, F: dataSheet.B, Q: 1e-3, R: 1e-4 } },
  // In SI units, so that inputs and noises are tiny.
  "three tanks": { step: 1e-5, model: threeTank },
  "two lags": { model: twoLags },
  triplex: { model: triplex },
  // It integrates.
  motor: { model: dcMotor, feedback: -0.5 },
  // It is unstable.
  aircraft: { model: wanVtol, feedback: vtolFeedback },
  // Transfer functions with dead time, in Pa and m³/s.
  "delayed lags": {
    step: 1e-4,
    model: {
      continuous: true,
      sampleTime: 1,
      num: [
        [[12.8e7], [-18.9e7]],
        [[6.6], [-19.4]],
      ],
      den: [
        [
          [16.7, 1],
          [21, 1],
        ],
        [
          [10.9, 1],
          [14.4, 1],
        ],
      ],
      inputDelay: [1, 3.5],
      Q: 1e-11,
      R: [1e3, 1e-10],
    },
  },
};

/** The rig with its entries of A and B each off by up to `share`, at another operating point, with R `times` as large. */
export function perturbed({ model, ...rig }, seed, share, times) {
  const random = new Random(seed);
  const off = (value) => (Array.isArray(value) ? value.map(off) : value * (1 + share * (2 * random.uniform() - 1)));
  const plain = JSON.parse(JSON.stringify(model));
  const changed = Object.fromEntries(
    ["A", "B", "num", "den"].filter((key) => key in plain).map((key) => [key, off(plain[key])]),
  );
  const plant = plantFrom({ ...plain, ...changed });
  const u0 = plant.inputs.map(() => 5 * (rig.step ?? 1) * random.normal());
  const y0 = plant.R.diag().map((variance) => 1000 * Math.sqrt(variance) * random.normal());
  return { ...rig, model: { ...plant, u0, y0, R: Matrix.mul(plant.R, times) } };
}

/** A record of the rig under steps that are held for 20 samples, `gain` times as large as usual. */
export function driven({ model, feedback, step = 1 }, samples, seed, { faults = [], gain = 1 } = {}) {
  const [plant, random] = [plantFrom(model), new Random(7919 * seed)];
  const levels = Array.from({ length: Math.ceil(samples / 20) }, () =>
    plant.inputs.map((_, j) => (plant.u0?.[j] ?? 0) + gain * step * random.normal()),
  );
  const input = Array.from({ length: samples }, (_, k) => levels[Math.floor(k / 20)]);
  return simulate(plant, { input, feedback, seed, faults });
}

/** For each promised step, the share of fresh runs in which it is in alarm at the promised moment. */
export function promisesKept(monitor, rig, runs, lead = 300) {
  return monitor.summary.figures.smallestFaults.map(({ fault, size, samples }) => {
    const alarms = Array.from({ length: runs }, (_, k) => {
      const start = lead + (k % 20);
      const faults = [{ fault, size: k % 40 < 20 ? size : -size, start }];
      return monitor.run(driven(rig, start + samples - 1, 5000 + k, { faults })).alarm.at(-1);
    });
    return alarmRate(alarms);
  });
}

/** The RMS error, the RMS bar and the share of 95% bars that cover, when the first estimated fault takes these values. */
export function tracked(monitor, rig, values, samples, seed = 3) {
  const [fault] = monitor.toJSON().estimator.faults;
  const record = driven(rig, samples, seed, { faults: [{ fault, values }] });
  const { estimate, sd } = monitor.run(record).estimates[fault];
  const rows = Array.from(estimate.keys()).filter((k) => !Number.isNaN(estimate[k]));
  const errors = rows.map((k) => estimate[k] - record.faults[fault][k - monitor.delay]);
  return {
    error: rootMeanSquare(errors),
    bar: rootMeanSquare(rows.map((k) => sd[k])),
    coverage: rows.filter((k, i) => Math.abs(errors[i]) <= 1.96 * sd[k]).length / rows.length,
  };
}
