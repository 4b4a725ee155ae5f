import { InputError } from "../../core/errors.js";
import { checkWidth } from "../arrays.js";
import { PREVIEW_ROWS, type Table } from "../table.js";

/** Rows between the turns that a reader gets to report progress. */
const SLICE = 1 << 14;

/** Row i of a column is data[offset + i·stride], so that neither storage order nor transposing needs a copy. */
export interface Column {
  heading: string;
  data: ArrayLike<number>;
  offset: number;
  stride: number;
}

/** A table of numbers that are already in memory. */
export function columnsTable(
  columns: readonly Column[],
  rows: number,
  source: string,
  known: Pick<Table, "units" | "sampleRate"> = {},
): Table {
  checkWidth(columns.length, source);
  if (rows === 0 || columns.length === 0) throw new InputError(`${source} holds no samples.`);
  const values = new Float64Array(columns.length);
  const cell = ({ data, offset, stride }: Column, row: number): number => {
    const value = data[offset + row * stride];
    return Number.isFinite(value) ? value : NaN;
  };
  let [row, pause] = [0, Math.min(rows, SLICE)];
  return {
    ...known,
    rows,
    values,
    headings: columns.map(({ heading }) => heading),
    wanted: new Uint8Array(columns.length),
    preview: Array.from({ length: Math.min(rows, PREVIEW_ROWS) }, (_, i) => columns.map((column) => cell(column, i))),
    next() {
      if (row === pause) return false;
      for (let j = 0; j < values.length; j++) values[j] = cell(columns[j], row);
      row++;
      return true;
    },
    async more() {
      pause = Math.min(rows, row + SLICE);
      return row < rows;
    },
    text: (column) => String(values[column]),
  };
}
