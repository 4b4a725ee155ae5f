import type { Command } from "commander";
import { addExamples } from "../flags.js";
import { addRecordFlags } from "../record-flags.js";

export function addInspectCommand(program: Command): void {
  const command = program
    .command("inspect")
    .description("show how a record, a plant model or a monitor was understood")
    .argument("<file>", "a record, a plant file or a monitor file; - for stdin")
    .option("--json", "print one JSON object")
    .option("--report <file.html>", "also draw a record; dragging over it gives the flags for that stretch")
    .action(async (path, flags) => (await import("../actions/inspect.js")).inspect(path, flags));
  addExamples(
    addRecordFlags(command),
    "faultcone inspect log.csv --report log.html",
    "faultcone inspect rig.mat --variable u,y --json",
  );
}
