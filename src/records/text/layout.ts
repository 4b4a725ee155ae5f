/** Where the table is in a text file: what is title, header and units, and where the data begin. */
import { InputError } from "../../core/errors.js";
import { counted } from "../../core/text.js";
import { checkWidth } from "../arrays.js";
import { quoted } from "../remarks.js";
import type { Reading } from "../table.js";
import { COMMENT, extent, isBlank, isValue, splitCells } from "./cells.js";
import { findHeader, type SplitLine } from "./header.js";
import type { Line } from "./lines.js";
import { isMissing } from "./numbers.js";
import { findSeparator, mostFrequent, SEPARATORS } from "./separator.js";

export interface TextLayout {
  separator: number;
  /** One per column. */
  headings: string[];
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

function isContent(line: Line): boolean {
  return !isBlank(line.text) && !COMMENT.test(line.text);
}

/** Distinct whole numbers beside words, as in "time,101,102", are names. */
function couldBeNames(cells: readonly string[]): boolean {
  const values = cells.filter(isValue);
  return values.every((cell) => /^\d+$/.test(cell)) && new Set(values).size === values.length;
}

/** 0,1,2,… or 1,2,3,… above rows that are not whole numbers: the header of a table whose columns have no names. */
function numbersTheColumns(cells: readonly string[], next: readonly string[] = []): boolean {
  const labels = cells.slice(cells[0] === "" ? 1 : 0, extent(cells));
  const counts = [0, 1].some((from) => labels.every((label, j) => label === String(from + j)));
  return counts && labels.length > 1 && next.slice(1, labels.length + 1).every((cell) => /[.,]\d/.test(cell));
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
  const hasWords = ({ cells }: SplitLine): boolean =>
    cells.some((cell, j) => numeric[j] && !isValue(cell) && !isMissing(cell));
  let first = lines.indexOf(full.find((line) => !hasWords(line)) ?? full[0]);

  for (; first > 0; first--) {
    const { cells } = lines[first - 1];
    const values = cells.filter(isValue).length;
    const words = cells.filter((cell) => !isValue(cell) && !isMissing(cell)).length;
    const headed = lines
      .slice(0, first - 1)
      .some((line) => extent(line.cells) >= extent(cells) && !line.cells.some(isValue));
    const marked = !hasWords(lines[first - 1]) && cells.some((cell, j) => numeric[j] && /\p{L}{2}|#/u.test(cell));
    const isRow = values > 0 ? words === 0 || ((headed || !couldBeNames(cells)) && values >= words) : marked;
    if (!isRow || (cells.length !== width && !headed)) break;
  }
  return lines[first];
}

export function findLayout(preview: readonly Line[], reading: Reading): TextLayout {
  const { source, remarks } = reading;
  const separatorName = findSeparator(preview, reading);
  const separator = SEPARATORS[separatorName];
  const lines = preview.map((line) => ({ ...line, cells: splitCells(line.bytes, separator) }));
  const content = lines.filter((line) => isContent(line) && line.number > (reading.header ?? 0));
  const width = mostFrequent(content.filter(({ cells }) => cells.some(isValue)).map(({ cells }) => cells.length));
  if (width === undefined) {
    const shown = lines.find(({ text }) => !isBlank(text))?.text;
    if (shown === undefined) throw new InputError(`${source} is empty.`);
    throw new InputError(`${source} has no rows of numbers. It begins with ${quoted(shown)}.`);
  }
  checkWidth(width, source);

  let first = firstDataLine(content, width);
  const second = content[content.indexOf(first) + 1];
  const numbered =
    first === content[0] && reading.header === undefined && second && numbersTheColumns(first.cells, second.cells);
  if (numbered) {
    remarks.warn(
      `Line ${first.number} only numbers the columns, so it is not taken as data. If it is, use --header 0.`,
    );
    first = second;
  }
  const preamble = lines.filter((line) => line.number < first.number);
  const rows = content
    .filter((line) => line.number >= first.number && line.cells.length >= width)
    .map(({ cells }) => cells);
  const filled = Math.max(...rows.filter((cells) => cells.length === width).map(extent));

  remarks.notes.push(`Text, separated by ${separatorName}s; the data begin on line ${first.number}.`);
  const header = numbered ? undefined : findHeader(preamble, { width, filled, separator, row: first.cells }, reading);
  const numeric = preamble.filter((line) => isContent(line) && line !== header?.line && line.cells.every(isValue));
  if (numeric.length > 0 && !numbered) {
    remarks.warn(
      `Line ${numeric[0].number} is passed over: it has ${counted(numeric[0].cells.length, "number")}, and the rows have ${width}.`,
    );
  }
  const named = header ? extent(header.names) : 0;
  const padded = (cells: readonly string[] = []): string[] =>
    Array.from({ length: Math.max(width, named) }, (_, j) => cells[j] ?? "");
  return {
    separator,
    headings: padded(header?.names),
    units: header?.units && padded(header.units),
    fewestCells: Math.min(width, Math.max(named, filled)),
    firstLine: first.number,
    preamble,
    rows,
  };
}
