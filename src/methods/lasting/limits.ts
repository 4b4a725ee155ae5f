import { dot } from "../../linalg/products.js";
import { withoutOddBlock } from "../../stats/calibration.js";
import { fisherThreshold } from "../../stats/distributions.js";
import { mean, rootMeanSquare } from "../../stats/summary.js";
import type { Relation } from "./gains.js";
import { CLIP, QUICK, SLOW } from "./gains.js";

/** The limits on one relation's averages, from its residuals on samples that it was not fitted to. */

/** No limit is below this share of the channel's standard deviation: relations that look exact still move. */
const FLOOR = 0.06;
/** A limit is at least this many times what all but this share of the healthy averages stayed below. */
const TAIL_MARGIN = 1.5;
const TAIL_SHARE = 0.002;
/** The limit on the scatter gets this margin too, since the size of noise is less steady than its mean. */
const SCATTER_MARGIN = 1.2;
/** A log of N samples is taken to hide a wander of level whose variance is this many times the residual's over N. */
const HIDDEN_WANDER = 12;
/** Student's t gets this share of an average's effective sample size as its degrees of freedom, and this many more. */
const DEGREES_SHARE = 1 / 2;
const LEAST_DEGREES = 2;
/** One odd block may raise a limit to this many times what the others need. */
const ODD_BLOCK = 1.3;
/** Autocorrelations are taken on about this many values at most, and on every so many at least. */
const MOST_VALUES = 2000;
const LEAST_STRIDE = 4;

/** Held-out residuals in order of time, and where among them the averages start afresh. */
export interface ResidualSeries {
  values: Float64Array;
  starts: readonly number[];
}

/** The exponential average from zero. */
function averaged(values: Float64Array, starts: readonly number[], pole: number): Float64Array {
  const averages = new Float64Array(values.length);
  for (const [i, start] of starts.entries()) {
    const end = starts[i + 1] ?? values.length;
    for (let t = start, level = 0; t < end; t++) averages[t] = level = pole * level + (1 - pole) * values[t];
  }
  return averages;
}

/** How many independent values a series is worth, by the sum of its first positive autocorrelations about `level`. */
export function effectiveCount(values: Float64Array, level = 0): number {
  const stride = Math.max(LEAST_STRIDE, Math.ceil(values.length / MOST_VALUES));
  const some = new Float64Array(Math.ceil(values.length / stride));
  for (let i = 0; i < some.length; i++) some[i] = values[i * stride] - level;
  const power = dot(some, some);
  let time = 1;
  for (let lag = 1; lag < some.length / 4; lag++) {
    const correlation = dot(some.subarray(lag), some) / power;
    if (!(correlation > 0)) break;
    time += 2 * correlation;
  }
  return some.length / time;
}

/** What |centre + deviation| should exceed with probability `rate`: Student's bound, or a margin over the tail seen. */
function bound(deviations: Float64Array, centre: number, hidden: number, rate: number): number {
  const level = mean(deviations);
  const moves = Math.sqrt(Math.max(0, rootMeanSquare(deviations) ** 2 - level ** 2));
  const degrees = LEAST_DEGREES + DEGREES_SHARE * effectiveCount(deviations, level);
  const spread = Math.hypot(moves, hidden) * Math.sqrt(fisherThreshold(rate, 1, degrees));
  const student = Math.abs(centre + level) + spread;
  const beyond: number[] = [];
  for (let t = 0; t < deviations.length; t++) {
    const limit = TAIL_MARGIN * Math.abs(centre + deviations[t]);
    if (limit > student) beyond.push(limit);
  }
  return (
    Float64Array.from(beyond)
      .sort()
      .at(-1 - Math.floor(TAIL_SHARE * deviations.length)) ?? student
  );
}

/** `rate` is the share of false alarms that this relation may give. */
export function limitsOf(
  { values, starts }: ResidualSeries,
  rate: number,
): Pick<Relation, "sd" | "scatter" | "limits"> {
  const sd = rootMeanSquare(values);
  const hidden = sd * Math.sqrt(HIDDEN_WANDER / values.length);
  const limit = (deviations: Float64Array, centre = 0): number =>
    withoutOddBlock(deviations, (some) => bound(some, centre, hidden, rate), ODD_BLOCK);
  const clip = CLIP * Math.max(FLOOR, limit(averaged(values, starts, QUICK)));
  const clipped = new Float64Array(values.length);
  for (let t = 0; t < values.length; t++) clipped[t] = Math.max(-clip, Math.min(clip, values[t]));
  const slow = averaged(clipped, starts, SLOW);
  const distances = new Float64Array(values.length);
  for (let t = 0; t < values.length; t++) distances[t] = Math.abs(clipped[t] - slow[t]);
  const scatter = mean(distances);
  for (let t = 0; t < values.length; t++) distances[t] -= scatter;
  const excess = averaged(distances, starts, SLOW);
  return {
    sd,
    scatter,
    limits: {
      quick: Math.max(FLOOR, limit(averaged(clipped, starts, QUICK))),
      slow: Math.max(FLOOR, limit(slow)),
      scatter: Math.max(FLOOR, SCATTER_MARGIN * limit(excess, scatter)),
    },
  };
}
