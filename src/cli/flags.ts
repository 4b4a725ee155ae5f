/** Flags that several commands share. Like all that `--help` loads, this imports nothing heavy. */
import { type Command, InvalidArgumentError, Option } from "commander";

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
