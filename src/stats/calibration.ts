import { chiSquareThreshold } from "./distributions.js";
import { mean, quantile, rootMeanSquare, variance } from "./summary.js";

/**
 * The sample's own quantile, allowing for one more exceedance than was seen, as in a conformal bound. Where
 * neighbouring values share samples, exceedances come in runs of about `cluster`, and it is one more run.
 */
export function conformalLevel(values: ArrayLike<number>, rate: number, cluster: number): number {
  return quantile(values, Math.min(1, 1 - rate + cluster / values.length));
}

/**
 * The level that a share `rate` of future values should exceed, from a sample of a sum-of-squares statistic:
 * the larger of the sample's own quantile, and that of the scaled χ² with its mean and variance (Box, 1954).
 * The first follows a heavy tail; the second reaches past the largest value seen.
 */
export function calibratedLevel(values: ArrayLike<number>, rate: number, cluster = 1): number {
  const [centre, spread] = [mean(values), variance(values)];
  const empirical = conformalLevel(values, rate, cluster);
  if (!(spread > 1e-9 * centre ** 2)) return empirical;
  return Math.max(empirical, (spread / (2 * centre)) * chiSquareThreshold(rate, (2 * centre ** 2) / spread));
}

/** A series is cut into this many blocks to look for an odd one. */
const BLOCKS = 10;

/** The level of a series, but no more than `most` times what it is without the block of the largest mean square. */
export function withoutOddBlock(values: Float64Array, levelOf: (values: Float64Array) => number, most: number): number {
  const edge = (block: number): number => Math.round((block * values.length) / BLOCKS);
  if (values.length < 2 * BLOCKS) return levelOf(values);
  const sizes = Array.from({ length: BLOCKS }, (_, b) => rootMeanSquare(values.subarray(edge(b), edge(b + 1))));
  const odd = sizes.indexOf(Math.max(...sizes));
  const rest = values
    .slice()
    .copyWithin(edge(odd), edge(odd + 1))
    .subarray(0, values.length - edge(odd + 1) + edge(odd));
  return Math.min(levelOf(values), most * levelOf(rest));
}
