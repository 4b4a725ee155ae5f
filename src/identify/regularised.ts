import { tryCholesky } from "../linalg/cholesky.js";
/** VARX fits that stay sound on short, collinear or drifting records. The data are centred and scaled. */
import { identity, type Matrix, tabulate } from "../linalg/matrix.js";
import { apply, congruence, multiply } from "../linalg/products.js";
import { pseudoInverse, symmetricFunction } from "../linalg/spectral.js";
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

/** Steady gains below this share of the largest are zero. */
const LEAST_STEADY_GAIN = 1e-6;
/** A resting offset above this many standard deviations is not small. */
const LARGEST_OFFSET = 0.05;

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

/**
 * A small change of each channel's offset that puts the origin at rest for the plant, so that the model needs no
 * intercept. The record's mean misses that by its first and last samples, which matters when the noise is tiny.
 * Zero where no small change would do, as for a trend.
 */
export function restingOffset(moments: Moments, shape: VarxShape, regularisation: Regularisation): number[] {
  const { channels, count, sums, products } = moments;
  const centred = tabulate(sums.length, sums.length, (i, j) => products.get(i, j) - (sums[i] * sums[j]) / count);
  const E = errorWeights(
    shape,
    fitMarkovParameters({ ...moments, products: centred }, shape, penaltyOf(shape, regularisation)),
  );
  const steady = multiply(
    E,
    tabulate(sums.length, channels, (i, j) => Number(i % channels === j)),
  );
  const offset = apply(pseudoInverse(steady, LEAST_STEADY_GAIN), apply(E, sums)).map((total) => total / count);
  return offset.map((value, i) =>
    Math.hypot(...offset) < LARGEST_OFFSET && !regularisation.constant.includes(i) ? value : 0,
  );
}

/** Relations that are nearly exact in a log seldom stay so. No innovation is taken to be smaller than this, in any direction. */
const LEAST_INNOVATION = 0.02;
/** Nor may a prediction lean on differences smaller than this: every value is fitted as if it had this much more noise. */
const LEAST_NOISE = 0.01;

/** The model that a detector tests against. */
export function fitForDetection(moments: Moments, shape: VarxShape, regularisation: Regularisation): VarxModel {
  const products = moments.products.clone();
  for (let i = 0; i < products.rows; i++) products.set(i, i, products.get(i, i) + moments.count * LEAST_NOISE ** 2);
  const model = fitRegularised({ ...moments, products }, shape, regularisation);
  const covariance = model.innovationCovariance;
  if (
    tryCholesky(
      identity(covariance.rows)
        .mul(-(LEAST_INNOVATION ** 2))
        .add(covariance),
    )
  )
    return model;
  return {
    ...model,
    innovationCovariance: symmetricFunction(covariance, (value) => Math.max(value, LEAST_INNOVATION ** 2)),
  };
}
