import { type Column, columnsTable } from "../binary/columns.js";
import { checkSize } from "../bytes.js";
import { eachRow, previewCells, type Reading, type Table } from "../table.js";

/** Bytes that a text cell takes in memory, roughly. */
const TEXT_BYTES = 48;
/** Equal texts are stored once, up to this many different ones in a column. */
const SHARED_TEXTS = 10_000;

/** All the rows of a table, in memory. */
export interface HeldRows {
  rows: number;
  /** A new table of them, in their own order or in this one. */
  table(order?: ArrayLike<number>): Table;
}

/** Reads the rest of a table, so that its rows can be given in another order. */
export async function hold(table: Table, reading: Reading): Promise<HeldRows> {
  const { headings, values, aliases, units, cellUnits, sampleRate } = table;
  const width = headings.length;
  const texts = headings.map((): string[] => []);
  const shared = headings.map(() => new Map<string, string>());
  // Stamps and keys such as 007 are kept as they were written.
  const verbatim = headings.map((_, j) =>
    previewCells(table, j).every((cell) => typeof cell === "string" || Number.isInteger(cell)),
  );
  let data = new Float64Array(1024 * width);
  let [rows, textBytes] = [0, 0];
  await eachRow(table, reading, () => {
    if (data.length === rows * width) {
      checkSize(data.byteLength + textBytes, `${reading.source}, whose rows must be put in order of time,`);
      const full = data;
      data = new Float64Array(Math.ceil(1.5 * rows) * width);
      data.set(full);
    }
    for (let j = 0; j < width; j++) {
      data[rows * width + j] = values[j];
      const text = verbatim[j] || Number.isNaN(values[j]) ? table.text(j) : "";
      if (text === "" || (!Number.isNaN(values[j]) && text === String(values[j]))) continue;
      const known = shared[j].get(text);
      texts[j][rows] = known ?? text;
      textBytes += known ? 8 : TEXT_BYTES;
      if (!known && shared[j].size < SHARED_TEXTS) shared[j].set(text, text);
    }
    rows++;
  });
  const columns = headings.map((heading, j): Column => ({ heading, data, offset: j, stride: width, texts: texts[j] }));
  const known = { aliases, units, cellUnits, sampleRate };
  const ordered = (order?: ArrayLike<number>): Table => {
    const held = columnsTable(columns, rows, reading.source, known, order);
    held.wanted.set(table.wanted);
    return held;
  };
  return { rows, table: ordered };
}

/** The rows in order of their times, equal ones as they came. Those with no time come first. */
export function timeOrder(times: readonly number[]): Uint32Array {
  const known = times.map((time) => (Number.isNaN(time) ? -Number.MAX_VALUE : time));
  return Uint32Array.from(times.keys()).sort((a, b) => known[a] - known[b] || a - b);
}
