import type { StoredReading } from "./options.js";

/** When each row was sampled. Time is never modelled as a signal. */
export interface TimeAxis {
  /** The column's name. */
  name: string;
  /** "date": seconds since 1970. "seconds": elapsed time. "counter": steps of unknown length. */
  kind: "date" | "seconds" | "counter";
  values: Float64Array;
  /** The stamps as they were written, where they were text. */
  labels?: string[];
}

/** The `reason` of an empty column. */
export const NO_VALUES = "has no values";

/** A column of the file that is not a channel. */
export interface SkippedColumn {
  name: string;
  /** 1-based column number. */
  position: number;
  /** Continues "column 3 …", as in "holds text". */
  reason: string;
}

/** Named channels sampled together: a log, however it was stored. */
export interface SignalRecord {
  /** The file or other origin, for messages. */
  source: string;
  /** Its value in the column `by`, if the file held a record for each. */
  key?: string;
  /** One name per channel, all different. Unnamed columns are c1, c2, … by their place in the file. */
  names: string[];
  /** One array per channel, `rows` long. A missing or bad value is NaN. */
  columns: Float64Array[];
  /** Each channel's 1-based column number in the file, where time and text columns count too. */
  positions: number[];
  /** Each channel's unit, or "", where the file gives any. */
  units?: string[];
  /** The time, text and empty columns. */
  skipped?: SkippedColumn[];
  /** Those of them that become channels when they are named: two states as 0 and 1, counters, and quality codes. */
  onRequest?: { name: string; position: number; values: Float64Array }[];
  /** Shorter names by which channels are found too, each with the channel's own. */
  aliases?: [alias: string, name: string][];
  rows: number;
  /** The 1-based data row of the file that is this record's first. */
  firstRow: number;
  /** The same for every row, if some were left out in between. Each jump is among the `breaks`. */
  rowNumbers?: Float64Array;
  time?: TimeAxis;
  /** Samples per second, if the file or the caller says. */
  sampleRate?: number;
  /** 0-based rows that do not continue the row before, because of a gap or a backward step in time. */
  breaks: number[];
  /** What a person should know about how the file was understood. */
  warnings: string[];
  /** The rest of how it was understood: format, separator, header and so on. */
  notes?: string[];
  /** The options that a monitor keeps, to read later logs in the same way. */
  reading?: StoredReading;
}

/** The number that `--rows`, `--skip` and a run's `sample` give to a record's 0-based row. */
export function rowNumber(
  { firstRow, rowNumbers }: Pick<SignalRecord, "firstRow" | "rowNumbers">,
  row: number,
): number {
  return rowNumbers?.[row] ?? firstRow + row;
}
