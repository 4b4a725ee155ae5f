/** What every window detector is designed from, whether it came from a plant or from healthy data. */
import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { whitener } from "../../linalg/cholesky.js";
import { identity, Matrix, sideBySide, tabulate } from "../../linalg/matrix.js";
import { apply, multiply } from "../../linalg/products.js";
import { rangeBasis } from "../../linalg/range.js";
import { type KalmanPredictor, predictorGain } from "../../systems/kalman.js";
import type { Plant } from "../../systems/plant.js";

/** A response below this share of a fault's whole effect on the window is round-off. */
export const UNSEEN = 1e-9;

/** What one fault adds to the residual. */
export interface FaultEffect {
  name: string;
  /** A column for the fault's value at each sample of the window, oldest first. */
  response: Matrix;
  /** A column for a unit step that has lasted each of `ages` samples. The last stays for as long as the step does. */
  steps: Matrix;
  ages: number[];
  /** The norm of `response` before anything was projected out of it, to judge rank free of the fault's units. */
  scale: number;
}

/** While healthy, a residual has zero mean, and unit variance in every direction that was not projected out. */
export interface Residual {
  faults: FaultEffect[];
}

/** r = gain·(the last `window` samples) */
export interface DenseResidual extends Residual {
  window: number;
  gain: Matrix;
}

/** A residual as a window of a stationary Kalman filter's innovations. kalman/gains.ts describes the fields. */
export interface WindowFilter {
  whitening: Matrix;
  predictor: Matrix;
  unknown: Matrix;
  /** One for each of the residual's faults. */
  responses: number[][];
  prior?: { samples: number; correction: Matrix; settling: number; startsAtZero: boolean };
}

/** The matrices that take [x̂; u; y] to the white innovation, and to the next x̂. */
export function filterMatrices(plant: Plant, filter: KalmanPredictor): Pick<WindowFilter, "whitening" | "predictor"> {
  const error = sideBySide([Matrix.mul(plant.C, -1), Matrix.mul(plant.D, -1), identity(plant.C.rows)]);
  return { whitening: multiply(whitener(filter.innovationCovariance), error), predictor: predictorGain(plant, filter) };
}

/** A test on the components `directions`·r. */
export interface ResidualTest {
  directions: Matrix;
  evaluation: "squares" | "maximum" | "rms";
  /** Samples whose components enter one decision. */
  span: number;
  threshold: number;
  thresholdFor(falseAlarmRate: number): number;
  /** The chance of an alarm, given the mean of the components at each sample of the span, oldest first. */
  detectionRate(mean: readonly number[], threshold: number): number;
}

export function requireStackable(window: number, outputs: number): void {
  if (window * outputs <= LIMITS.stackedRows) return;
  throw new InputError(
    `A window of ${window} samples stacks ${window * outputs} output values; the limit is ${LIMITS.stackedRows}. ` +
      `Use a window of at most ${Math.floor(LIMITS.stackedRows / outputs)}.`,
  );
}

/** The response to each of `count` signals, from one whose columns take them in turn, sample by sample. */
export function bySignal(response: Matrix, count: number): Matrix[] {
  return Array.from({ length: count }, (_, signal) =>
    tabulate(response.rows, response.columns / count, (i, k) => response.get(i, k * count + signal)),
  );
}

/** The effect of a fault on a residual that remembers nothing from before its window. */
export function faultEffect(name: string, response: Matrix, scale = response.norm()): FaultEffect {
  const L = response.columns;
  const steps = new Matrix(response.rows, L);
  for (let i = 0; i < response.rows; i++) {
    for (let age = 0, sum = 0; age < L; age++) {
      sum += response.get(i, L - 1 - age);
      steps.set(i, age, sum);
    }
  }
  return { name, response, steps, ages: Array.from({ length: L }, (_, i) => i + 1), scale: scale || 1 };
}

/**
 * Columns that hold the discrete Chebyshev polynomials of degree below `terms` over `length` samples: constant,
 * linear and so on, orthonormal. Törnqvist and Gustafsson (2006), eq. (6).
 */
export function polynomialBasis(length: number, terms: number): Matrix {
  const basis = new Matrix(length, terms);
  let next = new Array<number>(length).fill(1);
  for (let degree = 0; degree < terms; degree++) {
    // The three-term recurrence loses orthogonality at high degree, so all earlier terms are removed, twice.
    for (let pass = 0; pass < 2; pass++) {
      const known = apply(basis, apply(basis.transpose(), next));
      next = next.map((value, k) => value - known[k]);
    }
    const size = Math.hypot(...next);
    basis.setColumn(
      degree,
      next.map((value) => value / size),
    );
    next = next.map((value, k) => (value / size) * (k - (length - 1) / 2));
  }
  return basis;
}

/** H̄θ: the response to the coefficients of a polynomial profile with `basis` terms, or to any profile without. */
export function profileResponse({ response }: FaultEffect, basis?: number): Matrix {
  if (basis === undefined || basis === response.columns) return response;
  if (basis > response.columns) {
    throw new InputError(
      `basis is ${basis}, but a window of ${response.columns} samples has room for only that many terms. ` +
        "Use fewer terms or a longer window.",
    );
  }
  return multiply(response, polynomialBasis(response.columns, basis));
}

/** Orthonormal rows that span all that the faults can add to the residual. */
export function faultDirections(faults: readonly FaultEffect[], basis?: number): Matrix {
  return rangeBasis(sideBySide(faults.map((fault) => Matrix.div(profileResponse(fault, basis), fault.scale))), UNSEEN);
}
