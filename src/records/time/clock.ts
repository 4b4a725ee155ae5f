import { quoted, type Remarks } from "../remarks.js";
import type { Table } from "../table.js";
import type { TimeColumn } from "./column.js";
import { stepsOf } from "./pace.js";
import { StampReader } from "./stamps.js";
import { Timeline } from "./timeline.js";

/** Steps that stand for those of a table whose step is known without a look at its rows. */
const KNOWN_STEPS = 8;

function previewOf({ columns, toSeconds, join, standard }: TimeColumn, table: Table): [StampReader, Float64Array] {
  const cells = table.preview.map((row) => columns.map((j) => String(row[j])));
  if (toSeconds) return [StampReader.for([]), Float64Array.from(cells, ([cell]) => toSeconds(Number(cell)))];
  const texts = cells.map((row) => join?.(row) ?? row.join(" "));
  const stamps = StampReader.for(texts, standard);
  return [stamps, readAll(stamps.again(), texts)];
}

/** The times of a table's first rows. */
export function previewTimes(column: TimeColumn, table: Table): Float64Array {
  return previewOf(column, table)[1];
}

/** Reads the time of each row of a table. */
export class Clock {
  readonly timeline: Timeline;
  readonly stamps: StampReader;
  /** The current row's time in seconds, or its count; NaN if it has none. */
  time = NaN;
  /** From the last row that had a time to this one. */
  step = NaN;
  private text = "";

  constructor(
    readonly name: string,
    readonly column: TimeColumn,
    private readonly table: Table,
    private readonly remarks: Remarks,
  ) {
    const [stamps, times] = previewOf(column, table);
    this.stamps = stamps;
    const steps = column.step ? Array(KNOWN_STEPS).fill(column.step) : stepsOf(times);
    this.timeline = new Timeline(steps, column.kind === "counter", remarks);
  }

  /** The time of the last row that had one. Set it to continue from an earlier record. */
  get previous(): number {
    return this.stamps.previous;
  }

  set previous(time: number) {
    this.stamps.previous = time;
  }

  /** Reads the table's current row. */
  read(): number {
    const { table, stamps } = this;
    const { columns, toSeconds, join } = this.column;
    if (toSeconds) this.time = toSeconds(table.values[columns[0]]);
    else {
      this.text = table.text(columns[0]);
      if (join) this.text = join(columns.map((j) => table.text(j)));
      else if (columns.length > 1) this.text = `${this.text} ${table.text(columns[1])}`.trim();
      this.time = stamps.read(this.text);
    }
    this.step = this.time - stamps.previous;
    if (!Number.isNaN(this.time)) stamps.previous = this.time;
    return this.time;
  }

  /** Reports what is wrong with the `step` to the row that was read. Returns whether that row starts afresh. */
  follow(row: number, step: number): boolean {
    if (!Number.isNaN(this.time)) return !Number.isNaN(step) && this.timeline.breaksAt(row, step);
    const { table, column } = this;
    if (table.values.some((value) => !Number.isNaN(value))) {
      const text = (): string =>
        `Row ${row} has no readable time (${quoted(table.text(column.columns[0]))}); it is taken as the next sample.`;
      this.remarks.warnOften("rows with no time", text);
    }
    return !Number.isNaN(this.previous) && this.timeline.breaksAt(row, NaN);
  }

  /** The current row's stamp as the file gives it: text, or a number, which is NaN if there is none. */
  stamp(): string | number {
    if (this.column.stamp) return this.column.stamp();
    if (!this.column.toSeconds) return this.text;
    const value = this.table.values[this.column.columns[0]];
    // Nanoseconds since 1970 have more digits than a double.
    return Math.abs(value) > Number.MAX_SAFE_INTEGER ? this.table.text(this.column.columns[0]) : value;
  }
}

/** The times of stamps that follow each other. */
export function readAll(stamps: StampReader, texts: readonly string[]): Float64Array {
  return Float64Array.from(texts, (text) => {
    const time = stamps.read(text);
    if (!Number.isNaN(time)) stamps.previous = time;
    return time;
  });
}
