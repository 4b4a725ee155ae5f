/** One mode at a time: where it lies in an identified subspace, and how well that is known. */

import { solveLower, solveUpper, tryCholesky } from "../linalg/cholesky.js";
import { flatten, type Matrix, sideBySide, slice, stacked, tabulate } from "../linalg/matrix.js";
import { apply, dot, gram, multiply, multiplyTransposed } from "../linalg/products.js";
import { type Covariances, projectSegments } from "./covariance-stream.js";
import { modalColumn, moved, normalised, type Pole, realForm, sensorsByMotion } from "./mode.js";
import type { Subspace, WeightedHankel } from "./subspace.js";

const MOST_STEPS = 40;
/** A step in θ below this ends the first part of the search. */
const NEAR = 1e-2;
/** One below this ends the search. */
const STEP_TOLERANCE = 1e-6;
/** One step may turn the last block of o by this many radians, or change the shape by as much. */
const LONGEST_STEP = 0.5;
/** A search that passes this damping ratio has left the oscillating poles. */
const LOST_DAMPING = 0.7;

/** A pole as a subspace sees it. */
export interface Fit {
  /** Its shape is 1 at the first of `sensors`. */
  pole: Pole;
  /** Every sensor, in the order of the parameters. */
  sensors: number[];
  /** Its column of the observability matrix. */
  o: Matrix;
  /** The share of o's squared length that lies outside the subspace. */
  misfit: number;
  /** The change in θ that best accounts for a change in kernel·o. */
  gain: Matrix;
  /** The Gauss–Newton step towards the subspace. */
  step: number[];
}

/**
 * The fit at `pole` itself; undefined if the subspace does not determine θ there.
 * The step lowers ‖kernel·o‖/‖metric·o‖, or the numerator alone if `relative` is false.
 */
export function linearised(
  subspace: Subspace,
  given: Pole,
  sensors = sensorsByMotion(given),
  relative = true,
): Fit | undefined {
  const pole = normalised(given, sensors[0]);
  const { o, derivatives } = modalColumn(pole, sensors, subspace.metric.rows / sensors.length);
  const both = sideBySide([o, derivatives]);
  const seenBy = (A: Matrix): [Float64Array, Matrix] => {
    const product = multiply(A, both);
    return [flatten(slice(product, 0, 0, A.rows, 2)), realForm(slice(product, 0, 2, A.rows, derivatives.columns))];
  };
  const [residual, J] = seenBy(subspace.kernel);
  const [whole, growth] = seenBy(subspace.metric);
  const square = dot(whole, whole);
  const stretch = apply(growth.transpose(), whole).map((value) => (relative ? value / square : 0));
  const Jt = tabulate(J.columns, J.rows, (j, i) => J.get(i, j) - residual[i] * stretch[j]);
  const L = tryCholesky(gram(Jt));
  if (!L) return undefined;
  const gain = solveUpper(L, solveLower(L, Jt));
  const step = apply(gain, residual).map((value) => -value);
  return { pole, sensors, o, misfit: dot(residual, residual) / square, gain, step };
}

/**
 * The pole near `start` whose column lies closest to the subspace: min ‖SᵀW₁·o(θ)‖/‖W₁·o(θ)‖, by Gauss–Newton.
 * This is the constraint (36) of Basseville et al. (1997) for one mode, so other modes need no model.
 * With little noise that ratio is near 1 except in a narrow well, so the numerator alone leads the way there.
 * To stop with it would favour a short o, which overstates the damping.
 */
export function refined(subspace: Subspace, start: Pole): Fit | undefined {
  const sensors = sensorsByMotion(start);
  const lags = subspace.metric.rows / sensors.length;
  let [pole, relative] = [start, false];
  for (let count = 0; count < MOST_STEPS; count++) {
    const fit = linearised(subspace, pole, sensors, relative);
    if (!fit) return undefined;
    const size = Math.max(
      ...fit.step.map((value, j) => Math.abs(value) * (j < 2 ? Math.max(1, lags * pole.omega) : 1)),
    );
    if (relative && size < STEP_TOLERANCE) return fit;
    relative ||= size < NEAR;
    const step = fit.step.map((value) => value * Math.min(1, LONGEST_STEP / size));
    pole = moved(fit.pole, sensors, step);
    if (!(Math.abs(pole.damping) < LOST_DAMPING && pole.omega < Math.PI)) return undefined;
  }
  return undefined;
}

/** How well the past predicts this mode's part of the future, from 0 to 1. `hankel` must have the CVA weights. */
export function correlationOf({ W1, weighted }: WeightedHankel, o: Matrix): number {
  const direction = multiply(W1, o);
  return multiply(direction.transpose(), weighted).norm() / direction.norm();
}

/** The error of one mode's θ. */
export interface Scatter {
  /** What each segment of the record adds to the error, one column each. */
  influence: Matrix;
  /** The complex degrees of freedom of a covariance made from them. */
  degrees: number;
}

/** A segment is never taken to hold more of a mode than this. */
const MOST_LEVERAGE = 0.9;

/**
 * To first order, an error δH in the Hankel matrix moves θ by gain·kernel·δH·dual·o. The kernel removes the free
 * vibration, so the segments' terms are uncorrelated however light the damping is (§4.2.4), and their scatter
 * estimates the covariance whatever the forces do. Two corrections matter in short records: a segment with the share
 * h of the mode's energy hides that share of its own error, and neighbours overlap by a part of the window.
 */
export function scatterOf(covariances: Covariances, subspace: Subspace, fit: Fit): Scatter {
  const { segments, count, lags } = covariances;
  const instrument = multiply(subspace.dual, fit.o);
  const reader = multiply(multiply(subspace.metric, fit.o).transpose(), subspace.metric);
  const parts = projectSegments(covariances, stacked([reader, subspace.kernel]), instrument);
  // Re(oᴴ·W₁ᵀW₁·segment·dual·o) is the trace of the first 2×2 block.
  const energies = segments.map((_, s) => parts.get(s, 0) + parts.get(s, 3));
  const total = energies.reduce((sum, energy) => sum + energy);
  const leverages = energies.map((energy) => energy / total);

  const overlap = 1 + (lags * segments.length) / (3 * count);
  const factors = leverages.map((h) => Math.sqrt(overlap / (1 - Math.min(MOST_LEVERAGE, Math.max(0, h)))));
  const errors = tabulate(parts.rows, parts.columns - 4, (s, i) => factors[s] * parts.get(s, 4 + i));
  return { influence: multiplyTransposed(fit.gain, errors), degrees: Math.max(1, 1 / dot(leverages, leverages) - 1) };
}

/**
 * The covariance of errors with this influence. A mode's phase is arbitrary, so each complex error is as likely as
 * i times itself; averaging over both doubles the degrees of freedom.
 */
export function covarianceOf(influence: Matrix): Matrix {
  const P = gram(influence);
  return tabulate(P.rows, P.rows, (i, j) => (P.get(i, j) + ((i ^ j) & 1 ? -1 : 1) * P.get(i ^ 1, j ^ 1)) / 2);
}

/** Poles this close, in θ, are one pole found twice. */
const SAME_POLE = 2e-5;

export function samePole(a: Pole, b: Pole): boolean {
  return Math.abs(a.omega / b.omega - 1) < SAME_POLE && Math.abs(a.damping - b.damping) < SAME_POLE;
}
