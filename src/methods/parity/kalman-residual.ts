import { Matrix, sideBySide, slice } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { leastSquaresGain, rangeBasis, unitColumns } from "../../linalg/range.js";
import { RANK_TOLERANCE } from "../../linalg/spectral.js";
import { type KalmanPredictor, predictorGain, tryKalmanPredictor } from "../../systems/kalman.js";
import { type Plant, withFaults } from "../../systems/plant.js";
import { type StackedWindow, stackWindow } from "../../systems/window.js";
import { bySignal, type FaultEffect, faultEffect, type Residual, requireStackable } from "./residual.js";

/** A restarted filter has settled when its error adds less than this to the residual's total variance. */
const SETTLED_VARIANCE = 0.01;
/** A filter that needs more samples than this to forget its start is of no use. */
const LONGEST_MEMORY = 2 ** 20;

/** A residual that uses the Kalman filter's prediction x̂ of the state at the start of the window. */
export interface KalmanResidual extends Residual {
  /** x̂⁺ = predictor·[x̂; u; y] */
  predictor: Matrix;
  /** The minimum-variance x̂ from one window alone, Törnqvist and Gustafsson (2006), eq. (11). */
  restart: Matrix;
  /** Samples after that until the filter is as good as one that never stopped. */
  settling: number;
}

/** The shortest doubling of the window from which the state can be found, as far as the outputs ever show it. */
function observingWindow(plant: Plant, P: Matrix, window: number): StackedWindow {
  const stackOf = (length: number): StackedWindow => stackWindow(new Array<Plant>(length).fill(plant), P);
  const rank = ({ state }: StackedWindow): number => rangeBasis(unitColumns(state), RANK_TOLERANCE).rows;
  requireStackable(window, plant.outputs.length);
  const stack = stackOf(window);
  const isEnough = window >= P.rows || rank(stack) === P.rows || rank(stack) === rank(stackOf(window + 1));
  return isEnough ? stack : observingWindow(plant, P, Math.min(2 * window, P.rows));
}

/** The first k ≥ `from`, within an eighth, at which O·Φᵏ·X is negligible. */
function settlingTime(O: Matrix, transition: Matrix, X: Matrix, from: number): number | undefined {
  let [error, power, stride] = [X, transition, 1];
  for (let k = 0; k < LONGEST_MEMORY; k += stride) {
    if (k >= from && multiply(O, error).norm() ** 2 < SETTLED_VARIANCE) return k;
    if (k >= 16 * stride) [power, stride] = [multiply(power, power), 2 * stride];
    error = multiply(power, error);
  }
  return undefined;
}

/** Adds steps that began 1, 2, 4, … samples before the window, which the filter has partly taken for the state. */
function withOlderSteps(effect: FaultEffect, O: Matrix, { transition }: KalmanPredictor, entry: Matrix): FaultEffect {
  const length = effect.ages.length;
  const whole = effect.steps.getColumnVector(length - 1);
  const [steps, ages] = [[effect.steps], [...effect.ages]];
  let [error, power] = [entry, transition];
  for (let before = 1; before <= 64 * LONGEST_MEMORY; before *= 2) {
    steps.push(multiply(O, error).add(whole));
    ages.push(length + before);
    if (power.norm() < Number.EPSILON) break;
    [error, power] = [multiply(power, error).add(error), multiply(power, power)];
  }
  return { ...effect, steps: sideBySide(steps), ages };
}

/**
 * The smoothed residual of Törnqvist and Gustafsson (2006), eq. (34), for the stationary filter. It is an invertible
 * map of Z − O·x̂, whose covariance is S + O·P·Oᵀ, so it gives the same test as the last `window` innovations.
 * Undefined if the plant has no Kalman filter that forgets its start.
 */
export function kalmanResidual(plant: Plant, watched: readonly string[], window: number): KalmanResidual | undefined {
  const filter = tryKalmanPredictor(plant);
  if (!filter) return undefined;
  const { K, transition } = filter;
  const stack = observingWindow(plant, filter.P, window);
  const length = stack.data.rows / plant.outputs.length;
  const rows = window * plant.outputs.length;
  const latest = (A: Matrix): Matrix => slice(A, A.rows - rows, 0, rows, A.columns);
  const O = latest(stack.state);
  const estimate = leastSquaresGain(stack.state);
  const settling = settlingTime(O, transition, estimate, length);
  if (settling === undefined) return undefined;

  const { E, G } = withFaults(plant, watched);
  const entries = Matrix.sub(E, multiply(K, G));
  const faults = bySignal(latest(stack.response(() => ({ E, G }))), watched.length).map((H, i) => ({
    ...withOlderSteps(faultEffect(watched[i], H), O, filter, entries.getColumnVector(i)),
    response: slice(H, 0, length - window, rows, window),
  }));
  return {
    window: length,
    gain: sideBySide([Matrix.mul(O, -1), latest(stack.data)]),
    faults,
    predictor: predictorGain(plant, filter),
    restart: multiply(estimate, stack.data),
    settling,
  };
}
