import { z } from "zod";
import { InputError } from "../core/errors.js";
import { validated, wholeNumber } from "../core/schema.js";
import { brief, shellWord } from "../core/text.js";
import { channelsSchema } from "../methods/options.js";
import type { RecordLike } from "../records/arrays.js";
import { recordFrom } from "../records/arrays.js";
import type { SignalRecord } from "../records/record.js";
import { rowNumber } from "../records/record.js";
import { selectChannels, withRequested } from "../records/select.js";
import { ratesDiffer } from "../records/time/timeline.js";
import { mean, median } from "../stats/summary.js";
import type { Monitor } from "./monitor.js";
import type { RunOptions } from "./run.js";

/** Scores a monitor on a record whose faults are known. */

export interface EvaluateOptions extends Pick<RunOptions, "ignore"> {
  /** The channel that is 0 on healthy rows, an event's number on its rows, and missing on rows that are not to be scored. */
  labels: string | number;
  /** Healthy rows after an event that are not scored, while the plant recovers. Default: 20. */
  recovery?: number;
}

export interface EventScore {
  label: number;
  /** Its first and last samples, and how many rows it has. */
  start: number;
  end: number;
  rows: number;
  /** The share of its rows in alarm. */
  detection: number;
  /** Samples from its start to its first alarm; undefined if it had none. */
  delay?: number;
  /** Whether the alarm was on already in the row before it, so that the delay says nothing. */
  alreadyInAlarm: boolean;
  /** Those that its alarms named, oftenest first, each with its share of them. An alarm may name several. */
  suspects: { name: string; share: number }[];
}

/** A row with no decision is not in alarm. A share of nothing is undefined. */
export interface Evaluation {
  healthyRows: number;
  /** The share of those in alarm, and how many separate alarms that makes. */
  falseAlarms?: number;
  falseEpisodes: number;
  events: EventScore[];
  /** Events with at least one alarm. */
  found: number;
  /** The mean of the events' `detection`, and the median delay of those found. */
  detection?: number;
  medianDelay?: number;
  /** Scored rows that had no decision. */
  undecided: number;
  warnings: string[];
}

const RECOVERY = 20;

const optionsSchema = z.strictObject({
  labels: z.union([z.string(), z.number()], { error: "must name the column of labels" }),
  recovery: wholeNumber(0, 1e9).default(RECOVERY),
  ignore: channelsSchema.optional(),
});

/** A row's label and what the monitor made of it. A block's result stands for each of its rows. */
interface ScoredRow {
  sample: number;
  label: number;
  alarm: number;
  /** The faults that it named, separated by ";" if it named `several`. */
  suspect: string;
  several?: boolean;
}

function labelsOf(whole: SignalRecord, column: string | number, channels: readonly string[]): Float64Array {
  const record = withRequested(whole, [column]);
  const [index, another] = selectChannels(record, [column]);
  const name = record.names[index];
  if (another !== undefined || channels.includes(name)) {
    throw new InputError(
      `--labels needs one column that the monitor does not watch. If it watches "${name}", design it again with --ignore ${shellWord(name)}.`,
    );
  }
  const labels = record.columns[index];
  const odd = labels.findIndex((label) => !Number.isNaN(label) && !(Number.isInteger(label) && label >= 0));
  if (odd < 0) return labels;
  throw new InputError(
    `${record.source}: row ${rowNumber(record, odd)} of "${name}" is ${labels[odd]}. A label is 0 on healthy rows, ` +
      "a whole number above 0 on an event's rows, and empty on rows that are not to be scored.",
  );
}

/** Where there are several labels, each is an event. Where there is one, each stretch of it between healthy rows is. */
function eventsOf(rows: readonly ScoredRow[]): number[][] {
  const isFlag = new Set(rows.map(({ label }) => label).filter((label) => label > 0)).size === 1;
  const events = new Map<number, number[]>();
  let stretch = 0;
  for (const [i, { label }] of rows.entries()) {
    if (label === 0) stretch++;
    if (!(label > 0)) continue;
    const key = isFlag ? stretch : label;
    if (!events.has(key)) events.set(key, []);
    events.get(key)?.push(i);
  }
  return [...events.values()];
}

