import { isStamp } from "../time/stamps.js";
import { decodeText } from "./encoding.js";
import { isNumber } from "./numbers.js";

export const [TAB, SPACE, QUOTE] = [9, 32, 34];

/** Whether `byte` ends a cell. The separator SPACE stands for any run of spaces and tabs. */
export function separates(byte: number, separator: number): boolean {
  return byte === separator || (separator === SPACE && byte === TAB);
}

/** The first place from `start` that is not padding. */
export function skipPadding(bytes: Uint8Array, start: number, separator: number): number {
  let at = start;
  while (bytes[at] === SPACE || (bytes[at] === TAB && separator !== TAB)) at++;
  return at;
}

/** Where the cell that begins at `start` ends: at its separator, or at `end`. Quotes are as in RFC 4180. */
export function cellEnd(bytes: Uint8Array, start: number, end: number, separator: number): number {
  let at = start;
  if (bytes[at] === QUOTE) {
    for (at++; at < end && (bytes[at] !== QUOTE || bytes[++at] === QUOTE); ) at++;
  }
  while (at < end && !separates(bytes[at], separator)) at++;
  return at;
}

/** A cell's text, without its quotes and padding. */
export function cellText(bytes: Uint8Array, start: number, end: number): string {
  const text = decodeText(bytes, start, end).trim();
  return text.length > 1 && text[0] === '"' && text.endsWith('"')
    ? text.slice(1, -1).replaceAll('""', '"').trim()
    : text;
}

export function splitCells(line: Uint8Array, separator: number): string[] {
  const cells: string[] = [];
  for (let at = 0; at <= line.length; at++) {
    const start = skipPadding(line, at, separator);
    if (separator === SPACE && start === line.length) break;
    at = cellEnd(line, start, line.length, separator);
    cells.push(cellText(line, start, at));
  }
  return cells;
}

/** How many cells there are up to the last that is not empty. */
export function extent(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

/** A number or a time stamp. */
export function isValue(cell: string): boolean {
  return /[\d０-９]/.test(cell) && (isNumber(cell) || isStamp(cell));
}

/** The mark that opens a comment line. #N/A and #DIV/0! are cells. */
export const COMMENT = /^\s*(#(?!N\/?[AV]\b|[\p{Lu}/0]+[!?]|#+\s*[,;\t])|%|\/\/|```)+\s*/u;

/** A line with nothing on it but separators. */
export function isBlank(line: string): boolean {
  return /^[\s,;|"\p{Cc}]*$/u.test(line);
}

/** Cells as tab-separated text, so that a sheet or a transposed table can be read like any other. */
export function tabSeparated(rows: readonly (readonly string[])[]): Uint8Array {
  const cell = (text: string): string =>
    text.replace(/\s+/g, " ").replace(/^.*".*$/, (all) => `"${all.replaceAll('"', '""')}"`);
  return new TextEncoder().encode(rows.map((row) => `${row.map(cell).join("\t")}\n`).join(""));
}
