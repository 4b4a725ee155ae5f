import type { Command } from "commander";
import { addExamples } from "../flags.js";
import { addVibrationFlags } from "../vibration-flags.js";

export function addDesignCommand(program: Command, addDesignFlags: (command: Command) => Command): void {
  const command = program
    .command("design")
    .description("design a monitor from healthy records, a plant model, or both")
    .argument("[healthy...]", "records of healthy operation")
    .option("-o, --output <monitor.json>", "where to save the monitor (default: only print the summary)")
    .option("--add-to <monitor.json>", "add the records to this monitor's healthy data, keeping its options")
    .option("--each", "with --by, design a monitor for each machine, into the folder of -o (default: one for all)")
    .option("--json", "print the summary as one JSON object")
    .option("--report <file.html>", "also write a page with the summary and the healthy data")
    .action(async (paths, flags) => (await import("../actions/design.js")).design(paths, flags));
  addExamples(
    addVibrationFlags(addDesignFlags(command)),
    "faultcone design healthy.csv -o monitor.json --report design.html",
    "faultcone design healthy.csv --inputs valve,pump --estimate level -o monitor.json",
    "faultcone design --model plant.json --detector smoothed-glr -o monitor.json",
    "faultcone design healthy.csv --model plant.json -o monitor.json",
  );
}
