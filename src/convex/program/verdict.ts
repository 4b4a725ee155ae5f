import { constantMap, joined, largest } from "./affine.js";
import { CERTIFICATE_TOLERANCE, Check, type Findings } from "./check.js";
import { entrySizes, groupSizes } from "./groups.js";
import {
  type Attempt,
  type Claim,
  type ConeProgram,
  hasCost,
  isFiniteClaim,
  splitByBlock,
  type Task,
  zeroClaim,
} from "./program.js";
import { type Scaling, scaleClaim, scaleProgram, unscaleClaim } from "./scaling.js";
import { SMALL } from "./sizes.js";
import { unitsOfAnswer, unitsOfData, unitsOfNextBound } from "./units.js";

export type SolverName = "scs" | "interior-point";

export interface BackEnd {
  name: SolverName;
  run(task: Task): Attempt;
  /** The iterations that its runs may take together. */
  patience: number;
}

/** An attempt in the user's units, with the status that its check earns. */
export type CheckedAnswer = Attempt & { solver: SolverName; error: number } & (
    | { status: "optimal" | "inaccurate" | "limit"; findings: Findings }
    | { status: "infeasible" | "unbounded" }
  );

/** `maxIterations` is for all runs together. */
type Request = Omit<Task, "judge">;

/** Runs from one set of units that the data suggest: one in those, and the others in those of the answer before. */
const RUNS_PER_START = 2;
/** Shares of a certificate's largest entry. Each is tried as the level below which entries are noise. */
const NOISE_LEVELS = [1e-6, 1e-3, 1e-9, 1e-13, 0];

const isSettled = ({ status }: CheckedAnswer): boolean => status !== "inaccurate" && status !== "limit";

/** A certificate's check allows nothing where terms vanish, so entries that stand for zeros must be made zeros. */
function withoutNoise({ constraints }: Check, { kind, x, y }: Claim, level: number): Claim {
  const multipliers = joined(y);
  const sizes = groupSizes(constraints, multipliers);
  const [leastX, leastY] = [level * largest(x), level * largest(sizes)];
  const kept = entrySizes(
    constraints,
    sizes.map((size) => Number(size >= leastY)),
  );
  const cleaned = multipliers.map((value, i) => kept[i] * value);
  return {
    kind,
    x: x.map((value) => (Math.abs(value) >= leastX ? value : 0)),
    y: splitByBlock(constraints.blocks, cleaned),
  };
}

function attempt(backEnd: BackEnd, request: Request, check: Check, units: Scaling): CheckedAnswer {
  const { program, tolerance, start } = request;
  const restore = (scaled: Claim): { claim: Claim; error: number } => {
    const forms = scaled.kind === "point" ? [scaled] : NOISE_LEVELS.map((level) => withoutNoise(check, scaled, level));
    const judged = forms.map((form) => {
      const claim = unscaleClaim(form, units);
      // With no cost, any feasible point is optimal and the multipliers are zero.
      if (claim.kind === "point" && !hasCost(program)) claim.y = zeroClaim(program).y;
      return { claim, error: check.errorOf(claim) };
    });
    return judged.reduce((best, next) => (next.error < best.error ? next : best));
  };
  const found = backEnd.run({
    ...request,
    program: scaleProgram(program, units),
    start: start && scaleClaim(start, units),
    judge: (claim) => restore(claim).error / (claim.kind === "point" ? tolerance : CERTIFICATE_TOLERANCE),
  });
  const effort = { ...found, solver: backEnd.name, last: found.last && unscaleClaim(found.last, units) };

  const { claim, error } = restore(found.claim);
  if (claim.kind !== "point" && error <= CERTIFICATE_TOLERANCE) return { ...effort, claim, error, status: claim.kind };
  const atPoint = (point: Claim): Extract<CheckedAnswer, { findings: Findings }> => {
    const findings = check.at(point);
    const error = largest(Object.values(findings.residuals));
    const status = error <= tolerance ? "optimal" : found.exhausted ? "limit" : "inaccurate";
    return { ...effort, claim: point, findings, error, status };
  };
  const verdict = atPoint(claim.kind === "point" && error < Infinity ? claim : zeroClaim(program));
  if (verdict.status !== "optimal") return verdict;
  // What the check cannot tell from zero is given as zero, if that passes too.
  const { scales } = verdict.findings.sizes;
  const x = verdict.claim.x.map((value, j) => (Math.abs(value) <= tolerance * SMALL * scales[j] ? 0 : value));
  const cleaned = x.some((value, j) => value !== verdict.claim.x[j]) ? atPoint({ ...verdict.claim, x }) : verdict;
  return isSettled(cleaned) ? cleaned : verdict;
}

/** The units for a run that follows one which settled nothing in `units`. */
function nextUnits(
  program: ConeProgram,
  check: Check,
  units: Scaling,
  { claim, last = claim }: CheckedAnswer,
): Scaling | undefined {
  const usable = last.kind === "point" && isFiniteClaim(last) && largest(last.x) > 0;
  // With no point to go by, the likely cause is that a bound which was set aside does bind.
  if (!usable) return unitsOfNextBound(program, check.constraints, units);
  return unitsOfAnswer(program, check.constraints, last.x, check.at(last).sizes);
}

/** The runs of one back end, in the units of the data and those that follow from them, until it is exhausted. */
function* runs(backEnd: BackEnd, request: Request): Generator<CheckedAnswer> {
  let maxIterations = Math.min(backEnd.patience, request.maxIterations);
  for (const start of unitsOfData(request.program)) {
    const check = new Check(request.program, start);
    let units: Scaling | undefined = start;
    for (let run = 0; units && run < RUNS_PER_START; run++) {
      const verdict = attempt(backEnd, { ...request, maxIterations }, check, units);
      yield verdict;
      if (verdict.exhausted) return;
      maxIterations -= verdict.iterations;
      units = nextUnits(request.program, check, units, verdict);
    }
  }
}

/** The first verdict that settles the program. Failing that, the best point, with the reason why the last run ended. */
function search(backEnds: readonly BackEnd[], request: Request): CheckedAnswer {
  const failures: CheckedAnswer[] = [];
  let iterations = 0;
  for (const backEnd of backEnds) {
    for (const verdict of runs(backEnd, { ...request, maxIterations: request.maxIterations - iterations })) {
      iterations += verdict.iterations;
      if (isSettled(verdict)) return { ...verdict, iterations };
      failures.push(verdict);
    }
    if (iterations >= request.maxIterations || performance.now() >= request.deadline) break;
  }
  const best = failures.reduce((a, b) => (b.error < a.error ? b : a));
  return { ...best, iterations, status: failures[failures.length - 1].status } as CheckedAnswer;
}

/** Scales the program, runs the back ends on it in turn, and believes only what passes the check in the user's units. */
export function solveChecked(backEnds: readonly BackEnd[], request: Request): CheckedAnswer {
  const verdict = search(backEnds, request);
  if (verdict.status !== "unbounded") return verdict;
  // A direction of endless descent means nothing unless there is a feasible point to set out from.
  const { program } = request;
  const costless = { ...program, cost: program.cost.map(() => 0), squares: constantMap([]) };
  const maxIterations = Math.max(request.maxIterations - verdict.iterations, 1);
  const found = search(backEnds, { ...request, program: costless, maxIterations, start: undefined });
  const iterations = verdict.iterations + found.iterations;
  if (found.status === "optimal") return { ...verdict, iterations };
  if (!("findings" in found)) return { ...found, iterations };
  const [units] = unitsOfData(program);
  return { ...found, iterations, findings: new Check(program, units).at(found.claim) };
}
