import { constantMap, largest } from "./affine.js";
import { CERTIFICATE_TOLERANCE, errorOf, type Residuals, residualsAt } from "./check.js";
import { type Attempt, type Claim, type ConeProgram, type Task, zeroClaim } from "./program.js";
import { equilibrate, scaleClaim, scaleProgram, unscaleClaim } from "./scaling.js";

/** An attempt in the user's units, with the status that its check earns. */
export type Verdict = Attempt &
  (
    | { status: "optimal" | "inaccurate" | "limit"; residuals: Residuals }
    | { status: "infeasible" | "unbounded"; certificateError: number }
  );

type BackEnd = (task: Task) => Attempt;
type Request = Omit<Task, "judge">;

function hasCost({ cost, squares }: ConeProgram): boolean {
  return largest(cost) > 0 || largest(squares.values) > 0;
}

function attempt(backEnd: BackEnd, request: Request): Verdict {
  const { program, tolerance, start } = request;
  const units = equilibrate(program);
  const restore = (scaled: Claim): Claim => {
    const claim = unscaleClaim(scaled, units);
    // With no cost, any feasible point is optimal and the multipliers are zero.
    return claim.kind === "point" && !hasCost(program) ? { ...claim, y: zeroClaim(program).y } : claim;
  };
  const found = backEnd({
    ...request,
    program: scaleProgram(program, units),
    start: start && scaleClaim(start, units),
    judge: (claim) =>
      errorOf(program, restore(claim), units) / (claim.kind === "point" ? tolerance : CERTIFICATE_TOLERANCE),
  });

  const claim = restore(found.claim);
  const error = errorOf(program, claim, units);
  if (claim.kind !== "point" && error <= CERTIFICATE_TOLERANCE) {
    return { ...found, claim, status: claim.kind, certificateError: error };
  }
  const point = claim.kind === "point" && error < Infinity ? claim : zeroClaim(program);
  const residuals = residualsAt(program, point, units);
  const passed = largest(Object.values(residuals)) <= tolerance;
  return { ...found, claim: point, residuals, status: passed ? "optimal" : found.exhausted ? "limit" : "inaccurate" };
}

/** Scales the program, runs a back end on it, and believes only what passes the check in the user's units. */
export function solveChecked(backEnd: BackEnd, request: Request): Verdict {
  const verdict = attempt(backEnd, request);
  if (verdict.status !== "unbounded") return verdict;
  // A direction of endless descent means nothing unless there is a feasible point to set out from.
  const { program } = request;
  const costless = { ...program, cost: program.cost.map(() => 0), squares: constantMap([]) };
  const search = attempt(backEnd, { ...request, program: costless, start: undefined });
  const iterations = verdict.iterations + search.iterations;
  if (search.status === "optimal") return { ...verdict, iterations };
  if (!("residuals" in search)) return { ...search, iterations };
  return { ...search, iterations, residuals: residualsAt(program, search.claim, equilibrate(program)) };
}
