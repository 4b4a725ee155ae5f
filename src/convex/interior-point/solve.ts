import { withoutOuter } from "../program/forms.js";
import { type Attempt, type Claim, type Task, zeroClaim } from "../program/program.js";
import { Embedding } from "./embedding.js";
import { requireDenseSize } from "./limits.js";

const DEFAULT_ITERATIONS = 100;
/** The last iterations each gain about two digits, so it goes on to this share of the tolerance while it can. */
const AIM = 0.01;
/** A certificate that has not passed by the time τ is this small never will. */
const LEAST_TAU = 1e-24;

/** A dense primal–dual interior-point method, for every cone. It takes no warm start. */
export function solveByInteriorPoint(task: Task): Attempt {
  const { program, maxIterations = DEFAULT_ITERATIONS } = task;
  requireDenseSize(program);
  const blocks = program.blocks.map(withoutOuter);
  const path = new Embedding({ ...program, blocks });
  let best = { claim: zeroClaim(program), error: Infinity };
  let iterations = 0;
  const outOfTime = (): boolean => iterations >= maxIterations || performance.now() >= task.deadline;
  while (!outOfTime() && path.tau > LEAST_TAU && path.advance()) {
    iterations++;
    const { x, tau, kappa } = path;
    const y = path.multipliers().map((part, k) => blocks[k].multiplier(part));
    const point: Claim = { kind: "point", x: x.map((v) => v / tau), y: y.map((part) => part.map((v) => v / tau)) };
    const error = task.judge(point);
    if (error < best.error) best = { claim: point, error };
    else if (best.error <= 1) break;
    if (error <= AIM) break;
    for (const kind of kappa > tau ? (["infeasible", "unbounded"] as const) : []) {
      if (task.judge({ kind, x, y }) <= 1) return { claim: { kind, x, y }, iterations, cutRounds: 0, exhausted: false };
    }
  }
  return { claim: best.claim, iterations, cutRounds: 0, exhausted: outOfTime() };
}
