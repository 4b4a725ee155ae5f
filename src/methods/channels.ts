import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import type { StageShape } from "../core/stage.js";
import { brief, listed } from "../core/text.js";
import type { Run } from "../identify/moments.js";
import { type RecordLike, recordFrom } from "../records/arrays.js";
import { isUnnamed, matchesOf } from "../records/names.js";
import { NO_VALUES, rowNumber, type SignalRecord } from "../records/record.js";
import type { ChannelSpec } from "../records/select.js";
import { pickChannels, selectChannels, withRequested } from "../records/select.js";
import type { CommonSettings } from "./options.js";

/** A sensor or actuator fault: `channel` is its place in a sample [inputs, outputs]. */
export interface ChannelFault {
  name: string;
  channel: number;
}

/** Healthy records cut down to a monitor's channels: inputs, then outputs. */
export interface HealthyData {
  inputs: string[];
  outputs: string[];
  /** Inputs, then outputs. */
  names: string[];
  records: SignalRecord[];
  /** The records' names, for messages. */
  source: string;
  sampleTime?: number;
  /** The faults named by `estimate`. */
  faults: ChannelFault[];
}

/** Sample rates further apart than this share describe different dynamics. */
export const RATE_TOLERANCE = 0.05;

/** One record or several, in any accepted form. A list whose first item is a row of numbers is one record. */
export function recordsFrom(
  data: RecordLike | readonly RecordLike[],
  options?: { sampleRate?: number },
): SignalRecord[] {
  const first = Array.isArray(data) ? data[0] : undefined;
  const isRow =
    ArrayBuffer.isView(first) || (Array.isArray(first) && (typeof first[0] !== "object" || first[0] === null));
  const several = typeof first === "object" && first !== null && !isRow;
  return ((several ? data : [data]) as RecordLike[]).map((item) => recordFrom(item, options));
}

export function requireWidth(width: number, channels: readonly string[]): void {
  if (width === channels.length) return;
  throw new InputError(
    `A sample has ${width} values, but the monitor needs ${channels.length}, in this order: ${listed(channels)}.`,
  );
}

/**
 * The data as a record of exactly these channels: found by name or, in plain rows that lack those names, by place.
 * An empty column is a channel with no readings, and so is an absent one whose place is `optional`.
 */
export function recordWith(
  data: RecordLike,
  channels: readonly string[],
  optional: readonly number[] = [],
): SignalRecord {
  const given = recordFrom(data);
  const empty = given.skipped?.filter(({ reason }) => reason === NO_VALUES).map(({ name }) => name) ?? [];
  const isPlain = Array.isArray(data) && given.names.every(isUnnamed);
  const absent = channels.filter((name, c) => {
    const mayLack = !isPlain && (optional.includes(c) || matchesOf(name, empty).length > 0);
    return mayLack && matchesOf(name, given.names).length === 0;
  });
  const record = {
    ...given,
    names: [...given.names, ...absent],
    columns: [...given.columns, ...absent.map(() => new Float64Array(given.rows).fill(NaN))],
  };
  if (!Array.isArray(data) || channels.every((name) => record.names.includes(name)))
    return pickChannels(record, channels);
  requireWidth(record.names.length, channels);
  return { ...record, names: [...channels] };
}

/** The time between samples that the records agree on, if any of them knows it. */
export function commonSampleTime(records: readonly SignalRecord[], known?: number): number | undefined {
  let sampleTime = known;
  for (const { source, sampleRate } of records) {
    if (sampleRate === undefined) continue;
    sampleTime ??= 1 / sampleRate;
    if (Math.abs(sampleRate * sampleTime - 1) > RATE_TOLERANCE) {
      throw new InputError(
        `${source} is sampled every ${brief(1 / sampleRate)} s, but the other healthy data every ${brief(sampleTime)} s. ` +
          "Resample it, or design separate monitors.",
      );
    }
  }
  return sampleTime;
}

/** Columns without names are matched by place, which is safe only if every record has as many. */
function requireSameLayout(first: SignalRecord, others: readonly SignalRecord[]): void {
  const odd = others.find(({ names }) => names.every(isUnnamed) && names.length !== first.names.length);
  if (!odd) return;
  throw new InputError(
    `${odd.source} has ${odd.names.length} unnamed channels, but ${first.source} has ${first.names.length}, so they cannot be matched. ` +
      "Give the files one layout, or a header each.",
  );
}

