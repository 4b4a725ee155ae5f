import { InputError } from "../core/errors.js";
import { solveByInteriorPoint } from "./interior-point/solve.js";
import { compile } from "./model/compile.js";
import type { Problem } from "./model/problem.js";
import { type Settings, type SolveOptions, settingsFrom } from "./options.js";
import type { Attempt, Claim, ConeProgram, Task } from "./program/program.js";
import { objectiveAt } from "./program/program.js";
import { solveChecked } from "./program/verdict.js";
import { type Diagnostics, dualsAt, type Result, type SolverName, valuesAt } from "./result.js";
import { loadScs } from "./scs/adapter.js";
import { solveByScs } from "./scs/solve.js";

export interface Solver {
  /** Solves a problem, and leaves it as it was. Mistakes in it throw; how the solve went is in `status`. */
  solve(problem: Problem, options?: SolveOptions): Result;
}

type BackEnds = Record<SolverName, (task: Task) => Attempt>;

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

function chooseSolver(program: ConeProgram, wanted: Settings["solver"]): SolverName {
  const semidefinite = program.blocks.some(({ cone }) => cone.kind === "semidefinite");
  if (wanted === "scs" && semidefinite) {
    throw new InputError(
      'This problem has a semidefinite constraint, which SCS in WebAssembly cannot take. Leave the solver as "auto".',
    );
  }
  return wanted === "auto" ? (semidefinite ? "interior-point" : "scs") : wanted;
}

/** A back end that reports, and can be stopped, whenever it has a new point judged. */
function watched(backEnd: BackEnds[SolverName], { signal, onProgress }: Settings): BackEnds[SolverName] {
  let steps = 0;
  return (task) =>
    backEnd({
      ...task,
      judge(claim) {
        onProgress?.({ stage: `Solving, step ${++steps}` });
        signal?.throwIfAborted();
        return task.judge(claim);
      },
    });
}

function solve(backEnds: BackEnds, problem: Problem, options: SolveOptions): Result {
  const settings = settingsFrom(options);
  const deadline = performance.now() + 1000 * (settings.timeLimit ?? Infinity);
  const compiled = compile(problem, settings.parameters);
  const { program } = compiled;
  const solver = chooseSolver(program, settings.solver);
  const start = startFrom(settings.warmStart, problem, program);
  const verdict = solveChecked(watched(backEnds[solver], settings), { ...settings, program, deadline, start });
  const { claim, iterations, cutRounds } = verdict;
  const constraints = program.blocks.reduce((sum, { map }) => sum + map.offset.length, 0);
  const effort: Diagnostics = { solver, iterations, cutRounds, unknowns: program.cost.length, constraints };

  let result: Result;
  if ("residuals" in verdict) {
    result = {
      status: verdict.status,
      objective: (problem.sense === "minimize" ? 1 : -1) * objectiveAt(program, claim.x),
      diagnostics: { ...effort, ...verdict.residuals },
      ...valuesAt(compiled, claim.x),
      ...dualsAt(compiled, claim),
    };
  } else {
    const diagnostics = { ...effort, certificateError: verdict.certificateError };
    result =
      verdict.status === "infeasible"
        ? { status: "infeasible", diagnostics, ...dualsAt(compiled, claim) }
        : { status: "unbounded", diagnostics, direction: valuesAt(compiled, claim.x).value };
  }
  origins.set(result, { problem, claim });
  return result;
}

/** Loads SCS, once however often it is called. */
export async function loadSolver(): Promise<Solver> {
  const scs = await loadScs();
  const backEnds: BackEnds = {
    scs: (task) => solveByScs(scs, task),
    "interior-point": solveByInteriorPoint,
  };
  return { solve: (problem, options = {}) => solve(backEnds, problem, options) };
}
