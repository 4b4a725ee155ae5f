/**
 * Autocovariance least squares (Odelson, Rajamani and Rawlings, 2006). The errors e of any stable predictor are the
 * output of a known system (Φ, B, C, D) driven by the noise. If that has the covariance X, then
 *
 *   P = Φ·P·Φᵀ + B·X·Bᵀ,   E e·eᵀ = C·P·Cᵀ + D·X·Dᵀ,   E e[k + j]·e[k]ᵀ = C·Φʲ⁻¹·(Φ·P·Cᵀ + B·X·Dᵀ),
 *
 * all linear in X. Matching them to the log's, with each X ⪰ 0, is a semidefinite program. The errors are whitened
 * and each lag is divided by its standard error, so that near the best predictor the cost is a χ².
 */
import {
  type Expression,
  identity as identityOf,
  matmul,
  minimize,
  psd,
  reshape,
  SolveError,
  type Solver,
  sumSquares,
  symmetricVariable,
  trace,
} from "../../convex/index.js";
import { flatten, Matrix, stacked, tabulate } from "../../linalg/matrix.js";
import { apply, congruence, dot, multiply, multiplyTransposed } from "../../linalg/products.js";
import { rangeBasis } from "../../linalg/range.js";
import { RANK_TOLERANCE } from "../../linalg/spectral.js";
import { stationaryCovariance } from "../../systems/kalman.js";
import type { StateSpace } from "../../systems/plant.js";
import type { Entry } from "../../systems/window.js";
import type { Innovations } from "./innovations.js";

/** Lags that are matched. Slow noise shows only over many. */
const MOST_LAGS = 100;
/** Each lag leaves most of the longest run to average over. */
const RUN_PER_LAG = 5;
/** No variance is put below this many of its standard errors: a log cannot show that a noise is absent. */
const FLOOR = 0.05;
/** The price of a standard error of variance. Of the covariances that fit equally well, it picks the least. */
const TRACE_PRICE = 0.1;

/** A log's autocovariances, lag after lag, and the weight that makes each lag's standard error 1. */
export interface Autocovariances {
  weighted: number[];
  weights: number[];
}

export function autocovariances({ errors }: Innovations): Autocovariances {
  const outputs = errors[0].rows;
  const lags = Math.min(MOST_LAGS, Math.ceil(Math.max(...errors.map(({ columns }) => columns)) / RUN_PER_LAG));
  const runs = errors.map((run) => run.to2DArray().map((row) => Float64Array.from(row)));
  const found: Autocovariances = { weighted: [], weights: [] };
  for (let lag = 0; lag < lags; lag++) {
    const count = errors.reduce((sum, { columns }) => sum + Math.max(0, columns - lag), 0);
    // At lag 0 each product is there twice, and a square has twice the variance.
    const weight = Math.sqrt(lag === 0 ? count / 2 : count);
    const sums = tabulate(outputs, outputs, (i, j) =>
      runs.reduce((sum, run) => sum + dot(run[i].subarray(lag), run[j]), 0),
    );
    found.weights.push(weight);
    found.weighted.push(...flatten(sums.mul(weight / count)));
  }
  return found;
}

/** The weighted autocovariances of the errors, as a function of the noise's covariance X. */
function implied({ A, B, C, D }: StateSpace, weights: readonly number[]): (X: Matrix) => Float64Array {
  const powers = [C];
  while (powers.length < weights.length - 1) powers.push(multiply(powers[powers.length - 1], A));
  const ahead = stacked(powers.map((power, j) => Matrix.mul(power, weights[j + 1])));
  return (X) => {
    // The predictor is stable, so there is a stationary covariance.
    const P = stationaryCovariance(A, congruence(B, X)) as Matrix;
    const cross = multiply(A, P, C.transpose()).add(multiply(B, X, D.transpose()));
    return flatten(stacked([congruence(C, P).add(congruence(D, X)).mul(weights[0]), multiply(ahead, cross)]));
  };
}

/** A source's effect for each entry of its covariance, row by row, in `units` that make each variance's effect 1 long. */
function effectsOf(system: StateSpace, weights: readonly number[]): { effects: Matrix; units: number[] } {
  const [size, effectOf] = [system.B.columns, implied(system, weights)];
  const pair = (i: number, j: number): Float64Array =>
    effectOf(tabulate(size, size, (r, c) => (Number(r === i && c === j) + Number(r === j && c === i)) / 2));
  const lower = Array.from({ length: size }, (_, i) => Array.from({ length: i + 1 }, (_, j) => pair(i, j)));
  const units = lower.map((row, i) => (row[i].some(Boolean) ? dot(row[i], row[i]) ** -0.25 : 0));
  const rows = units.flatMap((a, i) =>
    units.map((b, j) => lower[Math.max(i, j)][Math.min(i, j)].map((x) => a * b * x)),
  );
  return { effects: new Matrix(rows), units };
}

/** The covariance of each of several independent sources of noise, and the χ² that they leave unexplained. */
export function estimateCovariances(
  innovations: Innovations,
  { weighted, weights }: Autocovariances,
  sources: readonly Entry[],
  solver: Solver,
): { covariances: Matrix[]; unexplained: number } {
  const parts = sources.map((source) => effectsOf(innovations.errorSystem(source), weights));
  // Only the part of the log's autocovariances that some noise could cause bears on the answer.
  const basis = rangeBasis(stacked(parts.map(({ effects }) => effects)).transpose(), RANK_TOLERANCE);
  const target = apply(basis, weighted);

  const X = parts.map(({ units }) => symmetricVariable(units.length));
  const total = (terms: Expression[]): Expression => terms.reduce((sum, term) => sum.plus(term));
  const explained = total(
    parts.map(({ effects }, k) => matmul(multiplyTransposed(basis, effects), reshape(X[k], effects.rows, 1))),
  );
  const mismatch = sumSquares(explained.minus(target));
  const floors = parts.map(({ units }, k) => psd(X[k].minus(identityOf(units.length).times(FLOOR))));
  const result = solver.solve(minimize(mismatch.plus(total(X.map(trace)).times(TRACE_PRICE)), floors));

  if (result.status !== "optimal") throw new SolveError("noise covariances", result);
  const left = result.vector(explained.minus(target));
  return {
    covariances: parts.map(({ units }, k) => congruence(Matrix.diag(units), result.value(X[k]))),
    unexplained: dot(weighted, weighted) - dot(target, target) + dot(left, left),
  };
}
