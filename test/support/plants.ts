import fc from "fast-check";
import { inverse } from "ml-matrix";
import { Matrix, tabulate } from "../../src/linalg/matrix.js";
import { Random } from "../../src/stats/random.js";
import { plantFrom } from "../../src/systems/plant.js";
import { eigenvalues } from "../../src/systems/zeros.js";

export const randomMatrix = (random, rows, columns) => tabulate(rows, columns, () => random.normal());

/** A seeded plant with every matrix filled, whose largest pole has modulus `radius`. */
export function randomPlant({ seed = 1, states = 3, inputs = 1, outputs = 2, faults = 1, radius = 0.9 } = {}) {
  const random = new Random(seed);
  const draw = (rows, columns) => randomMatrix(random, rows, columns);
  const A = draw(states, states);
  const [{ re, im }] = eigenvalues(A);
  const root = draw(outputs, outputs);
  return plantFrom({
    A: A.mul(radius / Math.hypot(re, im)),
    B: draw(states, inputs),
    C: draw(outputs, states),
    D: draw(outputs, inputs),
    E: draw(states, faults),
    G: draw(outputs, faults),
    F: draw(states, 1),
    Q: 0.3,
    R: root.mmul(root.transpose()).add(Matrix.eye(outputs)).mul(0.1),
  });
}

/** Stable and unstable plants of a few states. */
export const somePlants = fc
  .record({
    seed: fc.integer({ min: 1, max: 1e6 }),
    states: fc.integer({ min: 1, max: 4 }),
    inputs: fc.integer({ min: 0, max: 2 }),
    outputs: fc.integer({ min: 1, max: 3 }),
    radius: fc.constantFrom(0.5, 0.95, 1.1),
  })
  .map(randomPlant);

/** The same plant with the state T·x. */
export function inBasis(plant, T, back = inverse(T)) {
  const { A, B, C, E, F } = plant;
  return { ...plant, A: T.mmul(A).mmul(back), B: T.mmul(B), C: C.mmul(back), E: T.mmul(E), F: T.mmul(F) };
}

/** The same plant with its states in units that differ by many orders of magnitude. */
export function badlyScaled(plant) {
  const scales = plant.A.diag().map((_, i) => [1e8, 1e-7, 1, 1e-3][i % 4]);
  return inBasis(plant, Matrix.diag(scales), Matrix.diag(scales.map((scale) => 1 / scale)));
}

export const rowsOf = ({ rows, columns }) => Array.from({ length: rows }, (_, k) => columns.map((column) => column[k]));

/** The share of decisions that alarm. */
export function alarmRate(alarms) {
  const decided = Array.from(alarms).filter((alarm) => !Number.isNaN(alarm));
  return decided.filter(Boolean).length / decided.length;
}
