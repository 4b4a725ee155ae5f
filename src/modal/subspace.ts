/** Covariance-driven subspace identification: Basseville, Abdelghani and Benveniste (1997), §2 and §4.3. */
import { QrDecomposition } from "ml-matrix";
import { solveLower, solveUpper, whitener } from "../linalg/cholesky.js";
import { identity, Matrix, sideBySide, slice, stacked, tabulate } from "../linalg/matrix.js";
import { multiply, multiplyTransposed } from "../linalg/products.js";
import { pseudoInverse, type Svd, scaleColumns, svd } from "../linalg/spectral.js";
import { type Covariances, projectSegments } from "./covariance-stream.js";

/** Canonical variates (27), balanced realisation, or instrumental variables (80). */
export const WEIGHTINGS = ["cva", "br", "iv"] as const;
export type Weighting = (typeof WEIGHTINGS)[number];

/**
 * Share of the variance added to the diagonal before whitening, so that noise-free or repeated channels can be
 * used.
 */
const RIDGE = 1e-8;
/** Samples are scaled to about unit variance. The ridge takes a variance below this as this. */
const STILL = 1e-6;

/** W₁·H·W₂ᵀ = U·diag(values)·Vᵀ, eq. (39). Both weights are lower triangular. */
export interface WeightedHankel extends Svd {
  covariances: Covariances;
  weighting: Weighting;
  W1: Matrix;
  W2: Matrix;
  weighted: Matrix;
}

/** A model of one order, as the subspace in which the columns of its observability matrix lie. */
export interface Subspace {
  /** SᵀW₁ of eq. (22): kernel·o = 0 for every o in the subspace. */
  kernel: Matrix;
  /** A right inverse of the Hankel matrix on the subspace: H·dual·o = o. */
  dual: Matrix;
  /** W₁: the length of o is ‖metric·o‖. */
  metric: Matrix;
}

/** x⁺ = F·x, y = H·x */
export interface Realisation {
  F: Matrix;
  H: Matrix;
}

/** W₁ and W₂: eq. (27) for CVA, and otherwise the identity. */
export function hankelWeights({ past, future }: Covariances, weighting: Weighting): { W1: Matrix; W2: Matrix } {
  const weight = (T: Matrix): Matrix => {
    if (weighting !== "cva") return identity(T.rows);
    const ridge = RIDGE * Math.max(T.trace() / T.rows, STILL);
    return whitener(identity(T.rows).mul(ridge).add(T), "The covariance of the samples");
  };
  return { W1: weight(future), W2: weight(past) };
}

export function weightedHankel(covariances: Covariances, weighting: Weighting): WeightedHankel {
  const { W1, W2 } = hankelWeights(covariances, weighting);
  const weighted = multiplyTransposed(multiply(W1, covariances.hankel), W2);
  return { covariances, weighting, W1, W2, weighted, ...svd(weighted) };
}

/** The Yule–Walker equations (80) for at least `order` states, as Aᵀ·earlier = next. */
export function yuleWalker({ hankel, channels }: Covariances, order: number): { earlier: Matrix; next: Matrix } {
  const states = Math.ceil(order / channels) * channels;
  return {
    earlier: slice(hankel, 0, 0, states, hankel.columns),
    next: slice(hankel, states, 0, channels, hankel.columns),
  };
}

/** The state-space form of the autoregression Aᵀ = (A_p … A₁), eq. (5). */
export function companion(At: Matrix): Realisation {
  const [r, n] = [At.rows, At.columns];
  return { F: stacked([slice(identity(n), r, 0, n - r, n), At]), H: slice(identity(n), 0, 0, r, n) };
}

export function subspaceOf({ covariances, weighting, W1, W2, U, values, V }: WeightedHankel, order: number): Subspace {
  const rows = U.rows;
  if (weighting === "iv") {
    const { earlier, next } = yuleWalker(covariances, order);
    const inverse = pseudoInverse(earlier);
    const r = next.rows;
    return {
      kernel: sideBySide([multiply(next, inverse), identity(r).neg(), new Matrix(r, rows - earlier.rows - r)]),
      dual: sideBySide([inverse, new Matrix(rows, rows - earlier.rows)]),
      metric: W1,
    };
  }
  const rotated = multiply(U.transpose(), W1);
  const inverses = values.map((value) => (value > 0 ? 1 / value : 0));
  return {
    kernel: slice(rotated, order, 0, rows - order, rows),
    dual: multiply(
      W2.transpose(),
      scaleColumns(slice(V, 0, 0, rows, order), inverses),
      slice(rotated, 0, 0, order, rows),
    ),
    metric: W1,
  };
}

/** The observability matrix W₁⁻¹·U·D^½ of eq. (16). */
function observabilityOf({ W1, U, values }: WeightedHankel, order: number): Matrix {
  return solveLower(W1, scaleColumns(slice(U, 0, 0, U.rows, order), values.map(Math.sqrt)));
}

/** The two sides of the shift equation (17), upper·F = lower. */
export function shiftEquation(O: Matrix, channels: number): { upper: Matrix; lower: Matrix } {
  const rows = O.rows - channels;
  return { upper: slice(O, 0, 0, rows, O.columns), lower: slice(O, channels, 0, rows, O.columns) };
}

/** The least-squares model of each order. One QR factorisation serves all, since its leading blocks are nested. */
export function realisations(hankel: WeightedHankel, orders: readonly number[]): Realisation[] {
  const { covariances } = hankel;
  if (hankel.weighting === "iv") {
    return orders.map((order) => {
      const { earlier, next } = yuleWalker(covariances, order);
      return companion(multiply(next, pseudoInverse(earlier)));
    });
  }
  const O = observabilityOf(hankel, Math.max(...orders));
  const { upper, lower } = shiftEquation(O, covariances.channels);
  const { orthogonalMatrix: Q, upperTriangularMatrix: R } = new QrDecomposition(upper);
  const projected = multiply(Q.transpose(), lower);
  return orders.map((n) => ({
    F: solveUpper(
      tabulate(n, n, (i, j) => R.get(j, i)),
      slice(projected, 0, 0, n, n),
    ),
    H: slice(O, 0, 0, covariances.channels, n),
  }));
}

/** A mode this predictable is believed however uneven the record is. */
const SURE_CORRELATION = 0.8;

/**
 * The canonical correlation that noise alone does not reach in `count` windows. At one frequency the whitened Hankel
 * matrix of white noise acts like an r×r complex Gaussian matrix times √(lags/count), whose norm is about 2√r; 2 more
 * covers the search over frequencies.
 */
export function noiseLevel(channels: number, lags: number, count: number): number {
  return Math.min(SURE_CORRELATION, Math.sqrt(lags / count) * (2 * Math.sqrt(channels) + 2));
}

/**
 * `noiseLevel` for this record. Noise whose level varies counts as fewer windows, by as much as the segments
 * scatter.
 */
export function noiseCorrelation({ covariances, W1, W2 }: WeightedHankel): number {
  const { channels, lags, count } = covariances;
  // The last rows of a triangular whitener are prediction errors, which are white whatever the modes are.
  const last = (W: Matrix): Matrix => slice(W, W.rows - channels, 0, channels, W.columns);
  const scatter = projectSegments(covariances, last(W1), last(W2).transpose()).norm() ** 2;
  return noiseLevel(channels, lags, Math.min(count, channels ** 2 / scatter));
}

/** The number of canonical correlations above `noise`, up to what leaves half the rows for the kernel. */
export function significantOrder({ values }: WeightedHankel, noise: number): number {
  return Math.min(Math.floor(values.length / 2), values.filter((value) => value > noise).length);
}
