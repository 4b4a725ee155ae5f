/** The GLR test on one window, for each treatment of the initial state in Törnqvist and Gustafsson (2006). */
import { solveLower, solvePositive } from "../../linalg/cholesky.js";
import { identity, Matrix, sideBySide, tabulate } from "../../linalg/matrix.js";
import { apply, congruence, dot, multiply } from "../../linalg/products.js";
import { leastSquaresGain } from "../../linalg/range.js";
import { RANK_TOLERANCE, scaleColumns, semidefiniteFactor, svd } from "../../linalg/spectral.js";
import type { Plant } from "../../systems/plant.js";
import { type StackedWindow, stackWindow } from "../../systems/window.js";
import { bySignal, faultDirections, faultEffect } from "./residual.js";

export const STATE_TREATMENTS = ["parity", "minimum-variance", "prior", "smoothed"] as const;
export type StateTreatment = (typeof STATE_TREATMENTS)[number];

/** x̂⁽¹⁾ and P⁽¹⁾ of eq. (14): what is known of the state at the window's start from the samples before it. */
export interface StatePrior {
  mean: number[];
  covariance: Matrix;
}

/** The columns of `data` that take the outputs, which are S^(−½). */
function noiseWhitener({ data }: StackedWindow, inputs: number, outputs: number): Matrix {
  return tabulate(data.rows, data.rows, (i, j) => data.get(i, j + inputs * (Math.floor(j / outputs) + 1)));
}

/** The K in x̂ = x̂⁽¹⁾ + K·S^(−½)·(Z − O·x̂⁽¹⁾). The two treatments without a prior start from x̂⁽¹⁾ = 0. */
function stateGain(treatment: StateTreatment, stack: StackedWindow, plant: Plant, P: Matrix): Matrix {
  const { state } = stack;
  const I = identity(state.rows);
  switch (treatment) {
    case "parity": {
      // Eq. (8) fits O to Z as they are, so the whitening is undone.
      const root = solveLower(noiseWhitener(stack, plant.inputs.length, plant.outputs.length), I);
      return multiply(leastSquaresGain(multiply(root, state)), root);
    }
    case "minimum-variance":
      return leastSquaresGain(state); // Eq. (11).
    case "prior":
      return new Matrix(state.columns, state.rows);
    case "smoothed":
      // Eq. (15) and (16), in the form that needs no inverse of P⁽¹⁾.
      return solvePositive(congruence(state, P).add(I), multiply(state, P)).transpose();
  }
}

/** Rows that whiten a vector whose covariance is factor·factorᵀ, and leave out the directions in which it is fixed. */
function whiteningRows(factor: Matrix): Matrix {
  const { U, values } = svd(factor);
  const weights = values.map((value) => (value > RANK_TOLERANCE * Math.max(1, values[0]) ? 1 / value : 0));
  return scaleColumns(U, weights).transpose();
}

/**
 * Estimates the initial state x̂, normalises the prediction error ε = Z − O·x̂ by its own covariance, and projects it
 * onto what the plants' faults can cause: eq. (18)–(36). `plants` and `samples` hold one entry per sample.
 */
export function glrOnWindow(
  plants: readonly Plant[],
  samples: readonly number[][],
  treatment: StateTreatment,
  prior: StatePrior,
  basis?: number,
): { statistic: number; degreesOfFreedom: number; state: number[] } {
  const n = prior.mean.length;
  const usesPrior = treatment === "prior" || treatment === "smoothed";
  const { mean, covariance } = usesPrior ? prior : { mean: prior.mean.map(() => 0), covariance: new Matrix(n, n) };
  const stack = stackWindow(plants, new Matrix(n, n));
  const [O, I] = [stack.state, identity(stack.state.rows)];
  const K = stateGain(treatment, stack, plants[0], covariance);
  const predicted = apply(O, mean);
  const surprise = apply(stack.data, samples.flat()).map((value, i) => value - predicted[i]);

  const toError = Matrix.sub(I, multiply(O, K));
  const errorFactor = multiply(toError, sideBySide([I, multiply(O, semidefiniteFactor(covariance))]));
  const normalise = multiply(whiteningRows(errorFactor), toError);
  const { faults } = plants[0];
  const effects = bySignal(
    stack.response((plant) => plant),
    faults.length,
  ).map((H, i) => faultEffect(faults[i], multiply(normalise, H), H.norm()));
  const components = apply(faultDirections(effects, basis), apply(normalise, surprise));
  return {
    statistic: dot(components, components),
    degreesOfFreedom: components.length,
    state: apply(K, surprise).map((change, i) => mean[i] + change),
  };
}