function scoreEvent(rows: readonly ScoredRow[], places: readonly number[]): EventScore {
  const [first, last] = [rows[places[0]], rows[places[places.length - 1]]];
  const alarms = places.map((i) => rows[i]).filter(({ alarm }) => alarm === 1);
  const votes = new Map<string, number>();
  const named = alarms.flatMap(({ suspect, several }) => (several ? suspect.split(";") : suspect));
  for (const name of named) if (name) votes.set(name, (votes.get(name) ?? 0) + 1);
  return {
    label: first.label,
    start: first.sample,
    end: last.sample,
    rows: places.length,
    detection: alarms.length / places.length,
    delay: alarms.length > 0 ? alarms[0].sample - first.sample : undefined,
    alreadyInAlarm: first.alarm === 1 && rows[places[0] - 1]?.alarm === 1,
    suspects: [...votes].sort((a, b) => b[1] - a[1]).map(([name, count]) => ({ name, share: count / alarms.length })),
  };
}

function rateWarning({ sampleRate, source }: SignalRecord, monitor: Monitor): string[] {
  const { sampleTime } = monitor.toJSON();
  if (!sampleRate || !sampleTime || !ratesDiffer(1 / sampleRate, sampleTime)) return [];
  return [
    `${source} has a sample every ${brief(1 / sampleRate)} s, but the monitor was designed for ${brief(sampleTime)} s. These scores do not hold.`,
  ];
}

export function scoreRows(rows: readonly ScoredRow[], recovery = RECOVERY): Omit<Evaluation, "warnings"> {
  let lastEvent = -Infinity;
  const healthy = rows.filter(({ label }, i) => {
    if (label > 0) lastEvent = i;
    return label === 0 && i - lastEvent > recovery;
  });
  const events = eventsOf(rows).map((places) => scoreEvent(rows, places));
  const alarms = healthy.filter(({ alarm }) => alarm === 1);
  const delays = events.flatMap(({ delay }) => delay ?? []);
  return {
    healthyRows: healthy.length,
    falseAlarms: healthy.length > 0 ? alarms.length / healthy.length : undefined,
    falseEpisodes: alarms.filter(({ sample }, i) => alarms[i - 1]?.sample !== sample - 1).length,
    events,
    found: delays.length,
    detection: events.length > 0 ? mean(events.map(({ detection }) => detection)) : undefined,
    medianDelay: delays.length > 0 ? median(delays) : undefined,
    undecided: [...healthy, ...rows.filter(({ label }) => label > 0)].filter(({ alarm }) => Number.isNaN(alarm)).length,
  };
}

/** Runs a monitor over a labelled record from a fresh start, and counts its false alarms and the events that it found. */
export function evaluateMonitor(monitor: Monitor, data: RecordLike, options: EvaluateOptions): Evaluation {
  const { labels: column, recovery, ignore } = validated(optionsSchema, options, "Options");
  const block = monitor.toJSON().detector?.block;
  if (!block)
    throw new InputError("This monitor only estimates, so it has no alarms to score. Design it with a detector.");
  const record = recordFrom(data);
  const labels = labelsOf(record, column, monitor.channels);
  const result = monitor.run(record, { ignore });
  const rows = Array.from(
    labels,
    (label, i): ScoredRow => ({ sample: rowNumber(record, i), label, alarm: NaN, suspect: "" }),
  );
  for (const k of result.sample.keys()) {
    for (const row of rows.slice(k * block, (k + 1) * block))
      Object.assign(row, {
        alarm: result.alarm[k],
        suspect: result.suspects[k],
        several: result.suspects[k] !== result.suspect[k],
      });
  }

  if (labels.every(Number.isNaN)) {
    throw new InputError(
      `${record.source}: no row has a label, so there is nothing to score. Give 0 for a healthy row.`,
    );
  }
  return { ...scoreRows(rows, recovery), warnings: [...rateWarning(record, monitor), ...result.warnings] };
}
