/** Small plants from the literature, and a way to drive them. */
import { plantFrom, simulate } from "faultcone";
import { vtolFeedback, wanVtol } from "../../problems/plants/vtol.js";
import { apply } from "../../src/linalg/products.js";
import { Random } from "../../src/stats/random.js";

const diagonal = (...entries) => entries.map((entry, i) => entries.map((_, j) => (i === j ? entry : 0)));

/** A continuous plant whose process noise enters with its inputs. */
const continuous = (sampleTime, fields) => ({ continuous: true, sampleTime, F: fields.B, ...fields });

/** Johansson, "The quadruple-tank process" (2000), at its minimum-phase operating point. */
export const quadrupleTank = continuous(1, {
  A: [
    [-1 / 62, 0, 1 / 23, 0],
    [0, -1 / 90, 0, 1 / 30],
    [0, 0, -1 / 23, 0],
    [0, 0, 0, -1 / 30],
  ],
  B: [
    [0.08325, 0],
    [0, 0.0628125],
    [0, 0.047857],
    [0.03121875, 0],
  ],
  C: [
    [0.5, 0, 0, 0],
    [0, 0.5, 0, 0],
  ],
  Q: 1e-3,
  R: 1e-4,
});

/** A motor with a fast current and a temperature whose time constant is 100,000 samples. */
export const stiff = continuous(0.01, {
  A: [
    [-1e5, -50, 0],
    [500, -0.1, 0],
    [1e-3, 0, -1e-3],
  ],
  B: [[1000], [0], [0]],
  C: diagonal(1, 1, 1),
  Q: 1e-4,
  R: diagonal(1e-6, 1e-2, 1e-4),
});

/** The cart and pendulum of Michigan's "Control Tutorials for MATLAB and Simulink": position and angle. */
export const pendulum = continuous(0.01, {
  A: [
    [0, 1, 0, 0],
    [0, -0.1818, 2.6727, 0],
    [0, 0, 0, 1],
    [0, -0.4545, 31.1818, 0],
  ],
  B: [[0], [1.8182], [0], [4.5455]],
  C: [
    [1, 0, 0, 0],
    [0, 0, 1, 0],
  ],
  Q: 0.01,
  R: 1e-6,
});

/** Three tanks in a row, each with a level sensor and a leak. */
export const threeTank = continuous(1, {
  A: [
    [-0.0114, 0, 0.0114],
    [0, -0.0194, 0.0114],
    [0.0114, 0.0114, -0.0228],
  ],
  B: [
    [64.9, 0],
    [0, 64.9],
    [0, 0],
  ],
  C: diagonal(1, 1, 1),
  Q: 1e-12,
  R: 1e-6,
  faults: ["leak1", "leak2", "leak3"],
  E: diagonal(-64.9, -64.9, -64.9),
  G: 0,
});

/** With the numbers of Varga, "Solving Fault Diagnosis Problems" (2017), example 5.11. */
export const twoLags = continuous(0.05, {
  A: diagonal(-2, -3),
  B: [[-1], [-1]],
  C: diagonal(1, 1),
  D: [[1], [1]],
  F: [[1], [0]],
  Q: 0.01,
  R: 1e-4,
  faults: ["f1", "f2"],
  E: diagonal(-1, 0),
  G: diagonal(1, 1),
});

/** Three sensors of one quantity, and a disturbance d that moves all alike. After Varga's example 5.10. */
export const triplex = continuous(0.1, {
  A: [
    [-1, 0.5],
    [0, -2],
  ],
  B: [[1], [1]],
  C: Array(3).fill([1, 1]),
  Q: 1e-4,
  R: 1e-4,
  faults: ["d", "s1", "s2", "s3"],
  E: [
    [1, 0, 0, 0],
    [-0.3, 0, 0, 0],
  ],
  G: diagonal(1, 1, 1).map((row) => [1, ...row]),
});

/** The pendulum under state feedback, with `bias(k)` added to its angle sensor: rows of [u1, y1, y2]. */
export function balancedPendulum(seed, samples, bias) {
  const random = new Random(seed);
  const { A, B } = plantFrom(pendulum);
  // The tutorial's LQR gain.
  const gain = [-70.7107, -37.8345, 105.5298, 20.9238];
  let x = [0, 0, 0, 0];
  return Array.from({ length: samples }, (_, k) => {
    const u = -gain.reduce((sum, entry, i) => sum + entry * x[i], 0);
    const row = [u, x[0] + 1e-3 * random.normal(), x[2] + 1e-3 * random.normal() + bias(k)];
    const force = u + 0.1 * random.normal();
    x = apply(A, x).map((value, i) => value + B.get(i, 0) * force);
    return row;
  });
}

/** Inputs are steps of standard deviation `size`, held for 20 samples. The aircraft flies under its feedback. */
export function driven(plant, { seed = 1, samples = 500, size = plant === threeTank ? 1e-5 : 1, ...options } = {}) {
  if (plant === wanVtol) return simulate(plant, { seed, samples, feedback: vtolFeedback, excitation: 1, ...options });
  const random = new Random(1000 + seed);
  const inputs = plant.B.columns ?? plant.B[0].length;
  const levels = Array.from({ length: samples / 20 + 1 }, () =>
    Array.from({ length: inputs }, () => size * random.normal()),
  );
  const input = Array.from({ length: samples }, (_, k) => levels[Math.floor(k / 20)]);
  return simulate(plant, { seed, input, ...options });
}
