import type { Command } from "commander";
import type { ReadOptions } from "../records/options.js";
import { addGroup, number } from "./flags.js";

const FLAGS = [
  ["--rows <A-B>", "use only these data rows, counted from 1 (also A- or -B)"],
  ["--transpose", "the file holds one channel per row"],
  ["--variable <names>", "the variables of a MAT-file or .npz, or the sheet of a workbook"],
  ["--sample-rate <hz>", "samples per second, where the file does not say", number],
] as const;

const KEYS = ["rows", "transpose", "variable", "sampleRate"] as const;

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
