import type { Command } from "commander";
import { addExamples } from "../flags.js";

export function addExportCommand(program: Command): void {
  const command = program
    .command("export")
    .description("write a monitor's per-sample step as C99, with no heap and no dependency but libm")
    .argument("<monitor>", "a monitor file, from design; not with the online estimator or the subspace detector")
    .requiredOption("-o, --output <folder>", "where to write NAME.h, NAME.c and the example NAME-main.c")
    .option("--name <name>", "the prefix of files and identifiers, so that monitors link together (default: monitor)")
    .option("--float", "single precision, checked against double precision first")
    .option("--no-suspect", "alarms and estimates only: leave out the suspect and its tables")
    .action(async (monitor, flags) => (await import("../actions/export.js")).exportMonitor(monitor, flags));
  addExamples(
    command,
    "faultcone export monitor.json -o firmware --name pump",
    "faultcone export monitor.json -o firmware --float --no-suspect",
    "cc -std=c99 -O2 firmware/pump.c firmware/pump-main.c -lm -o pump && ./pump < today.csv",
  );
}
