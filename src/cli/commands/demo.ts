import type { Command } from "commander";
import { addExamples } from "../flags.js";

export function addDemoCommand(program: Command): void {
  const command = program
    .command("demo")
    .description("design and run a monitor on two simulated tanks, one of whose level sensors goes wrong")
    .option("-o, --output <folder>", "also save healthy.csv, today.csv and monitor.json there")
    .action(async (flags) => (await import("../actions/demo.js")).demo(flags));
  addExamples(command, "faultcone demo", "faultcone demo -o tanks");
}
