/**
 * An H∞ observer for both actuator faults of the VTOL aircraft, by the bounded-real lemma.
 *
 * The faults join the state as random walks: ξ = [x; f], ξ⁺ = A·ξ + B·u + Bd·d, y = C·ξ + Dd·d, where d holds the
 * process noise, the faults' steps and the sensor noise, each of unit size. The observer ξ̂⁺ = A·ξ̂ + B·u + L·(y − C·ξ̂)
 * has the error e⁺ = (A − L·C)·e + (Bd − L·Dd)·d, and the gain from d to the fault error Cf·e is at most γ if
 * the matrix below is positive semidefinite for some P and Y = P·L.
 */
import { monitorFromFilter, simulate } from "faultcone";
import {
  blocks,
  diagonalMatrix,
  identity,
  loadSolver,
  matmul,
  minimize,
  normSpectral,
  psd,
  SolveError,
  symmetricVariable,
  variable,
} from "faultcone/convex";
import { wanVtol as plant, vtolFeedback } from "./plants/vtol.js";

/** How far a fault is expected to move in one sample. */
const DRIFT = 0.05;

const deviations = (covariance: typeof plant.Q) => diagonalMatrix(covariance.diag().map(Math.sqrt));
const A = blocks([
  [plant.A, plant.B],
  [0, identity(2)],
]);
const B = blocks([[plant.B], [identity(2).times(0)]]);
const C = matmul(plant.C, identity(6).slice(0, 0, 4, 6));
const Cf = identity(6).slice(4, 0, 2, 6);
const noise = blocks([
  [matmul(plant.F, deviations(plant.Q)), 0, 0],
  [0, identity(2).times(DRIFT), 0],
  [0, 0, deviations(plant.R)],
]);
const [Bd, Dd] = [noise.slice(0, 0, 6, 10), noise.slice(6, 0, 4, 10)];

const [P, Y, gamma] = [symmetricVariable(6), variable(6, 4), variable()];
const [PA, PB] = [matmul(P, A).minus(matmul(Y, C)), matmul(P, Bd).minus(matmul(Y, Dd))];
const boundedReal = blocks([
  [P, PA, PB, 0],
  [PA.transpose(), P, 0, Cf.transpose()],
  [PB.transpose(), 0, gamma.times(identity(10)), 0],
  [0, Cf, 0, gamma.times(identity(2))],
]);
const solver = await loadSolver();
const design = solver.solve(minimize(gamma, [psd(boundedReal)]));
if (design.status !== "optimal") throw new SolveError("observer design", design);

const L = variable(6, 4);
const recovery = minimize(0, [matmul(design.value(P), L).equals(design.value(Y))]);
const gain = solver.solve(recovery, { solver: "interior-point" });
if (gain.status !== "optimal") throw new SolveError("equation P·L = Y", gain);
const closed = gain.value(A.minus(matmul(L, C)));

// The error's impulse response, until the start is forgotten, gives its frequency response and its variance.
const [input, response] = [gain.value(Bd.minus(matmul(L, Dd))), [] as (typeof closed)[]];
let settling = 0;
for (let power = gain.value(Cf); power.norm() > 1e-10; power = power.mmul(closed)) {
  response.push(power.mmul(input));
  if (power.norm() > 1e-3) settling = response.length;
}
const gains = Array.from({ length: 201 }, (_, i) => {
  const part = (wave: (angle: number) => number) =>
    response.map((h, k) => h.clone().mul(wave((Math.PI * i * k) / 200))).reduce((sum, h) => sum.add(h));
  const [real, imaginary] = [part(Math.cos), part(Math.sin)];
  return gain.scalar(
    normSpectral(
      blocks([
        [real, imaginary.clone().neg()],
        [imaginary, real],
      ]),
    ),
  );
});
const sd = [0, 1].map((row) => Math.hypot(...response.flatMap((h) => h.getRow(row))));
console.log(`Solved by ${design.diagnostics.solver} in ${design.diagnostics.iterations} iterations.`);
console.log(`H∞ bound γ:            ${design.objective.toFixed(6)}`);
console.log(`peak of the sweep:     ${Math.max(...gains).toFixed(6)}`);

const monitor = await monitorFromFilter({
  inputs: plant.inputs,
  outputs: plant.outputs,
  faults: plant.inputs,
  A: closed,
  B: gain.value(blocks([[B, L]])),
  C: gain.value(Cf),
  D: gain.value(Cf.times(0)),
  sd,
  settling,
});
const faults = [
  { fault: "u1", start: 1000, size: 1 },
  { fault: "u2", start: 1000, size: -0.5 },
];
const { estimates } = monitor.run(simulate(plant, { samples: 5000, feedback: vtolFeedback, excitation: 1, faults }));
console.log(`\nAs a monitor, settled after ${settling} samples:`);
for (const { fault, start, size } of faults) {
  const late = estimates[fault].estimate.slice(start + settling);
  const mean = late.reduce((sum, value) => sum + value) / late.length;
  const error = Math.hypot(...late.map((value) => value - size)) / Math.sqrt(late.length);
  const bar = estimates[fault].sd[start];
  console.log(
    `${fault}: fault ${size}, mean estimate ${mean.toFixed(3)}, rms error ${error.toFixed(3)}, sd ${bar.toFixed(3)}`,
  );
}
