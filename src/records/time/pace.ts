import { mean, median } from "../../stats/summary.js";

/** The differences between neighbours, leaving out those that touch a missing value. */
export function stepsOf(times: ArrayLike<number>): number[] {
  const steps: number[] = [];
  for (let i = 1; i < times.length; i++) {
    if (!Number.isNaN(times[i] - times[i - 1])) steps.push(times[i] - times[i - 1]);
  }
  return steps;
}

/** The share of the steps that are within `tolerance` of `step`, relatively. */
export function shareNear(steps: readonly number[], step: number, tolerance: number): number {
  return steps.filter((other) => Math.abs(other - step) <= tolerance * step).length / steps.length;
}

/**
 * The sampling interval behind some steps, or NaN if time never advances. It is the mean of the steps near their
 * median, which rounding and jitter do not bias; or, where stamps are too coarse for most steps to be near it,
 * the mean of all that are not gaps.
 */
export function usualStep(steps: readonly number[]): number {
  const forward = steps.filter((step) => step > 0);
  if (forward.length === 0) return NaN;
  const middle = median(forward);
  const near = forward.filter((step) => Math.abs(step - middle) <= 0.6 * middle);
  const ordinary = steps.filter((step) => step >= 0 && step <= 2.5 * middle);
  return mean(near.length >= 0.8 * ordinary.length ? near : ordinary);
}
