import { brief, counted } from "../../core/text.js";
import { rowNumber, type SignalRecord, type TimeAxis } from "../../records/record.js";
import { mean, variance } from "../../stats/summary.js";
import { table } from "../terminal.js";

/** What `inspect` found: for a program, for a person, and the doubts. */
export interface Inspection {
  json: object;
  text: string;
  warnings: readonly string[];
}

/** Channels that are listed for a person; `--json` has them all. */
const LISTED = 100;

interface ChannelFacts {
  name: string;
  column: number;
  unit?: string;
  mean: number;
  sd: number;
  min: number;
  max: number;
  missing: number;
}

function describeChannel(record: SignalRecord, j: number): ChannelFacts {
  const [column, known] = [record.columns[j], new Float64Array(record.rows)];
  let [count, min, max] = [0, Infinity, -Infinity];
  for (let i = 0; i < column.length; i++) {
    if (Number.isNaN(column[i])) continue;
    known[count++] = column[i];
    min = Math.min(min, column[i]);
    max = Math.max(max, column[i]);
  }
  const values = known.subarray(0, count);
  return {
    name: record.names[j],
    column: record.positions[j],
    unit: record.units?.[j] || undefined,
    mean: mean(values),
    sd: Math.sqrt(variance(values)),
    min,
    max,
    missing: record.rows - count,
  };
}

function stampAt({ kind, values }: TimeAxis, row: number): string | number {
  const date = new Date(Math.round(1000 * values[row]));
  return kind === "date" && !Number.isNaN(date.getTime()) ? date.toISOString().replace(/(\.000)?Z$/, "") : values[row];
}

function describeTime(time: TimeAxis): Record<"name" | "kind" | "start" | "end", string | number> {
  const isKnown = (value: number): boolean => !Number.isNaN(value);
  const [first, last] = [time.values.findIndex(isKnown), time.values.findLastIndex(isKnown)];
  return { name: time.name, kind: time.kind, start: stampAt(time, first), end: stampAt(time, last) };
}

function inspectRecord(record: SignalRecord): Inspection {
  const { rows, firstRow, sampleRate, skipped = [], notes = [], warnings } = record;
  const channels = record.names.map((_, j) => describeChannel(record, j));
  const time = record.time && describeTime(record.time);
  const breaks = record.breaks.map((row) => rowNumber(record, row));
  const cells = channels
    .slice(0, LISTED)
    .map(({ column, name, unit, mean, sd, min, max, missing }) => [
      String(column),
      unit ? `${name} [${unit}]` : name,
      ...[mean, sd, min, max].map((value) => (Number.isNaN(value) ? "" : brief(value, 6))),
      String(missing),
    ]);
  const lines = [
    `${record.source}: ${counted(rows, "row")}${firstRow > 1 ? ` from row ${firstRow}` : ""}, ${counted(channels.length, "channel")}.`,
    ...notes,
    time
      ? `Time runs from ${time.start} to ${time.end}${breaks.length > 0 ? `, with ${counted(breaks.length, "break")}` : ""}.`
      : "There is no time column.",
    sampleRate
      ? `The sample rate is ${brief(sampleRate, 6)} Hz.`
      : "The sample rate is not known; --sample-rate gives it.",
    "",
    table([["column", "name", "mean", "sd", "min", "max", "missing"], ...cells]),
    ...(channels.length > LISTED ? [`and ${channels.length - LISTED} more, which --json lists`] : []),
  ];
  return {
    json: { kind: "record", rows, firstRow, channels, time, sampleRate, breaks, skipped, notes, warnings },
    text: lines.join("\n"),
    warnings,
  };
}

/** The records of one file: several under --by. */
export function inspectRecords(records: readonly SignalRecord[]): Inspection {
  const each = records.map(inspectRecord);
  if (each.length === 1) return each[0];
  const { warnings } = records[0];
  return {
    json: { kind: "records", records: each.map(({ json }, i) => ({ source: records[i].source, ...json })), warnings },
    text: each.map(({ text }) => text).join("\n\n"),
    warnings,
  };
}
