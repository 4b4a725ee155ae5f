import { InputError } from "../../core/errors.js";
import { checkWidth } from "../arrays.js";
import { type Cell, PREVIEW_ROWS, type Table } from "../table.js";
import { isMissing } from "../text/numbers.js";

/** Rows between the turns that a reader gets to report progress. */
const SLICE = 1 << 14;

/** Row i of a column is data[offset + i·stride], so that neither storage order nor transposing needs a copy. */
export interface Column {
  heading: string;
  data: ArrayLike<number>;
  offset: number;
  stride: number;
  /** By row, the cells that are text, or whose number does not show how they were written. */
  texts?: readonly (string | undefined)[];
}

/** A table that is already in memory. `order` lists its rows in another order than they are stored. */
export function columnsTable(
  columns: readonly Column[],
  rows: number,
  source: string,
  known: Pick<Table, "aliases" | "units" | "cellUnits" | "sampleRate"> = {},
  order?: ArrayLike<number>,
): Table {
  checkWidth(columns.length, source);
  if (rows === 0 || columns.length === 0) throw new InputError(`${source} holds no samples.`);
  const values = new Float64Array(columns.length);
  const cell = ({ data, offset, stride }: Column, row: number): number => {
    const value = data[offset + row * stride];
    return Number.isFinite(value) ? value : NaN;
  };
  const wordAt = ({ texts }: Column, row: number): string | undefined => {
    const text = texts?.[row];
    return text && !isMissing(text) ? text : undefined;
  };
  const previewRow = (row: number): Cell[] =>
    columns.map((column) => (Number.isNaN(cell(column, row)) ? (wordAt(column, row) ?? NaN) : cell(column, row)));
  let [given, current, pause] = [0, 0, Math.min(rows, SLICE)];
  const table: Table = {
    ...known,
    rows,
    values,
    headings: columns.map(({ heading }) => heading),
    wanted: new Uint8Array(columns.length).fill(1),
    preview: Array.from({ length: Math.min(rows, PREVIEW_ROWS) }, (_, i) => previewRow(order?.[i] ?? i)),
    next() {
      if (given === pause) return false;
      current = order ? order[given] : given;
      given++;
      for (let j = 0; j < values.length; j++) {
        values[j] = cell(columns[j], current);
        const word = Number.isNaN(values[j]) && table.onText && table.wanted[j] && wordAt(columns[j], current);
        if (word) table.onText?.(j, word);
      }
      return true;
    },
    async more() {
      pause = Math.min(rows, given + SLICE);
      return given < rows;
    },
    text: (column) => columns[column].texts?.[current] ?? (Number.isNaN(values[column]) ? "" : String(values[column])),
  };
  return table;
}
