/** Which solvers a program is given to, and for how long. */
import { InputError } from "../core/errors.js";
import { denseWork } from "./interior-point/limits.js";
import { solveByInteriorPoint } from "./interior-point/solve.js";
import type { Settings } from "./options.js";
import { isEntrywise } from "./program/cones.js";
import { type ConeProgram, isSemidefinite } from "./program/program.js";
import type { BackEnd } from "./program/verdict.js";
import type { RunScs } from "./scs/adapter.js";
import { solveByScs } from "./scs/solve.js";

const SCS_ITERATIONS = 100_000;
const INTERIOR_POINT_ITERATIONS = 200;
/** A program is small if an interior-point iteration takes at most this many operations, about a tenth of a second. */
const SMALL_WORK = 1e9;
/** SCS has stalled on a small program after this many iterations. */
const STALLED = 10_000;
/** On a linear program it crawls from vertex to vertex, and this many already cost as much as the other solver. */
const STALLED_IF_LINEAR = 500;

export function planFor(program: ConeProgram, { solver, maxIterations }: Settings, runScs: RunScs): BackEnd[] {
  const scs: BackEnd = {
    name: "scs",
    run: (task) => solveByScs(runScs, task),
    patience: maxIterations ?? SCS_ITERATIONS,
  };
  const interiorPoint: BackEnd = {
    name: "interior-point",
    run: solveByInteriorPoint,
    patience: maxIterations ?? INTERIOR_POINT_ITERATIONS,
  };
  const semidefinite = isSemidefinite(program);
  if (solver === "scs" && semidefinite) {
    throw new InputError(
      'This problem has a semidefinite constraint, which SCS in WebAssembly cannot take. Leave the solver as "auto".',
    );
  }
  if (solver === "interior-point" || semidefinite) return [interiorPoint];
  if (solver === "scs" || denseWork(program) > SMALL_WORK) return [scs];
  const linear = program.squares.values.length === 0 && program.blocks.every(({ cone }) => isEntrywise(cone));
  return [
    { ...scs, patience: linear ? STALLED_IF_LINEAR : STALLED },
    { ...interiorPoint, patience: INTERIOR_POINT_ITERATIONS },
  ];
}
