import { solveLower, tryCholesky } from "../../linalg/cholesky.js";
import { identity, Matrix, sideBySide, slice } from "../../linalg/matrix.js";
import { congruence, gram, multiply } from "../../linalg/products.js";
import { leastSquaresGain, rangeBasis, unitColumns } from "../../linalg/range.js";
import { RANK_TOLERANCE } from "../../linalg/spectral.js";
import { type KalmanPredictor, tryKalmanPredictor } from "../../systems/kalman.js";
import { type Plant, withFaults } from "../../systems/plant.js";
import { type StackedWindow, stackWindow } from "../../systems/window.js";
import {
  bySignal,
  type FaultEffect,
  faultEffect,
  filterMatrices,
  type Residual,
  requireStackable,
  type WindowFilter,
} from "./residual.js";

/** A restarted filter has settled when its error adds less than this to the residual's total variance. */
const SETTLED_VARIANCE = 0.01;
/** A filter that needs more samples than this to forget its start is of no use. */
const LONGEST_MEMORY = 2 ** 20;

/** A residual that uses the Kalman filter's prediction x̂ of the state at the start of the window. */
export interface KalmanResidual extends Residual {
  filter: Required<WindowFilter>;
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

/** Φ, Φ², Φ⁴, … until the filter has forgotten its start; undefined if it never does. */
function doublings(transition: Matrix, forgets: (power: Matrix) => boolean): Matrix[] | undefined {
  const powers = [transition];
  for (let power = transition; !forgets(power); powers.push(power)) {
    if (2 ** powers.length > LONGEST_MEMORY) return undefined;
    power = multiply(power, power);
  }
  return powers;
}

/**
 * Samples, within an eighth, after which the transient filter may hand over to the stationary one. Its error X·ξ, with
 * ξ white, must then stay negligible in the window O however long Φ acts on it. `C` is the whitened output matrix.
 */
function settlingTime(O: Matrix, C: Matrix, transition: Matrix, X: Matrix): number | undefined {
  const isNegligible = (error: Matrix): boolean => multiply(O, error).norm() ** 2 < SETTLED_VARIANCE;
  const powers = doublings(transition, (power) => multiply(O, power, X).norm() < SETTLED_VARIANCE);
  if (!powers) return undefined;
  // What the outputs of the next `stride` samples tell of the state.
  let [spread, information, power, stride] = [X, gram(C.transpose()), transition, 1];
  for (let k = 0; k < LONGEST_MEMORY; k += stride) {
    if (isNegligible(spread) && powers.every((later) => isNegligible(multiply(later, spread)))) return k;
    if (k >= 16 * stride) {
      information = congruence(power.transpose(), information).add(information);
      [power, stride] = [multiply(power, power), 2 * stride];
    }
    const root = tryCholesky(congruence(spread.transpose(), information).add(identity(X.columns)));
    if (!root) return undefined;
    spread = multiply(power, solveLower(root, spread.transpose()).transpose());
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
export function kalmanResidual(
  plant: Plant,
  watched: readonly string[],
  window: number,
  startsAtZero: boolean,
): KalmanResidual | undefined {
  const filter = tryKalmanPredictor(plant);
  if (!filter) return undefined;
  const { K, transition } = filter;
  const stack = observingWindow(plant, filter.P, window);
  const length = stack.data.rows / plant.outputs.length;
  const rows = window * plant.outputs.length;
  const latest = (A: Matrix): Matrix => slice(A, A.rows - rows, 0, rows, A.columns);
  const O = latest(stack.state);
  const unknown = rangeBasis(unitColumns(stack.state), RANK_TOLERANCE);
  let correction = leastSquaresGain(multiply(unknown, stack.state));
  for (let k = 0; k < length; k++) correction = multiply(transition, correction);
  const C = slice(stack.state, 0, 0, plant.outputs.length, transition.rows);
  const settling = settlingTime(stack.state, C, transition, correction);
  if (settling === undefined) return undefined;

  const { E, G } = withFaults(plant, watched);
  const entries = Matrix.sub(E, multiply(K, G));
  const faults = bySignal(latest(stack.response(() => ({ E, G }))), watched.length).map((H, i) => ({
    ...withOlderSteps(faultEffect(watched[i], H), O, filter, entries.getColumnVector(i)),
    response: slice(H, 0, length - window, rows, window),
  }));
  const responses = faults.map(({ response }) => response.sum("row"));
  const prior = { samples: length, correction, settling, startsAtZero };
  return { faults, filter: { ...filterMatrices(plant, filter), unknown, responses, prior } };
}
