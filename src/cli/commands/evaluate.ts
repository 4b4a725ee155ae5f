import type { Command } from "commander";
import { addExamples, number } from "../flags.js";
import { addRecordFlags } from "../record-flags.js";

export function addEvaluateCommand(program: Command): void {
  const command = program
    .command("evaluate")
    .description("score a monitor on a labelled record: false alarms, events found, delays and suspects")
    .argument("<monitor>", "a monitor file, from design")
    .argument("<record>", "a record with a column of labels")
    .requiredOption("--labels <column>", "0 on healthy rows, an event's number on its rows, empty on rows to pass over")
    .option("--recovery <rows>", "healthy rows after an event that are not scored (default: 20)", number)
    .option("--ignore <channels>", "carry on without these sensors")
    .option("--json", "print one JSON object")
    .action(async (monitor, record, flags) =>
      (await import("../actions/evaluate.js")).evaluate(monitor, record, flags),
    );
  addExamples(addRecordFlags(command), "faultcone evaluate monitor.json incidents.csv --labels event");
}
