import type { Command } from "commander";

/** The flags of `plantOptions`, for `design` and `tune`. */
export function addPlantFlags(command: Command): Command {
  return command;
}
