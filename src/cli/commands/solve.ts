import type { Command } from "commander";
import { addExamples, addGroup, number } from "../flags.js";

export function addSolveCommand(program: Command): void {
  const command = program
    .command("solve")
    .description("solve a semidefinite or linear program in SDPA's sparse format")
    .argument("<problem>", "a .dat-s file, which states: minimise c'x subject to sum(x_i F_i) - F_0 >= 0; - for stdin")
    .option("--json", "print one JSON object, with x and the dual matrices")
    .action(async (path, flags) => (await import("../actions/solve.js")).solve(path, flags));
  addGroup(command, "Solver:", [
    [
      "--solver <name>",
      "auto, scs or interior-point (default: auto, which starts with scs if all blocks are diagonal)",
    ],
    ["--tolerance <error>", "relative error allowed in an optimal answer (default: 1e-6)", number],
    ["--max-iterations <count>", "in all (default: 200 for interior-point, 100000 for scs)", number],
    ["--time-limit <seconds>", "stop after this long, with the status limit (default: none)", number],
  ]);
  addExamples(command, "faultcone solve control1.dat-s", "faultcone solve design.dat-s --tolerance 1e-8 --json");
}
