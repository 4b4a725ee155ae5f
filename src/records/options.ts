import { z } from "zod";
import { InputError } from "../core/errors.js";
import type { Control } from "../core/progress.js";
import { positiveNumber, validated, wholeNumber } from "../core/schema.js";
import { flagOf } from "../core/text.js";
import { parseRanges } from "./selection.js";
import { durationOf } from "./time/units.js";

/** How to read a record, where the file does not settle it. */
export interface ReadOptions extends Control {
  /** What to call the record in messages. */
  source?: string;
  /** Rows to keep, counted from 1: "100-500", "100-", "-500" or "1-400,600-900". A range of times is "FROM..TO". */
  rows?: string;
  /** Rows to leave out, written in the same way. */
  skip?: string;
  /** The first and last time to keep: a date, a time of day or a number, as the time column has them. */
  from?: string | number;
  to?: string | number;
  /** The file holds one channel per row. */
  transpose?: boolean;
  /** The variables of a MAT-file or .npz, separated by commas; or a workbook's sheet; or a file in a zip archive. */
  variable?: string;
  /** Samples per second. Overrides what the file says. */
  sampleRate?: number;
  /** The time column, by name or 1-based number, or "none". Default: found by its name and content. */
  time?: string | number;
  /** The pattern of the stamps, such as "DD.MM.YYYY HH:mm" or "%d.%m.%Y %H:%M"; or the unit of numbers, such as "ms". */
  timeFormat?: string;
  /** The step of an even grid, such as "10s", on which each row holds the latest readings; or "none". */
  resample?: string | number;
  /** How long a reading stands on that grid, such as "1h". Default: until the whole log is silent for 100 steps. */
  maxHold?: string | number;
  /** Codes for no value, as a list or separated by commas. */
  missing?: string | number | readonly (string | number)[];
  /** The columns of a long table that name and give each reading. Default: found; `tag` may be "none". */
  tag?: string | number;
  value?: string | number;
  /** The columns that give the quality of readings, or "none". Default: found by name and content. */
  quality?: string;
  /** The column that tells several records in one file apart, such as a machine's name; or "none". */
  by?: string | number;
  /** How a monitor's healthy log was read: `monitor.toJSON().reading`. It applies where it fits this file. */
  defaults?: StoredReading;
  /** A name for every column of the file, as a list or separated by commas. Replaces the header's. */
  names?: string | readonly string[];
  /** The line of a text file that names the columns; 0 if none does. */
  header?: number;
  separator?: "comma" | "semicolon" | "tab" | "space" | "bar";
  decimal?: "point" | "comma";
  /** Such as "windows-1251" or "shift_jis". Default: UTF-8 or UTF-16, or else windows-1252 with a warning. */
  encoding?: string;
}

const textOrNumber = z.union([z.string(), z.number()]);

/** The options that say how a kind of log is read, and not which part of one. */
const keptOptions = z.object({
  transpose: z.boolean().optional(),
  variable: z.string().optional(),
  time: textOrNumber.optional(),
  timeFormat: z.string().optional(),
  resample: textOrNumber.optional(),
  maxHold: textOrNumber.optional(),
  missing: z.union([textOrNumber, z.array(textOrNumber).readonly()]).optional(),
  tag: textOrNumber.optional(),
  value: textOrNumber.optional(),
  quality: z.string().optional(),
  by: textOrNumber.optional(),
  names: z.union([z.string(), z.array(z.string()).readonly()]).optional(),
  header: wholeNumber(0, 1000).optional(),
  separator: z.enum(["comma", "semicolon", "tab", "space", "bar"]).optional(),
  decimal: z.enum(["point", "comma"]).optional(),
  encoding: z.string().optional(),
});

export const storedReadingSchema = keptOptions.extend({
  /** A column that only its even steps show to be a counter, and that served as the clock. */
  counter: z.string().optional(),
  /** By heading, the unit that was written in a column's cells. */
  units: z.array(z.tuple([z.string(), z.string()])).optional(),
});

/** What a monitor keeps of how its healthy log was read. */
export type StoredReading = z.infer<typeof storedReadingSchema>;

/** Those of the options that a monitor keeps. */
export function keptOf(options: ReadOptions): StoredReading {
  return JSON.parse(JSON.stringify(keptOptions.parse(options)));
}

const ranges = z.string({ error: 'must be a range such as "100-500"' });

const schema = z.strictObject({
  ...keptOptions.shape,
  source: z.string().optional(),
  rows: ranges.optional(),
  skip: ranges.optional(),
  from: textOrNumber.optional(),
  to: textOrNumber.optional(),
  sampleRate: positiveNumber().optional(),
  defaults: storedReadingSchema.optional(),
  signal: z.unknown().optional(),
  onProgress: z.unknown().optional(),
});

export function checkReadOptions(options: ReadOptions): void {
  validated(schema, options, "Reading options");
  for (const option of ["rows", "skip"] as const) parseRanges(options[option], option);
  for (const option of ["resample", "maxHold"] as const) {
    const given = options[option];
    if (given === undefined || (option === "resample" && given === "none") || Number.isFinite(durationOf(given)))
      continue;
    throw new InputError(`${flagOf(option)} is "${given}". Give a length of time, such as 100ms, 10s, 5min, 1h or 1d.`);
  }
}

/** Whether only a part of the file is wanted, which may then be of any size. */
export function isPartial({ rows, from, to }: ReadOptions): boolean {
  return (rows ?? from ?? to) !== undefined;
}
