import { Matrix } from "../../src/linalg/matrix.js";
import { apply, dot, gram } from "../../src/linalg/products.js";
import { symmetricEigen } from "../../src/linalg/spectral.js";
import { calibratedLevel } from "../../src/stats/calibration.js";
import { fisherThreshold } from "../../src/stats/distributions.js";
import { mean, variance } from "../../src/stats/summary.js";

/** The share of variance that the kept components explain. */
const EXPLAINED = 0.9;

/**
 * The usual baseline: principal components of the standardised channels, alarming when Hotelling's T² or the squared
 * prediction error Q passes its limit, each at half of the rate. The suspect is the largest contribution to Q, and
 * a sensor's fault is the reconstruction that makes T² and Q together least.
 */
export function fitPca(columns: readonly Float64Array[], rate = 0.01) {
  const [centre, scale] = [columns.map(mean), columns.map((column) => Math.sqrt(variance(column)) || 1)];
  const rowsOf = (data: readonly Float64Array[]): number[][] =>
    Array.from(data[0], (_, t) => data.map((column, i) => (column[t] - centre[i]) / scale[i]));
  const healthy = rowsOf(columns);
  const n = healthy.length;
  const { values, vectors } = symmetricEigen(gram(new Matrix(healthy).transpose()).div(n - 1));
  let kept = 0;
  for (let sum = 0; sum < EXPLAINED * values.length && kept < values.length - 1; ) sum += values[kept++];

  const basis = vectors.transpose();
  const split = (row: number[]) => {
    const scores = apply(basis, row);
    const residual = apply(
      vectors,
      scores.map((score, i) => (i < kept ? 0 : score)),
    );
    return { scores, residual, t2: scores.slice(0, kept).reduce((sum, score, i) => sum + score ** 2 / values[i], 0) };
  };
  const t2Limit = ((kept * (n * n - 1)) / (n * (n - kept))) * fisherThreshold(rate / 2, kept, n - kept);
  const qLimit = calibratedLevel(
    healthy.map(split).map(({ residual }) => dot(residual, residual)),
    rate / 2,
  );
  const weights = values.map((value, i) => (i < kept ? 1 / (value * t2Limit) : 1 / qLimit));

  return (data: readonly Float64Array[]) =>
    rowsOf(data).map((row) => {
      const { scores, residual, t2 } = split(row);
      const sizes = residual.map(Math.abs);
      const reconstruct = (channel: number): number => {
        const weighted = vectors.getRow(channel).map((entry, i) => entry * weights[i]);
        return (scale[channel] * dot(weighted, scores)) / dot(weighted, vectors.getRow(channel));
      };
      return {
        alarm: t2 > t2Limit || dot(residual, residual) > qLimit,
        suspect: sizes.indexOf(Math.max(...sizes)),
        reconstruct,
      };
    });
}
