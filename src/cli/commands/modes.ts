import type { Command } from "commander";
import { addExamples, addGroup } from "../flags.js";
import { addRecordFlags } from "../record-flags.js";
import { MODE_SEARCH_FLAGS } from "../vibration-flags.js";

export function addModesCommand(program: Command): void {
  const command = program
    .command("modes")
    .description("find a structure's frequencies, damping and shapes from a record of its vibration")
    .argument("<records...>", "one or more records of the response; the forces need not be known")
    .option("--json", "print one JSON object, with the stabilisation diagram and the spectrum")
    .option("--report <file.html>", "also write a page with the stabilisation diagram and the mode shapes")
    .action(async (paths, flags) => (await import("../actions/modes.js")).modes(paths, flags));
  addGroup(command, "Channels, by name or 1-based column number (deck,3-5):", [
    ["--outputs <channels>", "the sensors to use (default: all but time)"],
    ["--ignore <channels>", "channels to leave out"],
  ]);
  addGroup(addRecordFlags(command), "Finding modes:", MODE_SEARCH_FLAGS);
  addGroup(command, "Fitting by cone programs, instead of the SVD and least squares:", [
    ["--criterion <norm>", "frobenius or spectral"],
    ["--stable", "constrain the model to be stable"],
    ["--solver <name>", "scs: the same as --criterion frobenius"],
  ]);
  addExamples(
    command,
    "faultcone modes bridge.csv --report bridge.html",
    "faultcone modes frame.npy --sample-rate 256 --band 1,15 --json",
  );
}
