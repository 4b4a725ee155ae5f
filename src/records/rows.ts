import { InputError } from "../core/errors.js";
import { counted } from "../core/text.js";
import { distinctNames } from "./names.js";
import { rowRange } from "./options.js";
import type { SkippedColumn } from "./record.js";
import type { ChannelList } from "./select.js";
import type { Reading, Table } from "./table.js";
import { Clock } from "./time/clock.js";
import { findTimeColumns } from "./time/column.js";

/** Fewer columns than this never look transposed. */
const WIDE = 10;

function givenHeadings(table: Table, { names, source }: Reading): readonly string[] {
  if (names === undefined) return table.headings;
  const given = typeof names === "string" ? names.split(",") : names;
  const unused = (j: number): boolean => table.preview.every((row) => Number.isNaN(row[j]));
  if (given.length > table.headings.length || table.headings.some((_, j) => j >= given.length && !unused(j))) {
    throw new InputError(
      `--names gives ${counted(given.length, "name")}, but ${source} has ${counted(table.headings.length, "column")}. ` +
        "Name every column, time included.",
    );
  }
  return table.headings.map((_, j) => given[j] ?? "");
}

/**
 * A record, a row at a time: a table whose columns have names, whose rows have numbers and whose time is followed.
 * Whole files and live feeds are both read through it, as
 *
 *   do { while (rows.next()) use(rows.table.values) } while (await rows.more())
 */
export class RowReader {
  /** One per column of the table. */
  readonly headings: readonly string[];
  readonly names: string[];
  /** The columns that are not time. Some may turn out to hold no numbers. */
  readonly channels: ChannelList & { skipped: SkippedColumn[] };
  readonly clock: Clock | undefined;
  readonly range: { first: number; last: number };
  /** The current row's number among the file's data rows, from 1. */
  row = 0;
  /** Whether time jumped just before the current row. */
  isBreak = false;

  constructor(
    readonly table: Table,
    readonly reading: Reading,
    timeRemarks = reading.remarks,
  ) {
    const { source, remarks } = reading;
    this.range = rowRange(reading.rows);
    this.headings = givenHeadings(table, reading);
    const doubts: string[] = [];
    this.names = distinctNames(this.headings, doubts);
    for (const doubt of doubts) remarks.warnOften("repeated names", () => doubt);

    const times = findTimeColumns({ ...table, headings: this.headings }, this.names, reading);
    const [time] = times;
    this.clock = time && new Clock(this.names[time.columns[0]], time, table, timeRemarks);
    const skipped = this.names.flatMap((name, j) => {
      const own = times.find(({ columns }) => columns.includes(j));
      if (!own) return [];
      if (!own.toSeconds) table.wanted[j] = 0;
      const reason =
        own === time ? `is time (${own.form}), not a signal` : `also tells time (${own.form}), and is left out`;
      return [{ name, position: j + 1, reason }];
    });
    const positions = this.names.map((_, j) => j + 1).filter((at) => !skipped.some(({ position }) => position === at));
    this.channels = { source, names: positions.map((at) => this.names[at - 1]), positions, skipped, time: this.clock };
  }

  /** Moves to the next row of the range, if one has arrived. */
  next(): boolean {
    while (this.row < this.range.last && this.table.next()) {
      if (++this.row < this.range.first) continue;
      this.isBreak = this.clock?.advance(this.row) ?? false;
      return true;
    }
    return false;
  }

  /** Waits for more rows, once `next` has returned false. False at the end. */
  async more(): Promise<boolean> {
    if (this.row < this.range.last && (await this.table.more())) return true;
    const { source, rows, remarks, signals = [], transpose } = this.reading;
    if (this.row < this.range.first) {
      throw new InputError(
        `${source} has ${counted(this.row, "row")} of data${rows ? `, so --rows ${rows} holds none` : ""}.`,
      );
    }
    if (this.row < this.range.last && this.range.last < Infinity) {
      remarks.warn(`There are only ${counted(this.row, "row")}, fewer than --rows ${rows} asks for.`);
    }
    const width = this.names.length;
    if (
      this.row < this.range.last &&
      width >= Math.max(WIDE, this.row + 1, 2 * signals.length) &&
      this.looksUnnamed()
    ) {
      remarks.warn(
        `There are ${counted(this.row, "row")} and ${width} columns, so the record looks transposed. ` +
          (transpose ? "Try it without --transpose." : "If each row is a channel, use --transpose."),
      );
    }
    this.clock?.timeline.finish();
    return false;
  }

  private looksUnnamed(): boolean {
    return 2 * this.headings.filter((heading) => /\p{L}/u.test(heading)).length < this.headings.length;
  }
}
