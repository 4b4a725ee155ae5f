/** Flags that several commands share. Like all that `--help` loads, this imports nothing heavy. */

import { type Command, InvalidArgumentError, Option } from "commander";
import { warn } from "./terminal.js";

/** Parses a flag's number. Its range is checked by the library. */
export function number(text: string): number {
  const value = text.trim() === "" ? NaN : Number(text);
  if (!Number.isFinite(value)) throw new InvalidArgumentError("It must be a number, such as 10 or 0.01.");
  return value;
}

/** Parses "1,2.5,3". */
export function numbers(text: string): number[] {
  return text.split(",").map(number);
}

/** Adds options under one heading of the help. Each is [flags, description, parser]. */
export function addGroup(
  command: Command,
  heading: string,
  options: readonly (readonly [string, string, ((text: string, previous: never) => unknown)?])[],
): Command {
  for (const [flags, description, parse] of options) {
    const option = new Option(flags, description).helpGroup(heading);
    command.addOption(parse ? option.argParser(parse as (text: string, previous: unknown) => unknown) : option);
  }
  return command;
}

export function addExamples(command: Command, ...lines: string[]): Command {
  const heading = lines.length > 1 ? "Examples" : "Example";
  return command.addHelpText("after", `\n${heading}:\n${lines.map((line) => `  ${line}`).join("\n")}`);
}

export function addChannelFlags(command: Command): Command {
  return addGroup(command, "Channels, by name or 1-based column number (flow,3-5):", [
    ["--inputs <channels>", "channels that drive the plant (default: none)"],
    ["--outputs <channels>", "channels that it answers with (default: all others but time)"],
    ["--ignore <channels>", "channels to leave out"],
  ]);
}

/** Of a flag that is given twice only the last value counts, unless its help says that it may be repeated. */
export function warnOfRepeats(command: Command): void {
  for (const option of command.options.filter(({ description }) => !description.includes("may be repeated"))) {
    const values: (string | undefined)[] = [];
    command.on(`option:${option.name()}`, (value) => values.push(value));
    command.hook("preAction", () => {
      if (values.length < 2) return;
      const outcome = option.isBoolean() ? "once is enough" : `only the last, ${values.at(-1)}, has any effect`;
      const cure = /<(channels|faults|names)>/.test(option.flags) ? " Give several as one list, as in a,b." : "";
      warn(`${option.long} is given ${values.length} times; ${outcome}.${cure}`);
    });
  }
}
