import { quoted, type Remarks } from "../remarks.js";
import type { Table } from "../table.js";
import type { TimeColumn } from "./column.js";
import { stepsOf } from "./pace.js";
import { StampReader } from "./stamps.js";
import { Timeline } from "./timeline.js";

/** Reads the time of each row of a table. */
export class Clock {
  readonly timeline: Timeline;
  readonly stamps: StampReader;
  /** The current row's time in seconds, or its count; NaN if it has none. */
  time = NaN;
  private text = "";

  constructor(
    readonly name: string,
    readonly column: TimeColumn,
    private readonly table: Table,
    private readonly remarks: Remarks,
  ) {
    const { columns, toSeconds } = column;
    const texts = table.preview.map((row) => columns.map((j) => row[j]).join(" "));
    this.stamps = StampReader.for(toSeconds ? [] : texts);
    const times = toSeconds ? texts.map((text) => toSeconds(Number(text))) : readAll(this.stamps.again(), texts);
    this.timeline = new Timeline(stepsOf(times), column.kind === "counter", remarks);
  }

  /** The time of the last row that had one. Set it to continue from an earlier record. */
  get previous(): number {
    return this.stamps.previous;
  }

  set previous(time: number) {
    this.stamps.previous = time;
  }

  /** Reads the table's current row. Returns whether it does not continue the row before. */
  advance(row: number): boolean {
    const { table, stamps } = this;
    const { columns, toSeconds } = this.column;
    if (toSeconds) this.time = toSeconds(table.values[columns[0]]);
    else {
      this.text = table.text(columns[0]);
      if (columns.length > 1) this.text = `${this.text} ${table.text(columns[1])}`.trim();
      this.time = stamps.read(this.text);
    }
    const [step, isFirst] = [this.time - stamps.previous, Number.isNaN(stamps.previous)];
    if (!Number.isNaN(this.time)) stamps.previous = this.time;
    else if (table.values.some((value) => !Number.isNaN(value))) {
      const text = (): string =>
        `Row ${row} has no readable time (${quoted(table.text(columns[0]))}); it is taken as the next sample.`;
      this.remarks.warnOften("rows with no time", text);
    }
    return !isFirst && this.timeline.breaksAt(row, step);
  }

  /** The current row's stamp as the file gives it: text, or a number, which is NaN if there is none. */
  stamp(): string | number {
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
