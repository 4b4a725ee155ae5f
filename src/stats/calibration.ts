import { chiSquareThreshold } from "./distributions.js";
import { mean, quantile, variance } from "./summary.js";

/**
 * The level that a share `rate` of future values should exceed, from a sample of a sum-of-squares statistic:
 * the larger of the sample's own quantile, and that of the scaled χ² with its mean and variance (Box, 1954).
 * The first follows a heavy tail; the second reaches past the largest value seen.
 *
 * One more exceedance is allowed for than was seen, as in a conformal bound. Where neighbouring values share
 * samples, exceedances come in runs of about `cluster`, and it is one more run.
 */
export function calibratedLevel(values: ArrayLike<number>, rate: number, cluster = 1): number {
  const [centre, spread] = [mean(values), variance(values)];
  const empirical = quantile(values, Math.min(1, 1 - rate + cluster / values.length));
  if (!(spread > 1e-9 * centre ** 2)) return empirical;
  return Math.max(empirical, (spread / (2 * centre)) * chiSquareThreshold(rate, (2 * centre ** 2) / spread));
}
