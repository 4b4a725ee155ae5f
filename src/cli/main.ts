#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { ComputationError, InputError } from "../core/errors.js";
import { addDemoCommand } from "./commands/demo.js";
import { addDesignCommand } from "./commands/design.js";
import { addExportCommand } from "./commands/export.js";
import { addInspectCommand } from "./commands/inspect.js";
import { addModesCommand } from "./commands/modes.js";
import { addRunCommand } from "./commands/run.js";
import { addSimulateCommand } from "./commands/simulate.js";
import { addSolveCommand } from "./commands/solve.js";
import { addTuneCommand } from "./commands/tune.js";
import { addExamples } from "./flags.js";
import { tell } from "./terminal.js";

const FAILED = 1;
const BAD_INPUT = 2;

function createProgram(): Command {
  const program = new Command("faultcone")
    .description("Tells whether a machine, process or structure has a fault, where, and how large it is.")
    .version(createRequire(import.meta.url)("../../package.json").version)
    .exitOverride();
  // Each command declares its flags here and imports its work only when it runs, so that --help stays quick.
  addDesignCommand(program);
  addRunCommand(program);
  addTuneCommand(program);
  addSimulateCommand(program);
  addModesCommand(program);
  addInspectCommand(program);
  addSolveCommand(program);
  addExportCommand(program);
  addDemoCommand(program);
  return addExamples(
    program,
    "faultcone design healthy.csv --inputs valve --estimate level -o monitor.json",
    "faultcone run monitor.json today.csv -o results.csv",
  );
}

function exitStatusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  if (error instanceof InputError || error instanceof ComputationError) {
    tell(`error: ${error.message}`);
    return error instanceof InputError ? BAD_INPUT : FAILED;
  }
  const detail = error instanceof Error ? (process.env.FAULTCONE_DEBUG ? error.stack : error.message) : error;
  tell(`error: ${detail}\nThis is unexpected. Set FAULTCONE_DEBUG=1 to see where it happened.`);
  return FAILED;
}

// A reader such as `head` may leave before all is printed. That is no failure.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE" && error.code !== "ECONNRESET") process.exitCode ??= FAILED;
  });
}

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = exitStatusOf(error);
}
