import { checkpoint } from "../core/progress.js";
import type { ReadOptions } from "./options.js";
import type { Remarks } from "./remarks.js";

/** Rows that are looked at to settle the layout, the time column and the rate. */
export const PREVIEW_ROWS = 256;

/** A number, NaN if the cell is empty or marks a missing value, or else its text. */
export type Cell = number | string;

/** What the reader of any format is told. */
export interface Reading extends ReadOptions {
  source: string;
  remarks: Remarks;
  /** Rows arrive as they are measured, so none may be held back, and a bad one must not end the reading. */
  live?: boolean;
  /** Names that are known to be channels, and so are never time. */
  signals?: readonly string[];
  /** This record's value in the column of `by`. */
  key?: string;
  /** The seconds between rows that are expected. */
  step?: number;
  /** The file may still be growing, so a last line without its line end is left for the next reading. */
  growing?: boolean;
}

/** What every format comes down to: columns, read a row at a time, with no meaning given to any of them yet. */
export interface Table {
  /** One per column; empty where the file has none. */
  readonly headings: readonly string[];
  /** Shorter headings by which the columns are found too. */
  readonly aliases?: readonly string[];
  readonly units?: readonly string[];
  /** By heading, the units that are written in the cells. */
  readonly cellUnits?: ReadonlyMap<string, string>;
  readonly sampleRate?: number;
  /** How many rows there are, if that is known in advance. */
  readonly rows?: number;
  /** The first rows, which `next` gives again. */
  readonly preview: readonly (readonly Cell[])[];
  /** The current row, overwritten by `next`. What is not a number is NaN. */
  readonly values: Float64Array;
  /** Columns set to 0 here are not worth an effort: their values may be NaN, and their text is not reported. */
  readonly wanted: Uint8Array;
  /** Told of text in a wanted column that is neither a number nor a mark for a missing one. */
  onText?: (column: number, text: string) => void;
  /** Moves to the next row, if one has arrived. */
  next(): boolean;
  /** Waits for more of the file, once `next` has returned false. False when nothing is left. */
  more(): Promise<boolean>;
  /** A cell of the current row as it was written. */
  text(column: number): string;
}

/** The same table but for `changes`. */
export function derived(table: Table, changes: Partial<Table>): Table {
  const { headings, aliases, units, cellUnits, sampleRate, rows, preview, values, wanted } = table;
  const [next, more, text] = [table.next.bind(table), table.more.bind(table), table.text.bind(table)];
  // Spreading would give each table a shape of its own in V8, which makes every row of a large fleet slow.
  return Object.assign(
    { headings, aliases, units, cellUnits, sampleRate, rows, preview, values, wanted, next, more, text },
    changes,
  );
}

/** Calls `visit` at each of the rows that are left. */
export async function eachRow(table: Table, reading: Reading, visit: () => void): Promise<void> {
  do {
    while (table.next()) visit();
    await checkpoint(reading, `Reading ${reading.source}`);
  } while (await table.more());
}

/** The cells of a column's first rows that are not missing. */
export function previewCells(table: Table, column: number): Cell[] {
  return table.preview.map((row) => row[column]).filter((cell) => cell !== undefined && !Number.isNaN(cell));
}
