import { expect } from "vitest";
import { loadSolver } from "../../src/convex/index.js";

export const solver = await loadSolver();
export const SOLVERS = ["scs", "interior-point"];

/** The result, which must be optimal. */
export function optimal(problem, options = {}) {
  const result = solver.solve(problem, options);
  expect(result.status).toBe("optimal");
  return result;
}
