import { type Attempt, type Task, zeroClaim } from "../program/program.js";
import type { RunScs } from "./adapter.js";
import { runWithProof } from "./certificates.js";
import { relax } from "./relaxation.js";

/** The first cuts are only a guess, so solving them more closely than this is wasted. */
const FIRST_ACCURACY = 1e-4;
/** Rounding keeps SCS from doing better. */
const LAST_ACCURACY = 1e-13;
/** Iterations on the first set of cuts. Each later round may take as many as all before it. */
const FIRST_ROUND_ITERATIONS = 500;
/**
 * On a thin feasible set the multipliers are large, and SCS creeps towards them while its residuals look balanced.
 * A round that stalls is followed by one with dual steps this much longer, twice at most before SCS chooses again.
 */
const BOOST = 10;
/** A run that is still lost after this many iterations is given up, so that other units can be tried. */
const TRIAL_ITERATIONS = 8_000;
/** It is lost while its relative error is above this, unless it is on the way to proving infeasibility. */
const LOST = 0.01;

/** Runs SCS, each time from where it stopped, with a tighter tolerance or better cuts, until its answer passes. */
export function solveByScs(run: RunScs, task: Task): Attempt {
  const { program, tolerance, maxIterations } = task;
  const needsCuts = program.blocks.some(({ cone }) => cone.kind === "outer" && cone.order > 1);
  let relaxation = relax(program, task.start);
  let accuracy = needsCuts ? Math.max(tolerance / 10, FIRST_ACCURACY) : tolerance / 10;
  let scale: number | undefined;
  let best = { claim: zeroClaim(program), error: Infinity };
  let [iterations, least, boosts] = [0, Infinity, 0];
  for (let round = 1; ; round++) {
    const allowed = Math.max(iterations, needsCuts ? FIRST_ROUND_ITERATIONS : 4 * FIRST_ROUND_ITERATIONS);
    const request = {
      accuracy,
      maxIterations: Math.min(allowed, maxIterations - iterations),
      deadline: task.deadline,
      start: relaxation.start,
      scale,
      keepScale: boosts > 0,
    };
    const answer = runWithProof(run, relaxation.program, request);
    iterations += answer.iterations;
    const claim = answer.claim && relaxation.gather(answer.claim);
    const error = claim ? task.judge(claim) : Infinity;
    const effort = { iterations, cutRounds: needsCuts ? round : 0 };
    if (claim && error <= 1) return { claim, ...effort, exhausted: false };
    const progressed = error < least / 2;
    least = Math.min(least, error);
    if (claim?.kind === "point" && error < best.error) best = { claim, error };

    const exhausted =
      iterations >= maxIterations || effort.cutRounds >= task.maxCutRounds || performance.now() >= task.deadline;
    const lost = iterations >= TRIAL_ITERATIONS && answer.kind !== "infeasible" && least * tolerance > LOST;
    if (exhausted || lost || (accuracy <= LAST_ACCURACY && !progressed)) {
      return { claim: best.claim, last: claim, ...effort, exhausted };
    }
    if (answer.iterations < request.maxIterations) {
      // With cuts, SCS stays a hundred times closer than they are. Without, its own error is all that is left to mend.
      const wanted = needsCuts ? Math.max(0.01 * error, 0.1) * tolerance : accuracy * Math.max(0.3 / error, 0.01);
      accuracy = Math.max(Math.min(wanted, progressed ? accuracy : 0.3 * accuracy), LAST_ACCURACY);
    }
    if (claim) relaxation = relax(program, claim, relaxation);
    const stalled = claim?.kind === "point" && !progressed && answer.iterations >= request.maxIterations;
    boosts = stalled ? (boosts + 1) % 3 : 0;
    scale = claim?.kind === "point" ? answer.scale * (boosts > 0 ? BOOST : 1) : undefined;
  }
}
