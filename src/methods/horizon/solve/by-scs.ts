/** How much is asked of SCS: a start for Newton's method, or the answer itself. */
import { type Problem, type Result, type Solution, SolveError, type Solver } from "../../../convex/index.js";
import type { Matrix } from "../../../linalg/matrix.js";
import type { GainProgram } from "../programs.js";

/** `error` is the largest of the relative residuals, where SCS found a point. */
export type ScsEvidence = { status: Result["status"]; iterations: number; error?: number };

const ROUGH = { solver: "scs", tolerance: 1e-3, maxIterations: 300 } as const;
const CLOSE = { solver: "scs", tolerance: 1e-6 } as const;
/** On a thin feasible set SCS may run out of iterations. This error is then taken, and stays in the evidence. */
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
export function solveClosely(solver: Solver, problem: Problem, task: string): { solution: Solution; scs: ScsEvidence } {
  const result = solver.solve(problem, CLOSE);
  if (!("objective" in result && errorOf(result) <= ACCEPTABLE_ERROR)) throw new SolveError(task, result);
  return {
    solution: result,
    scs: { status: result.status, iterations: result.diagnostics.iterations, error: errorOf(result) },
  };
}
