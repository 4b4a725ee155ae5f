/** The tracking estimator's bank: a least-variance gain for each of a few speeds at which the faults may move. */

import type { Solver } from "../../convex/index.js";
import { InputError } from "../../core/errors.js";
import { Matrix, sideBySide, slice, stacked, tabulate } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { columnLengths, projectOut, rangeBasis } from "../../linalg/range.js";
import { compactSvd, scaleColumns } from "../../linalg/spectral.js";
import type { InnovationFilter } from "../innovation-window.js";
import type { TrackingGains } from "./gains.js";
import { decomposeWalk, solveGain, type WalkModel, worstError } from "./program.js";

/** Walk rates per sample, in units of the smallest one-sample pulse that stands out from the noise. */
const RATES = [1 / 256, 1 / 64, 1 / 16, 1 / 4, 1, 4, 16, 64];
/** A ramp up to this many standard errors from zero may pass for a constant. */
const UNNOTICED = 2;
/** The prior probability that the faults are constant over the horizon. */
const CONSTANT_PRIOR = 0.5;
/** With up to this many faults, each may also move while the others rest. */
const FEW_FAULTS = 3;
/** A steady response below this share of a pulse's is round-off. */
const UNSEEN = 1e-7;

export interface TrackingProblem {
  /** Turns samples into what the window holds. */
  filter: InnovationFilter;
  horizon: number;
  /** Turns the window into a white residual, if it is not one already. */
  residual?: Matrix;
  /** Per fault: the residual's response to its value at each time, oldest first; and its prior size, if any. */
  faults: { name: string; response: Matrix; size?: number }[];
  delay: number;
}

/** The responses to a unit level, and to a unit step of the walk between each pair of neighbouring times. */
function walkResponses(response: Matrix, target: number): { level: number[]; steps: Matrix } {
  const running = response.clone();
  for (let i = 0; i < running.rows; i++) {
    for (let t = 1; t < running.columns; t++) running.set(i, t, running.get(i, t - 1) + running.get(i, t));
  }
  const level = running.getColumn(running.columns - 1);
  // Seen from the target, a step moves everything on its far side.
  const steps = tabulate(running.rows, running.columns - 1, (i, t) => running.get(i, t) - (t < target ? 0 : level[i]));
  return { level, steps };
}

/** The slope at which a fault's ramp is barely seen, whatever the levels are. Faster motion shows in the likelihood. */
function unnoticedSpeed(A: Matrix, steps: Matrix, size = Infinity): number {
  const ramp = Matrix.columnVector(steps.sum("row"));
  const trace = projectOut(rangeBasis(A, UNSEEN), ramp).norm();
  // Where even that leaves no trace, a fault of a given size can still only go from one extreme to the other.
  return Math.min(UNNOTICED / trace, (2 * size) / steps.columns, Math.max(...RATES));
}

function requireVisible(A: Matrix, names: readonly string[]): void {
  const { values, V } = compactSvd(A, 0);
  if (values.length === A.columns && values[A.columns - 1] > UNSEEN) return;
  const seen = names.map((_, j) => values.reduce((sum, value, k) => sum + (value > UNSEEN ? V.get(j, k) ** 2 : 0), 0));
  const hidden = names.filter((_, j) => seen[j] < 0.99).map((name) => `"${name}"`);
  throw new InputError(
    `A constant fault on ${hidden.join(" with ")} leaves no trace in the signals, so its level cannot be estimated. ` +
      "Estimate fewer faults at once, or give their typical size with --fault-size.",
  );
}

/** Designs the bank. With a solver each gain comes from its cone program; without, from that program's closed form. */
export function designTracking(
  { filter, horizon, residual, faults, delay }: TrackingProblem,
  solver?: Solver,
): TrackingGains {
  const { rows, columns } = faults[0].response;
  const units = faults.map(({ response }) => 1 / (Math.max(...columnLengths(response)) || 1));
  const walks = faults.map(({ response }, j) => walkResponses(Matrix.mul(response, units[j]), columns - 1 - delay));
  // A prior size is one more measurement of the level, which reads zero.
  const priors = Matrix.diag(faults.map(({ size }, j) => (size ? units[j] / size : 0)));
  const A = stacked([new Matrix(walks.map((walk) => walk.level)).transpose(), priors]);
  requireVisible(
    A,
    faults.map((fault) => fault.name),
  );

  const onWindow = (weights: Matrix): number[][] => {
    const measured = slice(weights, 0, 0, weights.rows, rows);
    return (residual ? multiply(measured, residual) : measured).to2DArray();
  };
  const steps = walks.map((walk) => stacked([walk.steps, new Matrix(faults.length, walk.steps.columns)]));
  const unnoticed = steps.map((some, j) => unnoticedSpeed(A, some, (faults[j].size ?? Infinity) / units[j]));
  const groups = [walks, ...(faults.length > 1 && faults.length <= FEW_FAULTS ? walks.map((walk) => [walk]) : [])];
  return {
    kind: "tracking",
    filter,
    horizon,
    sizes: faults.every((fault) => fault.size) ? faults.map((fault) => fault.size ?? 0) : undefined,
    walks: groups.map((moving, g) => {
      const model: WalkModel = { A, B: sideBySide(steps.filter((_, j) => moving.includes(walks[j]))) };
      const closedForm = decomposeWalk(model);
      const gains = (g === 0 ? [0, ...RATES] : RATES).map((rate) => {
        const G = solver ? solveGain(model, rate, solver) : closedForm.gain(rate);
        const speeds = walks.map((walk, j) => Math.max(unnoticed[j], moving.includes(walk) ? rate : 0));
        return {
          rate,
          prior: rate === 0 ? CONSTANT_PRIOR : (1 - CONSTANT_PRIOR) / (groups.length * RATES.length),
          gain: onWindow(scaleColumns(G.transpose(), units).transpose()),
          variance: worstError(G, steps, speeds).map((variance, j) => variance * units[j] ** 2),
        };
      });
      return { projection: onWindow(closedForm.projection), strengths: closedForm.strengths, gains };
    }),
  };
}
