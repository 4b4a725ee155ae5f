import { type Control, checkpoint } from "../core/progress.js";
import { logDeterminant, tryCholesky } from "../linalg/cholesky.js";
import { type Fold, totalMoments, truncateFolds } from "./folds.js";
import { combineMoments } from "./moments.js";
import { floored, heldOutScatter, type Regularisation } from "./regularised.js";
import type { VarxShape } from "./varx-model.js";

const ORDERS = [1, 2, 3, 4, 6, 8, 10, 14, 20];
const RIDGES = [1e-8, 1e-6, 1e-4, 1e-2, 0.3, 1, 3, 10, 30, 100];
/** Equations per regressor that an automatic order keeps in hand. */
const EQUATIONS_PER_REGRESSOR = 6;
/** The most regressors that it tries. */
const MOST_REGRESSORS = 400;
/** A higher order must gain this much in twice the held-out log likelihood per output, since needless lags absorb slow faults. */
const LEAST_GAIN = 12;
/** It must also gain this share of an output's variance. */
const LEAST_SHARE = 0.002;

/** The ridges that are not lost in the rounding of the moments of this many equations, least first. */
export function usableRidges(equations: number): number[] {
  return RIDGES.filter((ridge) => ridge >= Math.min(1, 1e-11 * equations));
}

/** Whether a record can fit an order, given how many equations each order leaves. */
export function isAffordable(
  past: number,
  channels: number,
  equations: (past: number) => number,
  most = MOST_REGRESSORS,
): boolean {
  return (
    past * channels <= Math.min(most, equations(past) / EQUATIONS_PER_REGRESSOR) &&
    // Where bad samples are frequent, a high order would leave most of the record unused.
    equations(past) >= equations(1) / 2
  );
}

/** Lowest first. */
export function ordersToTry(channels: number, equations: (past: number) => number): number[] {
  return ORDERS.filter((past) => past === 1 || isAffordable(past, channels, equations));
}

/** The ridge that predicts held-out folds best, found by walking downhill from `start`, and its loss log det Σe. */
function bestRidge(
  folds: readonly Fold[],
  shape: VarxShape,
  base: Regularisation,
  start: number,
): { ridge: number; loss: number } {
  const total = totalMoments(folds);
  const training = folds.map((fold) => combineMoments(total, fold.moments, -1));
  const ridges = usableRidges(total.count);
  const losses: number[] = [];
  const loss = (i: number): number => {
    if (i < 0 || i >= ridges.length) return Infinity;
    if (losses[i] === undefined) {
      const scatters = folds.map((fold, f) =>
        heldOutScatter(training[f], fold.moments, shape, { ...base, ridge: ridges[i] }),
      );
      const factor = tryCholesky(floored(scatters.reduce((a, b) => a.add(b)).div(total.count), base));
      losses[i] = factor ? logDeterminant(factor) : Infinity;
    }
    return losses[i];
  };
  let best = Math.max(0, ridges.indexOf(start));
  for (const step of [1, -1]) while (loss(best + step) < loss(best) - 1e-6) best += step;
  return { ridge: ridges[best], loss: loss(best) };
}

/** One of `orders`, and its ridge, by cross-validation. A higher order must also gain `leastGain` in log det Σe. */
export async function chooseOrder(
  folds: readonly Fold[],
  orders: readonly number[],
  shape: VarxShape,
  base: Regularisation,
  control?: Control,
  leastGain = 0,
): Promise<{ past: number; ridge: number }> {
  const trials: { past: number; ridge: number; loss: number }[] = [];
  for (const past of orders) {
    await checkpoint(control, "Choosing the order", trials.length / orders.length);
    trials.push({
      past,
      ...bestRidge(truncateFolds(folds, past), { ...shape, past }, base, trials.at(-1)?.ridge ?? 0.3),
    });
  }
  const least = Math.min(...trials.map((trial) => trial.loss));
  const count = folds.reduce((sum, fold) => sum + fold.moments.count, 0);
  const tolerance = shape.outputs * Math.max(LEAST_GAIN / count, LEAST_SHARE);
  return trials.find((trial) => trial.loss <= least + Math.max(tolerance, leastGain)) ?? trials[0];
}
