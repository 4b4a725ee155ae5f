import type { Command } from "commander";

/** The flags of `vibrationOptions`, for `design` and `tune`. */
export function addVibrationFlags(command: Command): Command {
  return command;
}
