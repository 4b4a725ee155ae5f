import { normalTail, solveFalling } from "./distributions.js";

/** Closer than this to the mean, in standard deviations, the saddlepoint formula is 0/0. */
const NEAR_MEAN = 1e-3;

/**
 * P(Σ xᵢ² > level) for independent xᵢ ~ N(meansᵢ, variancesᵢ); a variance may be 0.
 * Barndorff-Nielsen's saddlepoint formula. Its error is relative, so far tails are about as good as near ones:
 * a few per cent of the tail for one term, and less for more.
 */
export function sumOfSquaresTail(level: number, variances: readonly number[], means: readonly number[] = []): number {
  const largest = variances.reduce((a, b) => Math.max(a, b), 0);
  const sum = (s: number, term: (variance: number, square: number, d: number) => number): number =>
    variances.reduce((total, variance, i) => total + term(variance, (means[i] ?? 0) ** 2, 1 - 2 * s * variance), 0);
  // The cumulant generating function and its first two derivatives.
  const K = (s: number): number => sum(s, (_, square, d) => (s * square) / d - Math.log(d) / 2);
  const K1 = (s: number): number => sum(s, (variance, square, d) => variance / d + square / d ** 2);
  const K2 = (s: number): number =>
    sum(s, (variance, square, d) => (2 * variance * (variance + (2 * square) / d)) / d ** 2);
  if (level <= sum(0, (variance, square) => (variance > 0 ? 0 : square))) return 1;
  const margin = NEAR_MEAN * Math.sqrt(K2(0));
  const x = Math.abs(level - K1(0)) < margin ? K1(0) + margin : level;
  const saddle = (d: number): number => (1 - d) / (2 * largest);
  const s = saddle(solveFalling((d) => K1(saddle(d)), x));
  const w = Math.sign(s) * Math.sqrt(2 * (s * x - K(s)));
  return normalTail(w + Math.log((s * Math.sqrt(K2(s))) / w) / w);
}
