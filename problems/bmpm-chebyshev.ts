/**
 * The exact worst cases of the vector test ‖r‖∞ > κ of Ma, Wan and Zhong, eq. (30) and (36), on their satellite,
 * for reference faults that are not orthogonal. Here r = Φ·z, where z has unit covariance and any distribution.
 *
 * False alarms. If the ellipsoid rᵀPr ≤ 1 lies within the box ‖r‖∞ ≤ κ, Markov's inequality bounds their rate by
 * tr(Γ·P), with Γ = Φ·Φᵀ. The least such bound is a semidefinite program, and its dual matrices give a distribution
 * that attains it: points where the ellipsoid touches the box, and the origin.
 *
 * Detection. A fault moves the mean of r to μ. The box is convex, so the worst rate is d²/(1 + d²), where d is the
 * least ‖z‖ that brings μ + Φ·z into it. This is the bound behind the paper's Theorem 2, in several dimensions.
 */
import { designMonitorFromPlant, simulate } from "faultcone";
import {
  blocks,
  constant,
  loadSolver,
  matmul,
  minimize,
  normInf,
  parameter,
  psd,
  SolveError,
  sumSquares,
  symmetricVariable,
  trace,
  variable,
} from "faultcone/convex";
import { satellite } from "./plants/satellite.js";

const [WINDOW, KAPPA] = [7, Math.sqrt(0.88 / (1 - 0.88))];
const dot = (a: number[], b: number[]): number => a.reduce((sum, value, i) => sum + value * b[i], 0);
const percent = (share: number): string => `${(100 * share).toFixed(3)}%`;

// The paper's orthogonal design stores the matrix that takes a window of samples to z.
const monitor = await designMonitorFromPlant(satellite, { detector: "bmpm-vector", window: WINDOW, textbook: true });
const whitening: number[][] = JSON.parse(JSON.stringify(monitor)).detector.gains.residual;

/** The mean of z under a wheel fault with this course over the window: the same noise, with and without it. */
function meanOf(course: number[]): number[] {
  const faults = [{ fault: "wheel", values: (k: number) => course[k - 1] }];
  const [faulty, healthy] = [faults, []].map(
    (given) => simulate(satellite, { samples: WINDOW, faults: given }).columns,
  );
  const change = course.flatMap((_, k) => faulty.map((column, j) => column[k] - healthy[j][k]));
  return whitening.map((row) => dot(row, change));
}

const references = [
  [1, 1, 1, 1, 1, 1, 1],
  [0, 1, 2, 3, 4, 5, 6],
  [0, 0, 0, 1, 1, 1, 1],
  [1, 1, 1, 0, 0, 0, 0],
];
const Phi = references.map(meanOf).map((mean) => mean.map((value) => value / Math.hypot(...mean)));
const Gamma = Phi.map((a) => Phi.map((b) => dot(a, b)));
const n = Phi.length;

const P = symmetricVariable(n);
const withinBox = Phi.map((_, i) => {
  const e = constant(Phi.map((_, j) => Number(i === j)));
  return psd(
    blocks([
      [P, e],
      [e.transpose(), KAPPA ** 2],
    ]),
  );
});
const solver = await loadSolver();
const bound = solver.solve(minimize(trace(matmul(Gamma, P)), withinBox), { tolerance: 1e-8 });
if (bound.status !== "optimal") throw new SolveError("Chebyshev bound", bound);

// The dual [Z z; zᵀ λ] of face i puts the probability κ²λ on the two points ±z/(κλ), half on each.
const atoms = withinBox.map((face) => {
  const last = bound.dual(face).getRow(n);
  return { probability: KAPPA ** 2 * last[n], point: last.slice(0, n).map((value) => value / (KAPPA * last[n])) };
});
const moment = (i: number, j: number): number =>
  atoms.reduce((sum, a) => sum + a.probability * a.point[i] * a.point[j], 0);
const mismatch = Math.max(...Gamma.flatMap((row, i) => row.map((value, j) => Math.abs(value - moment(i, j)))));
const alarming = atoms.filter(({ point }) => Math.max(...point.map(Math.abs)) >= KAPPA * (1 - 1e-4));
console.log(`Worst-case false alarms, ${n} reference faults, κ = ${KAPPA.toFixed(3)}`);
console.log(`eq. (25), one component:  ${percent(1 / KAPPA ** 2)}`);
console.log(`summed over components:   ${percent(n / KAPPA ** 2)}`);
console.log(`tight bound:              ${percent(bound.objective)}`);
console.log(`attained:                 ${percent(alarming.reduce((sum, a) => sum + a.probability, 0))}`);
console.log(`its covariance is off by: ${mismatch.toExponential(1)}`);

const [z, mu] = [variable(Phi[0].length), parameter(n)];
const nearestSilence = minimize(sumSquares(z), [normInf(matmul(Phi, z).plus(mu)).atMost(KAPPA)]);
const sine = [0.78, 0.97, 0.43, -0.43, -0.97, -0.78, 0];
console.log("\nWorst-case detection: exact, and by Theorem 2 on the best single component");
for (const [name, course] of Object.entries({ constant: references[0], sine, pulse: [0, 0, 1, 0, 0, 0, 0] })) {
  for (const size of [0.5, 1, 2]) {
    const mean = Phi.map((row) => size * dot(row, meanOf(course)));
    const nearest = solver.solve(nearestSilence, { parameters: [[mu, mean]] });
    if (nearest.status !== "optimal") throw new SolveError("detection bound", nearest);
    const single = Math.max(0, ...mean.map((value) => Math.abs(value) - KAPPA)) ** 2;
    const rates = [nearest.objective, single].map((square) => percent(square / (1 + square)).padStart(10));
    console.log(`${name} of ${size}:`.padEnd(18) + rates.join(""));
  }
}
