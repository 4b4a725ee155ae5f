import { type Problem, type Result, type Solution, SolveError, type Solver } from "../../../convex/index.js";

/** How much is asked of SCS, with and without Newton's method to polish its answer. */

/** `error` is the largest of the relative residuals, where SCS found a point. */
export type ScsEvidence = { status: Result["status"]; iterations: number; error?: number };

const BEFORE_POLISH = { solver: "scs", tolerance: 1e-4, maxIterations: 10_000 } as const;
const ALONE = { solver: "scs", tolerance: 1e-6 } as const;

/** On a thin feasible set SCS may run out of iterations. Alone, this error is then taken, and stays in the evidence. */
const ACCEPTABLE_ERROR = 5e-5;

function evidenceOf(result: Result): ScsEvidence {
  const evidence = { status: result.status, iterations: result.diagnostics.iterations };
  if (!("objective" in result)) return evidence;
  const { primalResidual, dualResidual, gap } = result.diagnostics;
  const error = Math.max(primalResidual, dualResidual, gap);
  return Number.isFinite(error) ? { ...evidence, error } : evidence;
}

/** SCS's answer, if its status is `optimal`. */
export function solveForPolish(solver: Solver, problem: Problem): { solution?: Solution; scs: ScsEvidence } {
  const result = solver.solve(problem, BEFORE_POLISH);
  return { solution: result.status === "optimal" ? result : undefined, scs: evidenceOf(result) };
}

/** The best that SCS alone can do, or a SolveError that names `task`. */
export function solveAlone(solver: Solver, problem: Problem, task: string): { solution: Solution; scs: ScsEvidence } {
  const result = solver.solve(problem, ALONE);
  const scs = evidenceOf(result);
  if ("objective" in result && (scs.error ?? Infinity) <= ACCEPTABLE_ERROR) return { solution: result, scs };
  throw new SolveError(task, result);
}
