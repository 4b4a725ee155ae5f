import { type Command, Option } from "commander";
import { flagOf, shellWord } from "../core/text.js";
import type { ReadOptions, StoredReading } from "../records/options.js";
import { addGroup, number } from "./flags.js";

/** A flag that may be repeated gathers its values into one list. */
const gather = (text: string, earlier?: string): string => (earlier === undefined ? text : `${earlier},${text}`);

const PART_FLAGS = [
  ["--rows <ranges>", "use only these rows, counted from 1: 100-500, 100-, 1-400,600-900; or times, as FROM..TO"],
  ["--skip <ranges>", "leave these rows or times out; may be repeated", gather],
  ["--from <time>", "begin at this time, such as 2025-03-03T06:00"],
  ["--to <time>", "end at this time"],
  ["--by <column>", "one record for each value of this column, such as a machine's name"],
] as const;

const READING_FLAGS = [
  ["--resample <step>", "put the latest readings on an even grid, such as 10s; or none"],
  ["--max-hold <time>", "how long a reading stands on that grid (default: until the log is silent for 100 steps)"],
  ["--missing <codes>", "codes for no value, such as -9999; may be repeated", gather],
  ["--tag <column>", "the column of a long table that names each reading, or none (default: found)"],
  ["--value <column>", "the column that gives it (default: found)"],
  ["--quality <columns>", "the columns that mark bad readings, or none (default: found)"],
  ["--transpose", "the file holds one channel per row"],
  ["--variable <names>", "the variables of a MAT-file or .npz, or the sheet of a workbook"],
  ["--sample-rate <hz>", "samples per second, where the file does not say", number],
  ["--time <column>", "the time column, or none (default: found by name and content)"],
  ["--time-format <pattern>", 'its stamps, such as "DD.MM.YYYY HH:mm" or "%d.%m.%Y %H:%M"; or its unit, such as ms'],
  ["--names <names>", "a name for every column, where the file has no header"],
  ["--header <line>", "the line that names the columns, or 0 for none", number],
  ["--separator <name>", "comma, semicolon, tab, space or bar (default: found)"],
  ["--decimal <mark>", "point or comma (default: found)"],
  ["--encoding <name>", "a code page such as windows-1251 (default: UTF-8 or UTF-16)"],
] as const;

const KEYS = [...PART_FLAGS, ...READING_FLAGS].map(([flags]) => new Option(flags).attributeName());

/** The flags of every command that reads a record. */
export function addRecordFlags(command: Command): Command {
  return addGroup(addGroup(command, "Choosing a part of a record:", PART_FLAGS), "Reading a record:", READING_FLAGS);
}

/** Reading options as they would be typed. */
export function flagsText(options: StoredReading): string {
  return Object.entries(options)
    .flatMap(([option, value]) =>
      !KEYS.includes(option) ? [] : `${flagOf(option)}${value === true ? "" : ` ${shellWord(String(value))}`}`,
    )
    .join(" ");
}

/** Those of a command's flags that are options of `readRecord`. */
export function recordOptions(flags: object): ReadOptions {
  return splitRecordFlags(flags).reading;
}

/** A command's flags as the options of `readRecord`, and all the others. */
export function splitRecordFlags(flags: object): { reading: ReadOptions; others: Record<string, unknown> } {
  const entries = Object.entries(flags);
  const isReading = ([key]: [string, unknown]): boolean => KEYS.includes(key);
  return {
    reading: Object.fromEntries(entries.filter(isReading)),
    others: Object.fromEntries(entries.filter((entry) => !isReading(entry))),
  };
}
