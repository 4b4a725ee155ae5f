import { z } from "zod";
import { BRIEF_DROPOUT } from "../core/limits.js";
import { positiveNumber } from "../core/schema.js";
import type { SignalRecord } from "../records/record.js";
import { channelStatistics } from "./channel-statistics.js";

/** How each channel behaved as an instrument while healthy: how long it held a value or was missing, and its grid. */

export const sensorProfileSchema = z.object({
  /** Its extremes, where a valve or a pump may rest for long. */
  least: z.number(),
  most: z.number(),
  /** Its smallest change. */
  step: z.number().min(0),
  /** It is dead once it is missing from more samples in a row than this. */
  dead: positiveNumber(),
  /** It is frozen once it has had one value for more samples than this: at an extreme, elsewhere, then for each of `BANDS`. */
  frozen: z.array(positiveNumber()).length(7),
});
export type SensorProfile = z.infer<typeof sensorProfileSchema>;

/** Steps, in standard deviations, to which later data may be rounded. Rounded values are held for longer. */
export const BANDS = [1 / 64, 1 / 16, 1 / 4, 1, 4];
/** A limit that is never reached. */
export const NEVER = 1e15;
/** A channel is frozen after this multiple of its longest healthy hold, and this many samples more. */
const HOLD_MULTIPLE = 4;
const HOLD_MARGIN = 10;
/** A log sets no bound on holds that are longer than this share of it. */
const UNBOUNDED_SHARE = 1 / 20;

/** The largest power of ten, up to `most`, of which the value is a multiple. */
export function decimalStep(value: number, most: number): number {
  let step = 1;
  while (step > 1e-300 && (step > most || !isMultiple(value, step))) step /= 10;
  return step;
}

export function isMultiple(value: number, step: number): boolean {
  const count = Math.abs(value / step);
  return Math.abs(count - Math.floor(count + 0.5)) <= 1e-6 + 1e-12 * count && (count > 0.5 || value === 0);
}

/** The most samples in a row that stay within a band of this width, among those whose value `counts`. 0 if none does. */
function longestStay(values: Float64Array, width: number, counts?: (value: number) => boolean): number {
  let longest = 0;
  for (let from = 0, to = 1; from < values.length; from = to++) {
    let low = values[from];
    let high = low;
    for (; to < values.length && values[to] - low <= width && high - values[to] <= width; to++) {
      if (values[to] < low) low = values[to];
      if (values[to] > high) high = values[to];
    }
    if (to - from > longest && (counts?.(low) ?? true)) longest = to - from;
  }
  return longest;
}

/** A channel's values end to end, without what is missing: a hold goes on across a gap. */
function readingsOf(records: readonly SignalRecord[], channel: number): Float64Array {
  const values = new Float64Array(records.reduce((sum, record) => sum + record.rows, 0));
  let count = 0;
  for (const { columns, rows } of records) {
    const column = columns[channel];
    for (let row = 0; row < rows; row++) if (Number.isFinite(column[row])) values[count++] = column[row];
  }
  return values.subarray(0, count);
}

/** The most rows in a row from which this channel was missing while another was not. */
function longestDropout(records: readonly SignalRecord[], channel: number): number {
  let longest = 0;
  for (const { columns, rows } of records) {
    for (let row = 0, length = 0; row < rows; row++) {
      if (Number.isFinite(columns[channel][row])) length = 0;
      else if (columns.some((column) => Number.isFinite(column[row]))) longest = Math.max(longest, ++length);
    }
  }
  return longest;
}

/** From the records as they were logged. An input may be held for as long as its operator likes. */
export function sensorProfiles(
  records: readonly SignalRecord[],
  scales: readonly number[],
  inputs: number,
  earlier?: readonly SensorProfile[],
): SensorProfile[] {
  return scales.map((scale, channel) => {
    const values = readingsOf(records, channel);
    const [survey] = channelStatistics([[values]]);
    const old = earlier?.[channel];
    const [least, most] = [
      Math.min(survey.least, old?.least ?? Infinity),
      Math.max(survey.most, old?.most ?? -Infinity),
    ];
    const limit = (width: number, counts?: (value: number) => boolean): number => {
      const hold = channel < inputs ? Infinity : longestStay(values, width, counts);
      return hold === 0 || hold > Math.max(1, UNBOUNDED_SHARE * values.length)
        ? NEVER
        : HOLD_MULTIPLE * hold + HOLD_MARGIN;
    };
    const frozen = [
      limit(0),
      limit(0, (value) => value !== least && value !== most),
      ...BANDS.map((band) => limit(band * scale)),
    ];
    const step = survey.smallestChange || decimalStep(least, 1);
    return {
      least,
      most,
      step: Math.min(step, old?.step ?? Infinity),
      dead: Math.max(BRIEF_DROPOUT, 2 * longestDropout(records, channel), old?.dead ?? 0),
      frozen: frozen.map((count, i) => Math.max(count, old?.frozen[i] ?? 0)),
    };
  });
}
