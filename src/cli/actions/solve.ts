import {
  loadSolver,
  type Result,
  readSdpa,
  type SdpaProblem,
  SolveError,
  type SolveOptions,
} from "../../convex/index.js";
import { brief, counted, listed } from "../../core/text.js";
import { readBytes } from "../../node/read.js";
import { decodeFile } from "../../records/text/encoding.js";
import { print, printJson, table, terminalProgress } from "../terminal.js";

/** The answer in SDPA's terms: x, and Y block by block, a diagonal block as its diagonal. */
function answerOf(result: Result, { problem, x }: SdpaProblem): object {
  if (result.status === "unbounded") return { direction: result.direction(x).to1DArray() };
  const duals = problem.constraints.map((constraint) => result.dual(constraint));
  const Y = duals.map((block) => (block.columns === 1 ? block.to1DArray() : block.to2DArray()));
  return result.status === "infeasible" ? { Y } : { x: result.vector(x), Y };
}

function summaryOf(result: Result, { x }: SdpaProblem): string {
  const { solver, iterations } = result.diagnostics;
  const effort = ["Solver", `${solver}, ${counted(iterations, "iteration")}`];
  if (result.status === "infeasible" || result.status === "unbounded") {
    const meaning = result.status === "infeasible" ? "no x meets the constraints" : "the cost falls without end";
    const proof = `checked, with a relative error of ${brief(result.diagnostics.certificateError, 2)}`;
    return table([["Status", `${result.status}: ${meaning}`], effort, ["Certificate", proof]]);
  }
  const { primalResidual, dualResidual, gap } = result.diagnostics;
  return table([
    ["Status", result.status],
    ["Objective", brief(result.objective, 8)],
    ["x", listed(result.vector(x).map((value) => brief(value)))],
    effort,
    ["Relative errors", `primal ${brief(primalResidual, 2)}, dual ${brief(dualResidual, 2)}, gap ${brief(gap, 2)}`],
  ]);
}

export async function solve(path: string, { json, ...flags }: SolveOptions & { json?: boolean }): Promise<void> {
  const source = path === "-" ? "stdin" : path;
  const file = readSdpa(decodeFile(await readBytes(path)), source);
  const result = (await loadSolver()).solve(file.problem, { ...flags, ...terminalProgress() });
  const objective = "objective" in result ? result.objective : null;
  const message = "message" in result ? result.message : undefined;
  if (json) printJson({ status: result.status, message, objective, ...result.diagnostics, ...answerOf(result, file) });
  else print(summaryOf(result, file));
  if (result.status === "inaccurate" || result.status === "limit") throw new SolveError(`problem in ${source}`, result);
}
