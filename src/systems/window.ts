import { whitener } from "../linalg/cholesky.js";
import { identity, Matrix, place, sideBySide, stacked } from "../linalg/matrix.js";
import { multiply } from "../linalg/products.js";
import { kalmanStep, nextCovariance } from "./kalman.js";
import type { Plant } from "./plant.js";

/** How a signal enters a plant: the state through E, and the output through G. */
export type Entry = Pick<Plant, "E" | "G">;

/**
 * A plant over a window of samples z = [u; y], oldest first:
 *
 *   data·[z₁; …; z_L] = state·x₁ + response(E, G)·[f₁; …; f_L] + white noise of unit variance.
 *
 * This is Z = O·x + H_f·F + noise, Törnqvist and Gustafsson (2006) eq. (5) and Ma et al. eq. (2), whitened.
 */
export interface StackedWindow {
  data: Matrix;
  /** The observability matrix. */
  state: Matrix;
  /** The block Toeplitz matrix of a signal, with its columns sample by sample. */
  response(entry: (plant: Plant) => Entry): Matrix;
}

/**
 * Stacks one plant per sample. The covariance that is whitened is S + O·P·Oᵀ, where S is that of the noise in the
 * window and P that of x₁ about a known value. A Kalman filter that starts from P does the whitening, so S is never
 * formed: its entries grow without bound for an unstable plant, while those of the filter decay.
 */
export function stackWindow(plants: readonly Plant[], P: Matrix): StackedWindow {
  let covariance = P;
  const steps = plants.map((plant) => {
    const step = kalmanStep(plant, covariance);
    covariance = nextCovariance(plant, step);
    return { ...step, plant, W: whitener(step.innovationCovariance) };
  });

  /** The whitened innovations, as the filter's error X moves on and each sample's signal enters. */
  const innovations = (start: Matrix, entries: readonly Entry[]): Matrix => {
    let X = start;
    const rows = steps.map(({ plant, K, transition, W }, k) => {
      const e = multiply(plant.C, X);
      X = multiply(transition, X);
      if (k < entries.length) {
        const { E, G } = entries[k];
        place(e, G, 0, k * G.columns);
        place(X, Matrix.sub(E, multiply(K, G)), 0, k * G.columns);
      }
      return multiply(W, e);
    });
    return stacked(rows);
  };
  const response = (entry: (plant: Plant) => Entry): Matrix => {
    const entries = plants.map(entry);
    return innovations(new Matrix(P.rows, plants.length * entries[0].G.columns), entries);
  };
  const data = response(({ B, C, D }) => ({
    E: sideBySide([Matrix.mul(B, -1), new Matrix(B.rows, C.rows)]),
    G: sideBySide([Matrix.mul(D, -1), identity(C.rows)]),
  }));
  return { data, state: innovations(identity(P.rows), []), response };
}
