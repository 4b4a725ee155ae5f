/** How much is asked of SCS: a start for Newton's method, or the answer itself. */
import { type Problem, type Result, type Solution, SolveError, type Solver } from "../../convex/index.js";
import { type Control, checkpoint } from "../../core/progress.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { GainProgram } from "./programs.js";

/** `error` is the largest of the relative residuals, where SCS found a point. */
export type ScsEvidence = { status: Result["status"]; iterations: number; error?: number };

const ROUGH = { solver: "scs", tolerance: 1e-3, maxIterations: 300 } as const;
/** On these thin feasible sets SCS stalls among nearly parallel cuts, so it is restarted on fresh ones. */
const RUN = { solver: "scs", tolerance: 1e-6, maxIterations: 3000 } as const;
const MOST_RUNS = 40;
/** After this many runs, an answer with this error is taken; its status and error stay in the evidence. */
const PATIENT_RUNS = 10;
const ACCEPTABLE_ERROR = 5e-5;

function errorOf({ diagnostics: { primalResidual, dualResidual, gap } }: Solution): number {
  return Math.max(primalResidual, dualResidual, gap);
}

/** The multipliers after a few iterations, if there are any. */
export function solveRoughly(
  solver: Solver,
  { problem, constraints }: GainProgram,
): { scs: ScsEvidence; guess?: Matrix[] } {
  const result = solver.solve(problem, ROUGH);
  const scs = { status: result.status, iterations: result.diagnostics.iterations };
  if (!("objective" in result) || !Number.isFinite(errorOf(result))) return { scs };
  return { scs: { ...scs, error: errorOf(result) }, guess: constraints.map((constraint) => result.dual(constraint)) };
}

/** The best that SCS alone can do, or a SolveError that names `task`. */
export async function solveClosely(
  solver: Solver,
  problem: Problem,
  task: string,
  control?: Control,
): Promise<{ solution: Solution; scs: ScsEvidence }> {
  let last: Result | undefined;
  let best: Solution | undefined;
  for (let run = 1, iterations = 0; ; run++) {
    await checkpoint(control, `Solving the ${task} by SCS`);
    last = solver.solve(problem, { ...RUN, warmStart: last });
    iterations += last.diagnostics.iterations;
    if (!("objective" in last)) throw new SolveError(task, last);
    if (!best || errorOf(last) < errorOf(best)) best = last;
    if (best.status === "optimal" || (run >= PATIENT_RUNS && errorOf(best) <= ACCEPTABLE_ERROR)) {
      return { solution: best, scs: { status: best.status, iterations, error: errorOf(best) } };
    }
    if (run === MOST_RUNS) throw new SolveError(task, last);
  }
}
