import { zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { InputError } from "../../core/errors.js";
import { listed, suggestion } from "../../core/text.js";
import { chunksOf, damaged } from "../bytes.js";
import { matchesOf } from "../names.js";
import type { Reading, Table } from "../table.js";
import { isValue } from "../text/cells.js";
import { decodeText } from "../text/encoding.js";
import { openCells } from "../text/open.js";
import { withDatesAsText } from "./xlsx-dates.js";

const MOST_CELLS = 10e6;

/** Sheets are unpacked to full rectangles of text, so one stray cell far away could take all the memory there is. */
function checkExtents(files: ReadonlyMap<string, Uint8Array>, source: string): void {
  let cells = 0;
  for (const [name, bytes] of files) {
    if (!name.endsWith(".xml")) continue;
    let [rows, columns] = [0, 1];
    for (const chunk of chunksOf(bytes)) {
      for (const [, letters, row] of decodeText(chunk).matchAll(/\sr=["']([A-Z]*)(\d+)["']/g)) {
        rows = Math.max(rows, Number(row));
        columns = Math.max(
          columns,
          [...letters].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0),
        );
      }
    }
    if (/<(\w+:)?c( [st]=["']\w+["'])*>/.test(decodeText(bytes, 0, Math.min(bytes.length, 1 << 16)))) {
      throw new InputError(
        `${source} has cells without their addresses, which are not read. Open it in a spreadsheet and save it again.`,
      );
    }
    cells += rows * columns;
    if (cells <= MOST_CELLS) continue;
    throw new InputError(
      `${source} has a sheet that reaches row ${rows} and column ${columns}, and the limit for a workbook is ` +
        `${MOST_CELLS / 1e6} million cells. Delete any stray cells outside the table, or save it as CSV.`,
    );
  }
}

function textOf(cell: unknown): string {
  // An exponent marks a true number, so that 1.234 is not doubted beside text cells with decimal commas.
  if (typeof cell === "number") return /^-?\d+\.\d{3}$/.test(String(cell)) ? `${cell}e0` : String(cell);
  return cell instanceof Date ? cell.toJSON() : String(cell ?? "");
}

/** The one sheet that holds a table, or the one that `variable` names. Cells are read as a text table's would be. */
export async function openWorkbook(files: ReadonlyMap<string, Uint8Array>, reading: Reading): Promise<Table> {
  const { source, remarks, variable } = reading;
  checkExtents(files, source);
  const { buffer } = zipSync(withDatesAsText(files), { level: 0 });
  const workbook = await readWorkbook(buffer as ArrayBuffer).catch((error) => Promise.reject(damaged(source, error)));
  // A chart has a sheet with no cells.
  const sheets = workbook.map(({ sheet, data = [] }) => ({ name: sheet, rows: data.map((row) => row.map(textOf)) }));
  const names = sheets.map(({ name }) => name);
  const sizes = sheets.map(({ rows }) => rows.filter((row) => row.some(isValue)).length);
  // A cover sheet has a few numbers too.
  const tables = sheets.filter((_, i) => sizes[i] > 0 && (sizes[i] >= 20 || 4 * sizes[i] > Math.max(...sizes)));
  const chosen = variable === undefined ? tables : matchesOf(variable, names).map((i) => sheets[i]);
  if (chosen.length > 1) {
    throw new InputError(
      `${source} has several sheets of numbers: ${listed(chosen.map(({ name }) => `"${name}"`))}. Choose one with --variable.`,
    );
  }
  if (chosen.length === 0) {
    throw new InputError(
      variable === undefined
        ? `${source} has no sheet with numbers.`
        : `${source} has no sheet "${variable}". ${suggestion(variable, names)}`,
    );
  }
  const [{ name, rows }] = chosen;
  const said = `Sheet "${name}" of a workbook`;
  if (variable === undefined && sizes.filter((size) => size > 0).length > 1)
    remarks.warn(`${said} is read; choose another with --variable.`);
  else remarks.notes.push(`${said}.`);
  // A date column beside a time column has no time of its own.
  const dateOnly = (rows[0] ?? []).map((_, j) => rows.every((row) => !/^\d{4}-.* (?!00:00:00$)/.test(row[j] ?? "")));
  const cells = rows.map((row) => row.map((cell, j) => (dateOnly[j] ? cell.replace(/ 00:00:00$/, "") : cell)));
  const channels = reading.transpose ? cells.filter((row) => row.some(isValue)) : [];
  return openCells(
    reading.transpose ? (channels[0] ?? []).map((_, i) => channels.map((row) => row[i] ?? "")) : cells,
    reading,
  );
}
