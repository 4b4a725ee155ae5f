import type { Command } from "commander";
import { addGroup, number, numbers } from "./flags.js";

/** Parses "50,24-26". A minus after an exponent's e is not a range. */
function ranges(text: string): (number | number[])[] {
  return text.split(",").map((item) => (/\d\s*-/.test(item) ? item.split(/(?<![eE])-/).map(number) : number(item)));
}

/** The flags of `modeSearchSchemas`. */
export const MODE_SEARCH_FLAGS = [
  ["--order <states>", "states of the model, two for each mode (default: from the data)", number],
  ["--band <low,high>", "frequencies of interest, in Hz (default: all)", numbers],
  ["--exclude <frequencies>", "leave out a machine's frequencies or ranges, in Hz, as in 50,24-26", ranges],
  ["--decimation <n>", "filter, and keep one sample in n (default: as far as the highest mode allows)", number],
  ["--lags <n>", "block rows and columns of the Hankel matrix (default: from the data)", number],
  ["--weighting <name>", "cva (default), br or iv"],
  ["--max-damping <ratio>", "pass over poles that are damped more than this (default: 0.2)", number],
] as const;

/** The flags of `vibrationOptions`, for `design` and `tune`. */
export function addVibrationFlags(command: Command): Command {
  return addGroup(
    command,
    "Vibration (--detector subspace, for which --inputs are slow conditions such as temperature):",
    [
      ["--block <samples>", "samples per decision: longer finds smaller damage, later (default: automatic)", number],
      ["--structure <file>", "masses, stiffnesses and sensor positions (JSON), to say which element is damaged"],
      [
        "--wander <share>",
        "how much healthy frequencies vary, as with temperature (default: as in the record)",
        number,
      ],
      ...MODE_SEARCH_FLAGS,
    ],
  );
}
