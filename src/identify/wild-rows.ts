import { sortedQuantile } from "../stats/summary.js";

/** Finds the few rows of a healthy log that are far from all the others: a start-up, a glitch, a code for no value. */

/** 0-based rows, from `from` up to but not including `to`, and the channel that stood out. */
export interface WildRows {
  channel: number;
  from: number;
  to: number;
}

type Stretch = Omit<WildRows, "channel">;

/** The usual values are all but this share at each end. */
const TAIL = 0.025;
/** A wild value is beyond them by this many times their span: about 14 standard deviations of Gaussian data. */
const FENCE = 3;
const NEAR_FENCE = 1;
/** What passes the nearer fence more often than this, or than once in so many rows, is the plant's own way. */
const FEW_TIMES = 10;
const ROWS_PER_TIME = 2000;
/** Values that are sorted to find the usual ones. */
const MOST_SORTED = 5000;

/** The least and greatest of the usual values of a series. */
function usualSpan(length: number, valueAt: (t: number) => number): { low: number; high: number } {
  const stride = Math.ceil(length / MOST_SORTED);
  const some = new Float64Array(Math.ceil(length / stride));
  let count = 0;
  for (let t = 0; t < length; t += stride) {
    some[count] = valueAt(t);
    if (Number.isFinite(some[count])) count++;
  }
  const sorted = some.subarray(0, count).sort();
  return { low: sortedQuantile(sorted, TAIL), high: sortedQuantile(sorted, 1 - TAIL) };
}

/** What passes the fence, if little else comes near it: a heavy tail is the plant's own way too. */
function wildOf(find: (values: Float64Array, fence: number) => Stretch[], values: Float64Array): Stretch[] {
  const near = find(values, NEAR_FENCE).length;
  return near > 0 && near <= Math.max(FEW_TIMES, values.length / ROWS_PER_TIME) ? find(values, FENCE) : [];
}

/** The stretches that pass the fence, each followed until it is back among the usual values. */
function excursions(values: Float64Array, fence: number): Stretch[] {
  const { low, high } = usualSpan(values.length, (t) => values[t]);
  const margin = fence * (high - low);
  const found: Stretch[] = [];
  const isUnusual = (t: number): boolean => values[t] < low || values[t] > high;
  for (let t = 0; margin > 0 && t < values.length; t++) {
    if (!(values[t] < low - margin || values[t] > high + margin)) continue;
    let from = t;
    while (isUnusual(from - 1)) from--;
    while (isUnusual(t)) t++;
    found.push({ from, to: t });
  }
  return found;
}

/** Single values that leave both their neighbours by a wild change, to the same side. A step does not. */
function spikes(values: Float64Array, fence: number): Stretch[] {
  const { low, high } = usualSpan(values.length - 1, (t) => values[t + 1] - values[t]);
  const margin = fence * (high - low);
  const found: Stretch[] = [];
  for (let t = 1; margin > 0 && t < values.length - 1; t++) {
    const rise = values[t] - values[t - 1];
    const fall = values[t] - values[t + 1];
    if (Math.min(rise, fall) > margin || Math.max(rise, fall) < -margin) found.push({ from: t, to: t + 1 });
  }
  return found;
}

/** Inputs are left alone: a large move of one is information. In order of rows, with overlaps joined. */
export function wildRows(columns: readonly Float64Array[], inputs: number): WildRows[] {
  const found = columns.flatMap((column, channel) =>
    channel < inputs
      ? []
      : [excursions, spikes].flatMap((find) => wildOf(find, column)).map((rows) => ({ channel, ...rows })),
  );
  const joined: WildRows[] = [];
  for (const rows of found.sort((a, b) => a.from - b.from)) {
    const last = joined.at(-1);
    if (last && rows.from <= last.to) last.to = Math.max(last.to, rows.to);
    else joined.push(rows);
  }
  return joined;
}
