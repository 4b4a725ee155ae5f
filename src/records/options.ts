import { z } from "zod";
import { InputError } from "../core/errors.js";
import type { Control } from "../core/progress.js";
import { positiveNumber, validated, wholeNumber } from "../core/schema.js";

/** How to read a record, where the file does not settle it. */
export interface ReadOptions extends Control {
  /** What to call the record in messages. */
  source?: string;
  /** Data rows to keep, counted from 1: "100-500", "100-" or "-500". */
  rows?: string;
  /** The file holds one channel per row. */
  transpose?: boolean;
  /** The variables of a MAT-file or .npz, separated by commas; or a workbook's sheet; or a file in a zip archive. */
  variable?: string;
  /** Samples per second. Overrides what the file says. */
  sampleRate?: number;
  /** The time column, by name or 1-based number, or "none". Default: found by its name and content. */
  time?: string | number;
  /** A name for every column of the file, as a list or separated by commas. Replaces the header's. */
  names?: string | readonly string[];
  /** The line of a text file that names the columns; 0 if none does. */
  header?: number;
  separator?: "comma" | "semicolon" | "tab" | "space" | "bar";
  decimal?: "point" | "comma";
  /** Such as "windows-1251" or "shift_jis". Default: UTF-8 or UTF-16, or else windows-1252 with a warning. */
  encoding?: string;
}

const schema = z.strictObject({
  source: z.string().optional(),
  rows: z.string({ error: 'must be a range such as "100-500"' }).optional(),
  transpose: z.boolean().optional(),
  variable: z.string().optional(),
  sampleRate: positiveNumber().optional(),
  time: z.union([z.string(), z.number()]).optional(),
  names: z.union([z.string(), z.array(z.string())]).optional(),
  header: wholeNumber(0, 1000).optional(),
  separator: z.enum(["comma", "semicolon", "tab", "space", "bar"]).optional(),
  decimal: z.enum(["point", "comma"]).optional(),
  encoding: z.string().optional(),
  signal: z.unknown().optional(),
  onProgress: z.unknown().optional(),
});

export function checkReadOptions(options: ReadOptions): void {
  validated(schema, options, "Reading options");
  rowRange(options.rows);
}

/** The first and last rows that `rows` keeps. */
export function rowRange(rows: string | undefined): { first: number; last: number } {
  if (rows === undefined) return { first: 1, last: Infinity };
  const match = /^(\d*)\s*[-–:]\s*(\d*)$/.exec(rows.trim());
  const [first, last] = [Number(match?.[1] || 1), Number(match?.[2] || Infinity)];
  if (!match || first < 1 || last < first) {
    throw new InputError(`--rows is "${rows}". Give the first and last row, counted from 1: 100-500, 100- or -500.`);
  }
  return { first, last };
}
