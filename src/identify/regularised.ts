/** VARX fits that stay sound on short, collinear or drifting records. The data are centred and scaled. */
import { type Matrix, tabulate } from "../linalg/matrix.js";
import { congruence } from "../linalg/products.js";
import type { Moments } from "./moments.js";
import { fitMarkovParameters, fitVarx } from "./varx.js";
import { errorWeights, regressorCount, type VarxModel, type VarxShape } from "./varx-model.js";

export interface Regularisation {
  /** A coefficient at lag l is penalised by ridge·l², since distant lags matter less. */
  ridge: number;
  /** Channels that never moved. They predict nothing. */
  constant: number[];
  /** Directions in channel space along which any steady level counts as healthy. */
  drift: number[][];
  /** The least innovation variance of each output. */
  noiseFloor: number[];
}

/** A penalty that leaves a coefficient, and its uncertainty, at zero. */
const EXCLUDED = 1e60;
/** The weight of a drift direction's pseudo-observation, in whole records. */
const DRIFT_WEIGHT = 100;
/** Variance added to every innovation, so that exact copies of a channel leave Σe invertible. */
const JITTER = 1e-10;

function penaltyOf(shape: VarxShape, { ridge, constant }: Regularisation): number[] {
  const channels = shape.inputs + shape.outputs;
  return Array.from({ length: regressorCount(shape) }, (_, i) => {
    const lag = Math.max(1, shape.past - Math.floor(i / channels));
    return constant.includes(i % channels) ? EXCLUDED : ridge * lag * lag;
  });
}

/** Adds, heavily weighted, the observation that the plant rests at each drift direction: a unit root along it. */
function withDrift(moments: Moments, drift: readonly number[][]): Moments {
  if (drift.length === 0) return moments;
  const { channels: n, products, count } = moments;
  const outer = tabulate(n, n, (i, j) => DRIFT_WEIGHT * count * drift.reduce((sum, d) => sum + d[i] * d[j], 0));
  return {
    ...moments,
    products: tabulate(products.rows, products.rows, (i, j) => products.get(i, j) + outer.get(i % n, j % n)),
  };
}

/** A covariance of innovations, raised to the noise floors. */
export function floored(covariance: Matrix, { noiseFloor }: Regularisation): Matrix {
  return tabulate(covariance.rows, covariance.rows, (i, j) => {
    return i === j ? Math.max(covariance.get(i, i), noiseFloor[i]) + JITTER : covariance.get(i, j);
  });
}

export function fitRegularised(moments: Moments, shape: VarxShape, regularisation: Regularisation): VarxModel {
  const model = fitVarx(withDrift(moments, regularisation.drift), shape, penaltyOf(shape, regularisation));
  return { ...model, innovationCovariance: floored(model.innovationCovariance, regularisation) };
}

/** Σ e·eᵀ over `heldOut`, for the model fitted to `training`. */
export function heldOutScatter(
  training: Moments,
  heldOut: Moments,
  shape: VarxShape,
  regularisation: Regularisation,
): Matrix {
  const fitted = fitMarkovParameters(
    withDrift(training, regularisation.drift),
    shape,
    penaltyOf(shape, regularisation),
  );
  return congruence(errorWeights(shape, fitted), heldOut.products);
}
