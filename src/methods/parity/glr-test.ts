import { dot } from "../../linalg/products.js";
import { chiSquareThreshold, noncentralChiSquareTail } from "../../stats/distributions.js";
import { type FaultEffect, faultDirections, type ResidualTest } from "./residual.js";

/**
 * The generalised likelihood ratio test of Törnqvist and Gustafsson (2006), eq. (25) and (36): the squared length of
 * the white residual's projection onto what the faults can cause. By eq. (37) it is χ² with a degree of freedom for
 * each direction, and under a fault its noncentrality is the squared length of the projected mean.
 */
export function glrTest(faults: readonly FaultEffect[], falseAlarmRate: number, basis?: number): ResidualTest {
  const directions = faultDirections(faults, basis);
  const degrees = Math.max(1, directions.rows);
  const thresholdFor = (rate: number): number => chiSquareThreshold(rate, degrees);
  return {
    directions,
    evaluation: "squares",
    span: 1,
    threshold: thresholdFor(falseAlarmRate),
    thresholdFor,
    detectionRate: (mean, threshold) => noncentralChiSquareTail(threshold, degrees, dot(mean, mean)),
  };
}
