import { applyMap } from "../program/affine.js";
import { type Attempt, type Claim, type ConeProgram, type Task, zeroClaim } from "../program/program.js";
import type { RunScs } from "./adapter.js";
import { runWithProof } from "./certificates.js";
import { CutSet } from "./cuts.js";

export const DEFAULT_SCS_ITERATIONS = 100_000;

/** While cuts are still missing, solving more closely than this is wasted. */
const FIRST_ACCURACY = 1e-4;
/** Rounding keeps SCS from doing better. */
const LAST_ACCURACY = 1e-13;

/** A program with cuts in place of its outer cones. */
class Relaxation {
  private readonly sets: (CutSet | undefined)[];
  private counts: number[] = [];

  constructor(private readonly program: ConeProgram) {
    this.sets = program.blocks.map(({ cone, map }) =>
      cone.kind === "outer" ? new CutSet(cone.order, map) : undefined,
    );
  }

  private entries(k: number, { kind, x }: Claim): Float64Array {
    return applyMap(this.program.blocks[k].map, x, kind === "unbounded" ? 0 : 1);
  }

  /** The program with cuts chosen around a claim. */
  around(claim?: Claim): ConeProgram {
    const { program } = this;
    const groups = program.blocks.map((block, k) => {
      this.sets[k]?.choose(claim ? this.entries(k, claim) : block.map.offset, claim?.y[k]);
      return this.sets[k]?.blocks() ?? [block];
    });
    this.counts = groups.map((group) => group.length);
    return { ...program, blocks: groups.flat() };
  }

  shortfall(claim: Claim): number {
    return this.sets.reduce((most, set, k) => Math.max(most, set?.shortfall(this.entries(k, claim)) ?? 0), 0);
  }

  gather(claim: Claim): Claim {
    let end = 0;
    const y = this.counts.map((count, k) => {
      end += count;
      return this.sets[k]?.gather(claim.y.slice(end - count, end)) ?? claim.y[end - 1];
    });
    return { ...claim, y };
  }

  spread(claim: Claim): Claim {
    return { ...claim, y: claim.y.flatMap((part, k) => this.sets[k]?.spread(part) ?? [part]) };
  }
}

/** Runs SCS, adding cuts or tightening its tolerance each time from where it stopped, until its answer passes. */
export function solveByScs(run: RunScs, task: Task): Attempt {
  const { program, tolerance, maxIterations = DEFAULT_SCS_ITERATIONS } = task;
  const relaxation = new Relaxation(program);
  const needsCuts = program.blocks.some(({ cone }) => cone.kind === "outer" && cone.order > 1);
  let relaxed = relaxation.around(task.start);
  let start = task.start && relaxation.spread(task.start);
  let accuracy = needsCuts ? Math.max(tolerance, FIRST_ACCURACY) : tolerance / 10;
  let scale: number | undefined;
  let best = { claim: zeroClaim(program), error: Infinity };
  let [iterations, cutRounds] = [0, needsCuts ? 1 : 0];
  for (;;) {
    const seconds = (task.deadline - performance.now()) / 1000;
    const request = { accuracy, maxIterations: maxIterations - iterations, seconds, start, scale };
    const answer = runWithProof(run, relaxed, request);
    iterations += answer.iterations;
    const claim = answer.claim && relaxation.gather(answer.claim);
    const error = claim ? task.judge(claim) : Infinity;
    if (claim && error <= 1) return { claim, iterations, cutRounds, exhausted: false };
    if (claim?.kind === "point" && error < best.error) best = { claim, error };

    const cutAgain = needsCuts && claim && claim.kind !== "infeasible" && relaxation.shortfall(claim) > accuracy / 10;
    const outOfRounds = cutAgain && cutRounds >= task.maxCutRounds;
    const exhausted = outOfRounds || iterations >= maxIterations || performance.now() >= task.deadline;
    if (exhausted || accuracy <= LAST_ACCURACY) return { claim: best.claim, iterations, cutRounds, exhausted };

    start = claim?.kind === "point" ? answer.claim : undefined;
    scale = start && answer.scale;
    if (cutAgain) {
      cutRounds++;
      relaxed = relaxation.around(claim);
      start &&= relaxation.spread(claim);
    } else {
      accuracy = Math.max(accuracy * Math.min(Math.max(0.5 / error, 0.01), 0.3), LAST_ACCURACY);
    }
  }
}
