import { InputError } from "../core/errors.js";
import { adviceFor, warningsFor } from "./advice.js";
import { compile } from "./model/compile.js";
import type { Problem } from "./model/problem.js";
import { type Settings, type SolveOptions, settingsFrom } from "./options.js";
import { planFor } from "./plan.js";
import { type Claim, type ConeProgram, objectiveAt } from "./program/program.js";
import { type BackEnd, solveChecked } from "./program/verdict.js";
import { type Diagnostics, dualsAt, type Result, valuesAt } from "./result.js";
import { loadScs, type RunScs } from "./scs/adapter.js";

export interface Solver {
  /** Solves a problem, and leaves it as it was. Mistakes in it throw; how the solve went is in `status`. */
  solve(problem: Problem, options?: SolveOptions): Result;
}

/** The whole point behind each result, for warm starts. */
const origins = new WeakMap<Result, { problem: Problem; claim: Claim }>();

function startFrom(previous: Result | undefined, problem: Problem, program: ConeProgram): Claim | undefined {
  if (previous === undefined) return undefined;
  const origin = origins.get(previous);
  if (origin?.problem !== problem) {
    throw new InputError("warmStart must be a result of the same problem. State what changes as parameters.");
  }
  // A parameter of zero can remove a term, and the unknowns that came with it.
  const { kind, x, y } = origin.claim;
  const fits =
    x.length === program.cost.length &&
    y.length === program.blocks.length &&
    program.blocks.every(({ map }, k) => map.offset.length === y[k].length);
  return kind === "point" && fits ? origin.claim : undefined;
}

/** Back ends that report, and can be stopped, whenever they have a new point judged. */
function watched(backEnds: BackEnd[], { signal, onProgress }: Settings): BackEnd[] {
  let steps = 0;
  return backEnds.map((backEnd) => ({
    ...backEnd,
    run: (task) =>
      backEnd.run({
        ...task,
        judge(claim) {
          onProgress?.({ stage: `Solving, step ${++steps}` });
          signal?.throwIfAborted();
          return task.judge(claim);
        },
      }),
  }));
}

function solve(scs: RunScs, problem: Problem, options: SolveOptions): Result {
  const settings = settingsFrom(options);
  const deadline = performance.now() + 1000 * (settings.timeLimit ?? Infinity);
  const compiled = compile(problem, settings.parameters);
  const { program } = compiled;
  const backEnds = watched(planFor(program, settings, scs), settings);
  const start = startFrom(settings.warmStart, problem, program);
  const { maxIterations = Infinity } = settings;
  const verdict = solveChecked(backEnds, { ...settings, maxIterations, program, deadline, start });
  const { claim, solver, iterations, cutRounds } = verdict;
  const constraints = program.blocks.reduce((sum, { map }) => sum + map.offset.length, 0);
  const effort: Diagnostics = { solver, iterations, cutRounds, unknowns: program.cost.length, constraints };

  const warnings = warningsFor(problem);
  let result: Result;
  if ("findings" in verdict) {
    result = {
      status: verdict.status,
      ...(verdict.status !== "optimal" && { message: adviceFor(compiled, claim.x, verdict.findings) }),
      warnings,
      objective: (problem.sense === "minimize" ? 1 : -1) * objectiveAt(program, claim.x),
      diagnostics: { ...effort, ...verdict.findings.residuals },
      ...valuesAt(compiled, claim.x),
      ...dualsAt(compiled, claim),
    };
  } else {
    const diagnostics = { ...effort, certificateError: verdict.error };
    result =
      verdict.status === "infeasible"
        ? { status: "infeasible", warnings, diagnostics, ...dualsAt(compiled, claim) }
        : { status: "unbounded", warnings, diagnostics, direction: valuesAt(compiled, claim.x).value };
  }
  origins.set(result, { problem, claim });
  return result;
}

/** Loads SCS, once however often it is called. */
export async function loadSolver(): Promise<Solver> {
  const scs = await loadScs();
  return { solve: (problem, options = {}) => solve(scs, problem, options) };
}
