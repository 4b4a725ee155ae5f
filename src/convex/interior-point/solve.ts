import { withoutOuter } from "../program/forms.js";
import { type Attempt, hasCost, type Task, zeroClaim } from "../program/program.js";
import { Embedding } from "./embedding.js";
import { requireDenseSize } from "./limits.js";

/** The last iterations each gain about two digits, so it goes on to this share of the tolerance while it can. */
const AIM = 0.01;
/**
 * With no cost, the point itself is the answer, and no duality gap vouches for it. Beside a fast mode, a slow unstable
 * one may break a Lyapunov inequality by only 1e-9. So it goes on until the constraints hold but for rounding.
 */
const FEASIBLE = 1e-14;
/** A certificate that has not passed by the time τ is this small never will. */
const LEAST_TAU = 1e-24;
/** Iterations after which it gives up if none has halved the error. */
const STALLED = 25;

/** A dense primal–dual interior-point method, for every cone. It takes no warm start. */
export function solveByInteriorPoint(task: Task): Attempt {
  const { program, maxIterations } = task;
  requireDenseSize(program);
  const blocks = program.blocks.map(withoutOuter);
  const path = new Embedding({ ...program, blocks }, task.deadline);
  const costless = !hasCost(program);
  const aim = costless ? FEASIBLE / task.tolerance : AIM;
  let last = zeroClaim(program);
  let [point, certificate] = [last, last].map((claim) => ({ claim, error: Infinity }));
  let [iterations, progress] = [0, { error: Infinity, iterations: 0 }];
  const exhausted = (): boolean => iterations >= maxIterations || performance.now() >= task.deadline;
  while (!exhausted() && iterations < progress.iterations + STALLED && path.tau > LEAST_TAU && path.advance()) {
    iterations++;
    const { x, tau, kappa } = path;
    const y = path.multipliers().map((part, k) => blocks[k].multiplier(part));
    last = { kind: "point", x: x.map((v) => v / tau), y: y.map((part) => part.map((v) => v / tau)) };
    const error = task.judge(last);
    if (error < point.error) point = { claim: last, error };
    else if (point.error <= 1 && !costless) break;
    for (const kind of kappa > tau ? (["infeasible", "unbounded"] as const) : []) {
      const error = task.judge({ kind, x, y });
      if (error < certificate.error) certificate = { claim: { kind, x, y }, error };
    }
    // While κ > τ, the path may yet end at a certificate.
    if (point.error <= (costless && kappa > tau ? 0 : aim) || certificate.error <= AIM) break;
    const least = Math.min(point.error, certificate.error);
    if (least < progress.error / 2) progress = { error: least, iterations };
  }
  const { claim } = certificate.error <= 1 && (point.error > 1 || path.kappa > path.tau) ? certificate : point;
  return { claim, last, iterations, cutRounds: 0, exhausted: exhausted() };
}
