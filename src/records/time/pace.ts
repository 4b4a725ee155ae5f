import { mean, median } from "../../stats/summary.js";

/** No rate is known better than this, relatively. */
const FINEST_RATE = 1e-6;
/** A span is off by the rounding at both its ends. */
const SPREADS = 2;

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

/** Stamps are coarser than the sampling if more than this share of them repeat. Fewer are rows logged twice. */
const COARSE = 0.05;

function isCoarse(steps: readonly number[]): boolean {
  return steps.filter((step) => step === 0).length > COARSE * steps.length;
}

/** Steps in which the rows under one stamp share the step that follows it. */
function sharedOut(steps: readonly number[]): number[] {
  const shared: number[] = [];
  let rows = 1;
  for (const step of steps) {
    if (step === 0) rows++;
    else {
      for (let k = 0; k < rows; k++) shared.push(step / rows);
      rows = 1;
    }
  }
  return shared;
}

/** The steps that are not gaps: those near the median, or all short ones where most are not near it. */
function ordinarySteps(steps: readonly number[]): number[] {
  const forward = (isCoarse(steps) ? sharedOut(steps) : steps).filter((step) => step > 0);
  const middle = median(forward);
  const near = forward.filter((step) => Math.abs(step - middle) <= 0.6 * middle);
  const short = forward.filter((step) => step <= 2.5 * middle);
  return near.length >= 0.8 * short.length ? near : short;
}

/** The sampling interval behind some steps, or NaN if time never advances. Rounding and jitter do not bias it. */
export function usualStep(steps: readonly number[]): number {
  return mean(ordinarySteps(steps));
}

/**
 * Samples per second, with no more digits than the stamps can show: the steps add up to a span that is uncertain by
 * as much as one of them varies.
 */
export function rateOf(steps: readonly number[]): number | undefined {
  const ordinary = ordinarySteps(steps);
  const step = mean(ordinary);
  if (!(step > 0 && Number.isFinite(step + 1 / step))) return undefined;
  const spread = ordinary.reduce((most, other) => Math.max(most, Math.abs(other - step)), isCoarse(steps) ? step : 0);
  const doubt = Math.max(FINEST_RATE, (SPREADS * spread) / (step * ordinary.length));
  const errorOf = (rate: number): number => Math.abs(rate * step - 1);
  for (let digits = 1; ; digits++) {
    const rates = [Number((1 / step).toPrecision(digits)), 1 / Number(step.toPrecision(digits))];
    const [rate] = rates.sort((a, b) => errorOf(a) - errorOf(b));
    if (errorOf(rate) <= doubt) return rate;
  }
}

/** Whether time mostly falls from row to row. */
export function falls(steps: readonly number[]): boolean {
  return steps.filter((step) => step < 0).length > 4 * steps.filter((step) => step > 0).length;
}
