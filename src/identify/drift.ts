/** Finds where a record is too short to show the level that a slow channel keeps. */
import { solveLower, tryCholesky } from "../linalg/cholesky.js";
import { identity, type Matrix, tabulate } from "../linalg/matrix.js";
import { congruence, multiply } from "../linalg/products.js";
import { symmetricEigen } from "../linalg/spectral.js";
import type { Moments } from "./moments.js";

/** Lagged differences in the Dickey–Fuller regression. */
const DIFFERENCES = 4;
/** The order of moments that the test can use. */
export const DRIFT_ORDER = DIFFERENCES + 1;
/** Dickey and Fuller's 5% point for one series. */
const RETURNS = -2.86;
/** A stricter one, for a combination that was fitted to the same data. */
const COMBINATION_RETURNS = -3.5;
/** Above this the series shows no pull towards its mean at all. */
const NO_PULL = -1;
/** A slow channel whose quarters hold more than this share of its variance is going somewhere. */
const WANDERING_SHARE = 0.2;

/** The moments of the series Σ_c weights[c]·Σ_lag taps[lag]·z_c(k − lag), one for each of `rows`. */
function filteredMoments(
  { channels, past, products }: Moments,
  rows: readonly { weights: readonly number[]; taps: readonly number[] }[],
): Matrix {
  const used = Array.from({ length: products.rows }, (_, j) => j).filter((j) =>
    rows.some(({ weights }) => weights[j % channels] !== 0),
  );
  const filters = tabulate(rows.length, used.length, (i, j) => {
    return rows[i].weights[used[j] % channels] * (rows[i].taps[past - Math.floor(used[j] / channels)] ?? 0);
  });
  return congruence(filters, products.selection(used, used));
}

/** The t-statistic of b in Δx(k) = b·x(k−1) + Σ aᵢ·Δx(k−i) + e(k), for the centred x = weightsᵀz. */
function dickeyFuller(moments: Moments, weights: readonly number[]): number {
  const difference = (lag: number): number[] => [...Array(lag).fill(0), 1, -1];
  const lags = Array.from({ length: Math.min(DIFFERENCES, moments.past - 1) }, (_, i) => difference(i + 1));
  const rows = [...lags, [0, 1], difference(0)].map((taps) => ({ weights, taps }));
  const L = tryCholesky(filteredMoments(moments, rows));
  // A series that is predicted exactly is a ramp or a sine, which the model follows as it is.
  if (!L) return -Infinity;
  const last = rows.length - 1;
  return (L.get(last, last - 1) / L.get(last, last)) * Math.sqrt(moments.count - last);
}

/** The share of a unit-variance channel's variance that lies between the means of the record's quarters. */
function shareBetween(quarters: readonly Moments[], channel: number): number {
  const count = quarters.reduce((sum, quarter) => sum + quarter.count, 0);
  return quarters.reduce((sum, quarter) => sum + quarter.sums[channel] ** 2 / quarter.count, 0) / count;
}

/**
 * Unit directions in channel space along which the record shows no level to return to. `moments` are of centred,
 * scaled data. Channels that drift together, such as two readings of one temperature, give one direction:
 * their difference does keep a level, and stays under watch.
 */
export function driftDirections(moments: Moments, quarters: readonly Moments[]): number[][] {
  if (moments.past === 0) return [];
  const axes = identity(moments.channels).to2DArray();
  const drifting = axes.filter((axis, channel) => {
    const t = dickeyFuller(moments, axis);
    return t > NO_PULL || (t > RETURNS && shareBetween(quarters, channel) > WANDERING_SHARE);
  });
  if (drifting.length <= 1) return drifting;

  // The slowest and quickest combinations: the eigenvectors of their differences' covariance against their own.
  const covariance = (taps: number[]): Matrix =>
    filteredMoments(
      moments,
      drifting.map((weights) => ({ weights, taps })),
    );
  const L = tryCholesky(covariance([1]).add(identity(drifting.length).mul(1e-9 * moments.count)));
  if (!L) return drifting;
  const W = solveLower(L, identity(L.rows));
  const { vectors } = symmetricEigen(congruence(W, covariance([1, -1])));
  const embed = tabulate(moments.channels, drifting.length, (i, j) => drifting[j][i]);
  const [combinations, patterns] = [multiply(embed, W.transpose(), vectors), multiply(embed, L, vectors)];
  return drifting.flatMap((_, i) => {
    if (dickeyFuller(moments, combinations.getColumn(i)) <= COMBINATION_RETURNS) return [];
    const pattern = patterns.getColumn(i);
    return [pattern.map((entry) => entry / Math.hypot(...pattern))];
  });
}
