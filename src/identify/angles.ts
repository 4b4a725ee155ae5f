import { z } from "zod";
import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { wholeNumber } from "../core/schema.js";
import type { SignalRecord } from "../records/record.js";
import { mean } from "../stats/summary.js";

/** Channels that wrap at 360°. Each is watched as its difference from a reference, which never wraps. */

/** Where it has a `group`, the reference follows that group's channels round; otherwise it stays at `centre`. */
export const angleSchema = z.object({
  channel: wholeNumber(0, LIMITS.channels - 1),
  /** Its mean direction, from zero or from the first channel of its group. */
  centre: z.number(),
  group: wholeNumber(0, LIMITS.channels - 1).optional(),
});
export type Angle = z.infer<typeof angleSchema>;

/** A moving reference closes this share of its distance each sample, and never lags by more than `MOST_LAG` degrees. */
export const FOLLOWING = 0.05;
export const MOST_LAG = 90;
/** Two angles turn together if the mean resultant length of their difference is at least this. */
const TOGETHER = 0.8;
const RADIANS = Math.PI / 180;

/** The same direction, from −180° to 180°. */
export function wrapped180(degrees: number): number {
  return degrees - 360 * Math.floor(degrees / 360 + 0.5);
}

export class Unwrapper {
  /** Per angle: the reference of the group that it leads, then whether that is known. */
  readonly state: Float64Array;
  /** Per angle: the direction that its latest value is measured from. */
  readonly origins: Float64Array;

  constructor(private readonly angles: readonly Angle[]) {
    if (angles.some(({ group }, i) => group !== undefined && group > i)) throw new InputError("An angle has no group.");
    this.state = new Float64Array(2 * angles.length);
    this.origins = new Float64Array(angles.length);
  }

  /** Replaces each angle of a sample. A group's reference is moved by the first of its channels that has a value. */
  unwrap(sample: Float64Array): void {
    const { angles, state, origins } = this;
    for (let i = 0; i < angles.length; i++) {
      const { channel, centre, group } = angles[i];
      if (group !== undefined && !state[2 * group + 1] && !Number.isNaN(sample[channel])) {
        state[2 * group] = sample[channel] - centre;
        state[2 * group + 1] = 1;
      }
      origins[i] = centre + (group === undefined ? 0 : state[2 * group]);
      sample[channel] = wrapped180(sample[channel] - origins[i]);
    }
    for (let group = 0; group < angles.length; group++) {
      let i = group;
      while (i < angles.length && (angles[i].group !== group || Number.isNaN(sample[angles[i].channel]))) i++;
      if (i === angles.length) continue;
      const ahead = sample[angles[i].channel];
      const lag = Math.max(-MOST_LAG, Math.min(MOST_LAG, (1 - FOLLOWING) * ahead));
      state[2 * group] = wrapped180(state[2 * group] + ahead - lag);
    }
  }

  interrupt(): void {
    this.state.fill(0);
  }
}

function circularMean(values: readonly number[]): { centre: number; length: number } {
  const known = values.filter(Number.isFinite);
  const [x, y] = [Math.cos, Math.sin].map((part) => mean(known.map((value) => part(RADIANS * value))));
  return { centre: Math.atan2(y, x) / RADIANS || 0, length: Math.hypot(x, y) };
}

/** An angle that keeps to one half of the circle gets a fixed reference; those that go round together share one. */
export function planAngles(records: readonly SignalRecord[], channels: readonly number[]): Angle[] {
  const series = channels.map((channel) => records.flatMap((record) => Array.from(record.columns[channel])));
  const angles: Angle[] = [];
  for (const [i, channel] of channels.entries()) {
    const { centre } = circularMean(series[i]);
    const goesRound = series[i].some((value) => Math.abs(wrapped180(value - centre)) > MOST_LAG);
    const fromLeaders = angles.map(({ group }, j) =>
      group === j ? circularMean(series[i].map((value, t) => value - series[j][t])) : undefined,
    );
    const leader = fromLeaders.findIndex((difference) => difference && difference.length >= TOGETHER);
    if (!goesRound) angles.push({ channel, centre });
    else angles.push({ channel, centre: fromLeaders[leader]?.centre ?? 0, group: leader < 0 ? i : leader });
  }
  return angles;
}

export function withAnglesUnwrapped(record: SignalRecord, angles: readonly Angle[]): SignalRecord {
  if (angles.length === 0) return record;
  const unwrapper = new Unwrapper(angles);
  const columns = record.columns.map((column, c) =>
    angles.some(({ channel }) => channel === c) ? column.slice() : column,
  );
  const [sample, breaks] = [new Float64Array(columns.length), new Set(record.breaks)];
  for (let row = 0; row < record.rows; row++) {
    if (breaks.has(row)) unwrapper.interrupt();
    for (const { channel } of angles) sample[channel] = columns[channel][row];
    unwrapper.unwrap(sample);
    for (const { channel } of angles) columns[channel][row] = sample[channel];
  }
  return { ...record, columns };
}

/** Whether a channel spans one turn in degrees, and its large jumps are all of nearly a whole turn. */
export function seemsToWrap(columns: readonly Float64Array[]): boolean {
  let [wraps, others] = [0, 0];
  for (const column of columns) {
    for (let t = 1; t < column.length; t++) {
      if (column[t] < -180 || column[t] > 360) return false;
      const jump = Math.abs(column[t] - column[t - 1]);
      if (jump > 300) wraps++;
      else if (jump > 120 && jump < 240) others++;
    }
  }
  return wraps > 4 * others;
}
