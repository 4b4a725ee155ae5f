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
}

/** What every format comes down to: columns, read a row at a time, with no meaning given to any of them yet. */
export interface Table {
  /** One per column; empty where the file has none. */
  readonly headings: readonly string[];
  readonly units?: readonly string[];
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
