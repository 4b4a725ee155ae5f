import type { Command } from "commander";
import type { ReadOptions } from "../records/options.js";
import { addGroup, number } from "./flags.js";

const FLAGS = [
  ["--rows <A-B>", "use only these data rows, counted from 1 (also A- or -B)"],
  ["--transpose", "the file holds one channel per row"],
  ["--variable <names>", "the variables of a MAT-file or .npz, or the sheet of a workbook"],
  ["--sample-rate <hz>", "samples per second, where the file does not say", number],
  ["--time <column>", "the time column, or none (default: found by name and content)"],
  ["--names <names>", "a name for every column, where the file has no header"],
  ["--header <line>", "the line that names the columns, or 0 for none", number],
  ["--separator <name>", "comma, semicolon, tab, space or bar (default: found)"],
  ["--decimal <mark>", "point or comma (default: found)"],
  ["--encoding <name>", "a code page such as windows-1251 (default: UTF-8 or UTF-16)"],
] as const;

const KEYS = [
  "rows",
  "transpose",
  "variable",
  "sampleRate",
  "time",
  "names",
  "header",
  "separator",
  "decimal",
  "encoding",
] as const;

/** The flags of every command that reads a record. */
export function addRecordFlags(command: Command): Command {
  return addGroup(command, "Reading a record:", FLAGS);
}

/** Those of a command's flags that are options of `readRecord`. */
export function recordOptions(flags: object): ReadOptions {
  return splitRecordFlags(flags).reading;
}

/** A command's flags as the options of `readRecord`, and all the others. */
export function splitRecordFlags(flags: object): { reading: ReadOptions; others: Record<string, unknown> } {
  const entries = Object.entries(flags);
  const isReading = ([key]: [string, unknown]): boolean => KEYS.some((known) => known === key);
  return {
    reading: Object.fromEntries(entries.filter(isReading)),
    others: Object.fromEntries(entries.filter((entry) => !isReading(entry))),
  };
}
