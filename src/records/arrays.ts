import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { unknownKeys } from "../core/text.js";
import { distinctNames } from "./names.js";
import type { SignalRecord } from "./record.js";

/** Values in order. Null, undefined and anything not finite count as missing. */
type Values = ArrayLike<number | null | undefined>;

/** A record, a list of rows, or an object with one array per named channel. */
export type RecordLike = SignalRecord | readonly Values[] | Readonly<Record<string, Values>>;

export interface ArrayOptions {
  /** A name for each column. Default: the object's keys, or c1, c2, … for rows. */
  names?: readonly string[];
  /** Samples per second. */
  sampleRate?: number;
}

const SOURCE = "the data";

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

function isRecord(data: object): data is SignalRecord {
  return "columns" in data && "positions" in data && "rows" in data && typeof data.rows === "number";
}

function sampleValue(value: unknown, row: number, column: number): number {
  if (typeof value === "number") return Number.isFinite(value) ? value : NaN;
  if (value === null || value === undefined) return NaN;
  throw new InputError(`Row ${row + 1}, column ${column + 1} of ${SOURCE} is of type ${typeof value}, not a number.`);
}

export function checkWidth(width: number, source: string): void {
  if (width <= LIMITS.columns) return;
  throw new InputError(
    `${source} has ${width} columns, and the limit is ${LIMITS.columns}. If each row is a channel, use --transpose.`,
  );
}

function columnsOfRows(rows: readonly unknown[]): Float64Array[] {
  const width = isList(rows[0]) ? rows[0].length : 0;
  checkWidth(width, SOURCE);
  const columns = Array.from({ length: width }, () => new Float64Array(rows.length));
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (!isList(row)) throw new InputError(`Row ${i + 1} of ${SOURCE} is not an array. Give one array per sample.`);
    if (row.length !== width) {
      throw new InputError(`Row ${i + 1} of ${SOURCE} has ${row.length} values, but row 1 has ${width}.`);
    }
    for (let j = 0; j < width; j++) columns[j][i] = sampleValue(row[j], i, j);
  }
  return columns;
}

function columnsOfObject(data: object): Float64Array[] {
  let rows: number | undefined;
  return Object.entries(data).map(([name, values], j) => {
    if (!isList(values)) throw new InputError(`"${name}" in ${SOURCE} is not an array. Give one array per channel.`);
    rows ??= values.length;
    if (values.length !== rows) {
      throw new InputError(`"${name}" in ${SOURCE} has ${values.length} values, but the first channel has ${rows}.`);
    }
    const column = new Float64Array(rows);
    for (let i = 0; i < rows; i++) column[i] = sampleValue(values[i], i, j);
    return column;
  });
}

function checkedNames(names: readonly string[], width: number, warnings: string[]): string[] {
  if (!Array.isArray(names) || names.length !== width || names.some((name) => typeof name !== "string")) {
    throw new InputError(`names must list one name for each of the ${width} channels.`);
  }
  return distinctNames(names, warnings);
}

/** A record from plain arrays. A record passes through, with `options` applied. */
export function recordFrom(data: RecordLike, options: ArrayOptions = {}): SignalRecord {
  const { names, sampleRate } = options;
  if (sampleRate !== undefined && !(Number.isFinite(sampleRate) && sampleRate > 0)) {
    throw new InputError(`sampleRate is ${sampleRate}, but it must be a number above 0.`);
  }
  if (typeof data !== "object" || data === null || ArrayBuffer.isView(data) || data instanceof Promise) {
    throw new InputError(
      "The data must be a record, an array of rows or an object of named columns. " +
        "For a file, pass the result of `await readRecord(path)`.",
    );
  }
  const warnings = unknownKeys(options, ["names", "sampleRate"], "recordFrom");
  if (isRecord(data)) {
    const renamed = names ? checkedNames(names, data.names.length, warnings) : data.names;
    return {
      ...data,
      names: renamed,
      sampleRate: sampleRate ?? data.sampleRate,
      warnings: [...(data.warnings ?? []), ...warnings],
    };
  }
  const columns = Array.isArray(data) ? columnsOfRows(data) : columnsOfObject(data);
  if (!columns[0]?.length) throw new InputError("The data hold no samples.");
  const headings = names ?? (Array.isArray(data) ? columns.map(() => "") : Object.keys(data));
  return {
    source: SOURCE,
    names: checkedNames(headings, columns.length, warnings),
    columns,
    positions: columns.map((_, j) => j + 1),
    rows: columns[0].length,
    firstRow: 1,
    sampleRate,
    breaks: [],
    warnings,
  };
}
