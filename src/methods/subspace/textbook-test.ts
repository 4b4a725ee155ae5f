/** The vibration test as Basseville, Abdelghani and Benveniste (1997) print it. */

import { inversePositive, whitener } from "../../linalg/cholesky.js";
import { flatten, identity, Matrix, sideBySide, slice, tabulate, unflatten } from "../../linalg/matrix.js";
import { apply, gram, multiply, multiplyTransposed } from "../../linalg/products.js";
import { leftNullSpace, pseudoInverse } from "../../linalg/spectral.js";
import type { Covariances } from "../../modal/covariance-stream.js";
import { modalColumn, normalised } from "../../modal/mode.js";
import type { TextbookGains, WatchedMode } from "./gains.js";
import { type Decision, inverseForm, placesFor } from "./mode-isolation.js";

/** The residual is vec(left·H·rightᵀ): left = T·SᵀW₁ and right = W₂ of eq. (55). */
export interface ResidualForm {
  left: Matrix;
  right: Matrix;
}

function columnsOf(modes: readonly WatchedMode[], lags: number): ReturnType<typeof modalColumn>[] {
  return modes.map((mode) => modalColumn(normalised(mode, mode.sensors[0]), mode.sensors, lags));
}

/** The observability matrix (89) in real form. */
export function modalObservability(modes: readonly WatchedMode[], lags: number): Matrix {
  return sideBySide(columnsOf(modes, lags).map(({ o }) => o));
}

/** BR and CVA: S is an orthonormal basis of the left kernel of W₁·O, eqs. (21) and (22). */
export function kernelForm(O: Matrix, W1: Matrix, W2: Matrix): ResidualForm {
  return { left: multiply(leftNullSpace(multiply(W1, O)), W1), right: W2 };
}

/** IV: (Aᵀ −I) of eq. (81). */
export function instrumentalForm(O: Matrix, channels: number): ResidualForm {
  const rows = O.rows - channels;
  const At = multiply(slice(O, rows, 0, channels, O.columns), pseudoInverse(slice(O, 0, 0, rows, O.columns)));
  return { left: sideBySide([At, identity(channels).neg()]), right: identity(O.rows) };
}

/** The mean of the estimating function (37), row by row. */
export function residualOf({ left, right }: ResidualForm, H: Matrix): Float64Array {
  return flatten(multiplyTransposed(multiply(left, H), right));
}

/** The Jacobian (72), one row per parameter: the residual of (∂O/∂θ)·O⁺·H, with ∂O/∂θ from eq. (90). */
export function jacobianOf(form: ResidualForm, modes: readonly WatchedMode[], H: Matrix, lags: number): Matrix {
  const C = multiply(pseudoInverse(modalObservability(modes, lags)), H);
  const rows = columnsOf(modes, lags).flatMap(({ derivatives: d }, mode) =>
    Array.from({ length: d.columns }, (_, j) => {
      // A parameter's imaginary part moves o by i times what its real part does.
      const change = tabulate(d.rows, 2, (i, part) =>
        j & 1 ? (part === 0 ? -d.get(i, j) : d.get(i, j - 1)) : d.get(i, j + part),
      );
      return residualOf(form, multiply(change, slice(C, 2 * mode, 0, 2, C.columns)));
    }),
  );
  return new Matrix(rows);
}

/**
 * Σ is the mean cross product of the residual (47) over the healthy record's segments (§4.2.4), about its mean κ
 * (§4.4). With I = MᵀΣ⁻¹M, the estimate I⁻¹MᵀΣ⁻¹·(residual − κ) has covariance I⁻¹/n, and its χ² is the test (50).
 * It is linear in H, so only that map is kept.
 */
export function designTextbookTest(
  { hankel, segments, segmentCounts, count, lags }: Covariances,
  modes: readonly WatchedMode[],
  form: ResidualForm,
): TextbookGains {
  const kappa = residualOf(form, hankel);
  const zetas = segments.map((segment, s) => {
    const n = segmentCounts[s];
    return residualOf(form, unflatten(hankel.rows, hankel.rows, segment)).map(
      (value, i) => (value * count - n * kappa[i]) / Math.sqrt(n),
    );
  });
  const W = whitener(gram(new Matrix(zetas).transpose()).div(segments.length - 1), "The residual's covariance");
  const whitened = multiplyTransposed(jacobianOf(form, modes, hankel, lags), W);
  const covariance = inversePositive(gram(whitened), "The modes' information matrix");
  const estimator = multiply(covariance, whitened, W);
  const gain = estimator.to2DArray().map((row) => {
    const weights = unflatten(form.left.rows, form.right.rows, row);
    return multiply(form.left.transpose(), weights, form.right).to1DArray();
  });
  return { kind: "textbook", gain, bias: apply(estimator, kappa), covariance: covariance.to2DArray() };
}

export function textbookTest(
  { hankel, count }: Covariances,
  modes: readonly WatchedMode[],
  gains: TextbookGains,
): Decision {
  const values = apply(new Matrix(gains.gain), flatten(hankel)).map((value, i) => value - gains.bias[i]);
  const covariance = new Matrix(gains.covariance).div(count);
  const places = placesFor(modes.map(({ sensors }) => 2 * sensors.length));
  return { statistic: inverseForm(covariance, values, places.flat()), deviation: { values, covariance, places } };
}
