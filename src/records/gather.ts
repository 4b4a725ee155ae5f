import { checkSize } from "./bytes.js";
import type { SignalRecord } from "./record.js";
import type { RowReader } from "./rows.js";

/** Columns shorter than this grow in larger steps, since there time counts for more than memory. */
const SMALL = 10_000;

/** The rows of one record, as they are read. */
export class Gathered {
  /** Every column of the table. */
  columns: Float64Array[];
  /** Per column, the cells that were text, and the first of them. */
  readonly texts: ({ count: number; row: number; text: string } | undefined)[] = [];
  /** Stamps that are text, and their times. */
  readonly labels: string[] = [];
  readonly times: number[] = [];
  readonly breaks: number[] = [];
  /** The first row, and each that follows rows that were left out: its place here, and its number. */
  readonly starts: [place: number, row: number][] = [];
  private rows = 0;
  private lastRow = NaN;

  constructor(readonly reader: RowReader) {
    this.columns = reader.names.map(() => new Float64Array(reader.table.rows ?? 256));
    reader.onText = (column, text) => {
      this.texts[column] ??= { count: 0, row: reader.row, text };
      this.texts[column].count++;
    };
  }

  /** Takes the rows that have arrived. */
  take(): void {
    const { reader, columns } = this;
    const {
      clock,
      table: { values },
    } = reader;
    while (reader.next()) {
      const place = this.rows++;
      if (place === columns[0].length) this.grow();
      for (let j = 0; j < columns.length; j++) columns[j][place] = values[j];
      if (reader.isBreak) this.breaks.push(place);
      if (reader.row !== this.lastRow + 1) this.starts.push([place, reader.row]);
      this.lastRow = reader.row;
      const stamp = clock && (clock.column.stamp || !clock.column.toSeconds) ? clock.stamp() : undefined;
      if (clock && typeof stamp === "string") {
        this.labels.push(stamp);
        if (!clock.column.toSeconds) this.times.push(clock.time);
      }
    }
  }

  /** Ends the gathering. */
  numbering(): Pick<SignalRecord, "rows" | "firstRow" | "rowNumbers"> {
    const { rows, starts } = this;
    this.columns = this.columns.map((column) => column.subarray(0, rows));
    if (starts.length === 1) return { rows, firstRow: starts[0][1] };
    const rowNumbers = new Float64Array(rows);
    for (const [k, [place, row]] of starts.entries()) {
      for (let i = place; i < (starts[k + 1]?.[0] ?? rows); i++) rowNumbers[i] = row + i - place;
    }
    return { rows, firstRow: rowNumbers[0], rowNumbers };
  }

  private grow(): void {
    const { columns, rows } = this;
    checkSize(8 * columns.length * rows, this.reader.reading.source);
    for (const [j, column] of columns.entries()) {
      columns[j] = new Float64Array(Math.ceil((rows < SMALL ? 4 : 1.5) * rows));
      columns[j].set(column);
    }
  }
}