/** Applies `inputs`, `outputs`, `ignore` and `estimate` to the first record, and finds those channels in the others. */
export function assignChannels(
  records: readonly SignalRecord[],
  settings: Pick<CommonSettings, "inputs" | "outputs" | "ignore" | "estimate"> & { validate?: RecordLike },
): HealthyData {
  const first = withRequested(records[0], settings.inputs, settings.outputs, settings.estimate);
  requireSameLayout(records[0], settings.validate ? [...records, recordFrom(settings.validate)] : records);
  const named = (spec: CommonSettings["inputs"]): string[] =>
    spec === undefined ? [] : selectChannels(first, spec).map((index) => first.names[index]);
  const skipped = (item: string | number): boolean =>
    !!first.skipped?.some(({ name, position }) => name === item || String(position) === String(item).trim());
  const ignore = typeof settings.ignore === "string" ? settings.ignore.split(",") : (settings.ignore ?? []);
  const stillChannels = ignore.filter((item) => !skipped(item));
  const ignored = named(typeof settings.ignore === "string" ? stillChannels.join(",") : stillChannels);
  const inputs = named(settings.inputs).filter((name) => !ignored.includes(name));
  const wanted =
    settings.outputs === undefined ? first.names.filter((name) => !inputs.includes(name)) : named(settings.outputs);
  const outputs = wanted.filter((name) => !ignored.includes(name));
  const both = outputs.find((name) => inputs.includes(name));
  if (both) throw new InputError(`${first.source}: "${both}" is named as both an input and an output. Choose one.`);
  if (outputs.length === 0) {
    throw new InputError(`${first.source}: no channel is left as an output. Name one with --outputs, or ignore fewer.`);
  }
  const names = [...inputs, ...outputs];
  if (names.length > LIMITS.channels) {
    throw new InputError(
      `${first.source} gives ${names.length} channels, and the limit is ${LIMITS.channels}. ` +
        "If each row is a channel, use --transpose; otherwise choose some with --outputs.",
    );
  }
  const faults = named(settings.estimate).map((name) => {
    if (names.includes(name)) return { name, channel: names.indexOf(name) };
    throw new InputError(`--estimate names "${name}", which is neither an input nor an output. Add it to one of them.`);
  });
  return {
    inputs,
    outputs,
    names,
    faults,
    records: records.map((record) => pickChannels(record, names)),
    source: records.map((record) => record.source).join(", "),
    sampleTime: commonSampleTime(records),
  };
}

/** A run, and where in a file it begins. */
export interface LocatedRun {
  run: Run;
  source: string;
  firstRow: number;
}

/** The stretches of a record that have no missing value and no gap. They share the record's memory. */
export function unbrokenRuns(record: SignalRecord): LocatedRun[] {
  const { columns, rows, breaks, source } = record;
  const [GOOD, FIRST, BAD] = [0, 1, 2];
  const marks = new Uint8Array(rows + 1);
  for (const row of breaks) marks[row] = FIRST;
  for (const column of columns)
    for (let row = 0; row < rows; row++) if (!Number.isFinite(column[row])) marks[row] = BAD;
  marks[rows] = BAD;
  const runs: LocatedRun[] = [];
  for (let row = 0, start = 0; row <= rows; row++) {
    if (marks[row] === GOOD) continue;
    if (row > start)
      runs.push({
        run: columns.map((column) => column.subarray(start, row)),
        source,
        firstRow: rowNumber(record, start),
      });
    start = marks[row] === BAD ? row + 1 : row;
  }
  return runs;
}

export function stageShape(data: { inputs: readonly string[]; outputs: readonly string[] }, faults = 0): StageShape {
  return { channels: [...data.inputs, ...data.outputs], outputs: data.outputs.length, faults };
}

/** The names that `spec` picks. Numbers count along `names`. */
export function selectNames(names: readonly string[], spec: ChannelSpec, source: string): string[] {
  const list = { source, names: [...names], positions: names.map((_, i) => i + 1) };
  return selectChannels(list, spec).map((i) => names[i]);
}
