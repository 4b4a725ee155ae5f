import { constantMap, joined, largest } from "./affine.js";
import { CERTIFICATE_TOLERANCE, Check, type Findings } from "./check.js";
import { entrySizes, groupSizes } from "./groups.js";
import { type Attempt, type Claim, hasCost, isFiniteClaim, splitByBlock, type Task, zeroClaim } from "./program.js";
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
export type Verdict = Attempt & { solver: SolverName; error: number } & (
    | { status: "optimal" | "inaccurate" | "limit"; findings: Findings }
    | { status: "infeasible" | "unbounded" }
  );

/** `maxIterations` is for all runs together. */
type Request = Omit<Task, "judge">;

/** Runs of one back end: the first in the units of the data, and each other in those of the answer before it. */
const MOST_RUNS = 3;
/** Shares of a certificate's largest entry. Each is tried as the level below which entries are noise. */
const NOISE_LEVELS = [1e-6, 1e-3, 1e-9, 1e-13, 0];

const isSettled = ({ status }: Verdict): boolean => status !== "inaccurate" && status !== "limit";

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

function attempt(backEnd: BackEnd, request: Request, check: Check, units: Scaling): Verdict {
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
  const atPoint = (point: Claim): Extract<Verdict, { findings: Findings }> => {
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

/** The first verdict that settles the program, or else the one with the least error. */
function search(backEnds: readonly BackEnd[], request: Request): Verdict {
  const { program, maxIterations, deadline } = request;
  const natural = unitsOfData(program);
  const check = new Check(program, natural);
  const verdicts: Verdict[] = [];
  let iterations = 0;
  for (const backEnd of backEnds) {
    const end = Math.min(iterations + backEnd.patience, maxIterations);
    let units: Scaling | undefined = natural;
    for (let run = 0; units && run < MOST_RUNS; run++) {
      const verdict = attempt(backEnd, { ...request, maxIterations: end - iterations }, check, units);
      iterations += verdict.iterations;
      if (isSettled(verdict)) return { ...verdict, iterations };
      verdicts.push(verdict);
      if (verdict.exhausted) break;
      const { last = verdict.claim } = verdict;
      // With no point to go by, the likely cause is that a bound which was set aside does bind.
      const usable = last.kind === "point" && isFiniteClaim(last) && largest(last.x) > 0;
      units = usable
        ? unitsOfAnswer(program, check.constraints, last.x, check.at(last).sizes)
        : unitsOfNextBound(program, check.constraints, units);
    }
    if (iterations >= maxIterations || performance.now() >= deadline) break;
  }
  // The best point, with the reason why the last run ended.
  const best = verdicts.reduce((a, b) => (b.error < a.error ? b : a));
  return { ...best, iterations, status: verdicts[verdicts.length - 1].status } as Verdict;
}

/** Scales the program, runs the back ends on it in turn, and believes only what passes the check in the user's units. */
export function solveChecked(backEnds: readonly BackEnd[], request: Request): Verdict {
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
  return { ...found, iterations, findings: new Check(program, unitsOfData(program)).at(found.claim) };
}
