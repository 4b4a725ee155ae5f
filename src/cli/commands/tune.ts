import type { Command } from "commander";
import { addExamples } from "../flags.js";

export function addTuneCommand(program: Command, addDesignFlags: (command: Command) => Command): void {
  const command = program
    .command("tune")
    .description("print trade-off curves: ROC curves, or with --estimate, bias and variance")
    .argument("[healthy...]", "records of healthy operation")
    .option("--json", "print the curves as one JSON object")
    .option("--report <file.html>", "also write a page with the curves drawn")
    .action(async (paths, flags) => (await import("../actions/tune.js")).tune(paths, flags));
  addExamples(
    addDesignFlags(command),
    "faultcone tune healthy.csv --inputs valve --estimate level --report tune.html",
    "faultcone tune --model plant.json --reference-fault 0.5",
  );
}
