/**
 * The least-variance gain for a fault that is an unknown level plus a random walk.
 *
 * A white residual is r = A·level + B·w + e, where `level` is the fault at the time of interest and w holds its
 * steps before and after, each of variance q². An estimate G·r has no bias, whatever the level, if G·A = I;
 * its error then has covariance G·Gᵀ + q²·G·B·Bᵀ·Gᵀ.
 */
import { matmul, minimize, SolveError, type Solver, sumSquares, variable } from "../../convex/index.js";
import { solvePositive } from "../../linalg/cholesky.js";
import { identity, Matrix, slice } from "../../linalg/matrix.js";
import { gram, multiply, multiplyTransposed } from "../../linalg/products.js";
import { scaleColumns, symmetricEigen } from "../../linalg/spectral.js";

export interface WalkModel {
  A: Matrix;
  B: Matrix;
}

/** Directions of the walk with less than this share of the strongest one's energy leave no trace. */
const TRACELESS = 1e-13;

/** The gain as a cone program. */
export function solveGain({ A, B }: WalkModel, rate: number, solver: Solver): Matrix {
  const G = variable(A.columns, A.rows);
  const variance = sumSquares(G).plus(sumSquares(matmul(G, B).times(rate)));
  const result = solver.solve(minimize(variance, [matmul(G, A).equals(identity(A.columns))]), { tolerance: 1e-8 });
  if (result.status !== "optimal") throw new SolveError("tracking gain", result);
  return result.value(G);
}

/**
 * The mean square error of each fault under a gain, if fault k moves by up to `speeds[k]` a sample. The steps of a
 * ramp or a wave keep their sign, so their effects add up as they are, where a walk's add in squares.
 */
export function worstError(G: Matrix, steps: readonly Matrix[], speeds: readonly number[]): number[] {
  const lags = steps.map((B) => multiply(G, B).abs().sum("row"));
  return gram(G)
    .diag()
    .map((noise, i) => lags.reduce((sum, lag, k) => sum + (speeds[k] * lag[i]) ** 2, noise));
}

/**
 * The program's closed form, for every rate at once. With the level projected out, (I − A·A⁺)·B = U·diag(s)·Vᵀ, and
 *
 *   G(q) = A⁺·(I − B·V·diag(q²s / (1 + q²s²))·Uᵀ).
 *
 * The components Uᵀr do not depend on the level, and are independent with variances 1 + q²s²: they judge the rate.
 */
export function decomposeWalk({ A, B }: WalkModel): {
  projection: Matrix;
  strengths: number[];
  gain(rate: number): Matrix;
} {
  const inverse = solvePositive(gram(A.transpose()), A.transpose(), "The faults' steady response");
  const leak = multiply(inverse, B);
  const visible = Matrix.sub(B, multiply(A, leak));
  const { values, vectors } = symmetricEigen(gram(visible.transpose()));
  const strengths = values.filter((value) => value > TRACELESS * Math.max(1, values[0])).map(Math.sqrt);
  const V = slice(vectors, 0, 0, vectors.rows, strengths.length);
  const U = scaleColumns(
    multiply(visible, V),
    strengths.map((s) => 1 / s),
  );
  const leakByDirection = multiply(leak, V);
  return {
    projection: U.transpose(),
    strengths,
    gain(rate) {
      const weights = strengths.map((s) => (rate ** 2 * s) / (1 + (rate * s) ** 2));
      return Matrix.sub(inverse, multiplyTransposed(scaleColumns(leakByDirection, weights), U));
    },
  };
}
