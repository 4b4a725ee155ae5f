/** Where the table is in a text file: what is title, header and units, and where the data begin. */
import { InputError } from "../../core/errors.js";

import { checkWidth } from "../arrays.js";
import { quoted } from "../remarks.js";
import type { Reading } from "../table.js";
import { COMMENT, extent, isBlank, isValue, splitCells } from "./cells.js";
import { strictText } from "./encoding.js";
import { findHeader, type SplitLine } from "./header.js";
import type { Line } from "./lines.js";
import { isMissing, splitQuantity } from "./numbers.js";
import { findSeparator, mostFrequent, SEPARATORS } from "./separator.js";

export interface TextLayout {
  separator: number;
  /** One per column. */
  headings: string[];
  aliases?: string[];
  units?: string[];
  /** A row may lack the cells past this many: empty ones at its end, which some programs leave out. */
  fewestCells: number;
  /** The number of the first line of data. */
  firstLine: number;
  /** The lines above the data. */
  preamble: SplitLine[];
  /** The cells of the first rows. */
  rows: string[][];
}

/** A row of data may count 1, 2, 3, … this far by chance. */
const LONGEST_COUNT = 4;

function isContent(line: Line): boolean {
  return !isBlank(line.text) && !COMMENT.test(line.text);
}

/** Distinct whole numbers beside words, as in "time,101,102", are names. */
function couldBeNames(cells: readonly string[]): boolean {
  const values = cells.filter(isValue);
  return values.every((cell) => /^\d+$/.test(cell)) && new Set(values).size === values.length;
}

/** 0,1,2,… or 1,2,3,…, for long or above rows that are not whole numbers: the header of a table whose columns have no names. */
function numbersTheColumns(cells: readonly string[], next: readonly string[]): boolean {
  const labels = cells.slice(cells[0] === "" ? 1 : 0, extent(cells));
  const counts = [0, 1].some((from) => labels.every((label, j) => label === String(from + j)));
  const fractions = next.slice(1, labels.length + 1).every((cell) => /[.,]\d/.test(cell) && isValue(cell));
  return counts && next.length === cells.length && labels.length > (fractions ? 1 : LONGEST_COUNT);
}

/**
 * The first line of data: the first with no words in the columns that hold values further down,
 * or a line just above it that is a row of data with something wrong.
 */
function firstDataLine(lines: readonly SplitLine[], width: number): SplitLine {
  const full = lines.filter(({ cells }) => cells.length >= width && cells.some(isValue));
  const later = full.slice(Math.floor(full.length / 2)).slice(0, 16);
  const numeric = Array.from(
    { length: width },
    (_, j) => 2 * later.filter((row) => isValue(row.cells[j])).length > later.length,
  );
  // Words in front, where the rows have nothing, label a line of details.
  const wordless = numeric.with(0, numeric[0] || later.every(({ cells }) => cells[0] === ""));
  const hasWords = ({ cells }: SplitLine): boolean =>
    cells.some((cell, j) => wordless[j] && !isValue(cell) && !isMissing(cell));
  let first = lines.indexOf(full.find((line) => !hasWords(line)) ?? full[0]);

  for (; first > 0; first--) {
    const { cells } = lines[first - 1];
    const values = cells.filter(isValue).length;
    const words = cells.filter((cell) => !isValue(cell) && !isMissing(cell)).length;
    const headed = lines
      .slice(0, first - 1)
      .some((line) => extent(line.cells) >= extent(cells) && !line.cells.some(isValue));
    const marked = !hasWords(lines[first - 1]) && cells.some((cell, j) => numeric[j] && /\p{L}{2}|#/u.test(cell));
    // A stamp with a status in place of every reading.
    const stamped = headed && cells.length === width && numeric[0] && isValue(cells[0]) && cells[0].length > 1;
    const isRow = values > 0 ? words === 0 || stamped || ((headed || !couldBeNames(cells)) && values >= words) : marked;
    if (!isRow || (cells.length !== width && !headed)) break;
  }
  return lines[first];
}

/** How many cells a row has. A line of names with as many as some of the rows has a vote too. */
function usualWidth(content: readonly SplitLine[]): number | undefined {
  const widths = (data: boolean): number[] =>
    content.filter(({ cells }) => cells.some(isValue) === data).map(({ cells }) => cells.length);
  const rows = widths(true);
  return mostFrequent([
    ...rows,
    ...widths(false)
      .filter((width) => rows.includes(width))
      .slice(-1),
  ]);
}

function refuseWordy(preview: readonly Line[], source: string): never {
  const shown = preview.find(({ text }) => !isBlank(text))?.text;
  throw new InputError(
    shown === undefined ? `${source} is empty.` : `${source} has no rows of numbers. It begins with ${quoted(shown)}.`,
  );
}

export function findLayout(preview: readonly Line[], reading: Reading): TextLayout {
  const { source, remarks } = reading;
  const separatorName = findSeparator(preview, reading);
  const separator = SEPARATORS[separatorName];
  const lines = preview.map((line) => ({ ...line, cells: splitCells(line.bytes, separator) }));
  const written = lines.filter((line) => isContent(line) && line.number > (reading.header ?? 0));
  // A name may look like a quantity, so units are looked past only if there is nothing else to go by.
  const bare = (line: SplitLine): SplitLine => ({
    ...line,
    cells: line.cells.map((cell) => splitQuantity(cell)?.[0] ?? cell),
  });
  const content = written.some(({ cells }) => cells.some(isValue)) ? written : written.map(bare);
  const width = usualWidth(content) ?? refuseWordy(preview, source);
  checkWidth(width, source);

  const numbered =
    reading.header === undefined && content.length > 1 && numbersTheColumns(content[0].cells, content[1].cells);
  const first = firstDataLine(content.slice(numbered ? 1 : 0), width);
  const preamble = lines.filter((line) => line.number < first.number);
  const rows = written
    .filter((line) => line.number >= first.number && line.cells.length >= width)
    .map(({ cells }) => cells);
  const filled = Math.max(...rows.filter((cells) => cells.length === width).map(extent));
  const body = { width, filled, widest: Math.max(...rows.map(extent)), separator, row: first.cells };

  remarks.notes.push(`Text, separated by ${separatorName}s; the data begin on line ${first.number}.`);
  const header = numbered ? undefined : findHeader(preamble, body, reading);
  const stray = !header && preamble.find((line) => isContent(line) && line.cells.some(isValue));
  if (stray) {
    const cause = numbered
      ? "it only numbers the columns. If it is data, use --header 0"
      : `it is not like the rows: ${quoted(stray.text)}`;
    remarks.warn(`Line ${stray.number} is passed over, as ${cause}.`);
  }
  const foreign = written.find(({ number, bytes }) => number >= first.number && strictText(bytes) === undefined);
  if (foreign && (!header || strictText(header.line.bytes) !== undefined)) {
    remarks.warn(
      `Line ${foreign.number} is not UTF-8 and is read as windows-1252. If tags look wrong, use --encoding.`,
    );
  }
  const named = header ? extent(header.names) : 0;
  const padded = (cells: readonly string[] = []): string[] =>
    Array.from({ length: Math.max(width, named) }, (_, j) => cells[j] ?? "");
  return {
    separator,
    headings: padded(header?.names),
    aliases: header?.aliases && padded(header.aliases),
    units: header?.units && padded(header.units),
    fewestCells: Math.min(width, Math.max(named, filled)),
    firstLine: first.number,
    preamble,
    rows,
  };
}
