import { type Command, Option } from "commander";
import { addExamples } from "../flags.js";
import { addRecordFlags } from "../record-flags.js";

export function addRunCommand(program: Command): void {
  const command = program
    .command("run")
    .description("run a monitor over records or a live feed, and write a row of results for each sample")
    .argument("<monitor>", "a monitor file, from design; or with --by, a folder that has one for each machine")
    .argument("<record...>", "one or more records, or - for CSV or JSON Lines on stdin")
    .option("-o, --output <file>", "write the results here, whole or not at all (default: stdout)")
    .addOption(
      new Option("--format <name>", "of the results (default: csv, or jsonl for such a file name)").choices([
        "csv",
        "jsonl",
      ]),
    )
    .option("--state <file>", "continue from this file, if it exists, and keep it up to date")
    .option(
      "--report <file.html>",
      "also write a page with the verdict, charts, episodes and suspects; with --by, the machines ranked",
    )
    .option("--ignore <channels>", "carry on without these sensors, which are known to be out, with no alarm for them")
    .option("--expected", "add NAME_expected for each output: what the other channels imply")
    .option("--fail-on-alarm", "exit with status 3 if any row is in alarm, or else 4 if most got no decision")
    .action(async (monitor, records, flags) => (await import("../actions/run.js")).run(monitor, records, flags));
  addExamples(
    addRecordFlags(command),
    "faultcone run monitor.json today.csv -o results.csv --report today.html",
    "faultcone run monitor.json logs/*.csv -o results.csv --fail-on-alarm",
    "faultcone run monitor.json fleet.csv --by machine --state fleet.state --report fleet.html",
    "logger-feed | faultcone run monitor.json - --state pump.state --format jsonl",
  );
}
