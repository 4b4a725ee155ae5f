import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { ComputationError, InputError } from "../core/errors.js";
import { platformFailure } from "../core/platform.js";
import { addDemoCommand } from "./commands/demo.js";
import { addDesignCommand } from "./commands/design.js";
import { addEvaluateCommand } from "./commands/evaluate.js";
import { addExportCommand } from "./commands/export.js";
import { addInspectCommand } from "./commands/inspect.js";
import { addModesCommand } from "./commands/modes.js";
import { addRunCommand } from "./commands/run.js";
import { addSimulateCommand } from "./commands/simulate.js";
import { addSolveCommand } from "./commands/solve.js";
import { addTuneCommand } from "./commands/tune.js";
import { addExamples, warnOfRepeats } from "./flags.js";
import { tell } from "./terminal.js";

const FAILED = 1;
export const BAD_INPUT = 2;

async function createProgram(args: readonly string[]): Promise<Command> {
  const program = new Command("faultcone")
    .description("Tells whether a machine, process or structure has a fault, where, and how large it is.")
    .version(createRequire(import.meta.url)("../../package.json").version)
    .exitOverride();
  // Each command declares its flags here and imports its work only when it runs, so that --help stays quick.
  // The flags of a design list the methods, so they too are loaded only if they may be needed.
  const designs = args.includes("design") || args.includes("tune");
  const addDesignFlags = designs ? (await import("./design-flags.js")).addDesignFlags : (command: Command) => command;
  addDesignCommand(program, addDesignFlags);
  addRunCommand(program);
  addEvaluateCommand(program);
  addTuneCommand(program, addDesignFlags);
  addSimulateCommand(program);
  addModesCommand(program);
  addInspectCommand(program);
  addSolveCommand(program);
  addExportCommand(program);
  addDemoCommand(program);
  for (const command of program.commands) warnOfRepeats(command);
  return addExamples(
    program,
    "faultcone design healthy.csv --inputs valve --estimate level -o monitor.json",
    "faultcone run monitor.json today.csv -o results.csv",
  );
}

function exitStatusOf(thrown: unknown): number {
  const error = platformFailure(thrown) ?? thrown;
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  if (error instanceof InputError || error instanceof ComputationError) {
    tell(`error: ${error.message}`);
    return error instanceof InputError ? BAD_INPUT : FAILED;
  }
  const detail = error instanceof Error ? (process.env.FAULTCONE_DEBUG ? error.stack : error.message) : error;
  tell(`error: ${detail}\nThis is unexpected. Set FAULTCONE_DEBUG=1 to see where it happened.`);
  return FAILED;
}

/** Runs the command line on these arguments. The outcome is left in `process.exitCode`. */
export async function runProgram(args: readonly string[]): Promise<void> {
  try {
    await (await createProgram(args)).parseAsync(args, { from: "user" });
  } catch (error) {
    process.exitCode = exitStatusOf(error);
  }
}
