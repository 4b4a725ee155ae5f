/** Several faults at once: the few that together explain a window, and those that could stand in for one of them. */
import type { Solver } from "../../convex/index.js";
import { dot } from "../../linalg/products.js";
import { DECISIVE_SCORE } from "../suspects.js";
import { Explanation, type Size } from "./explanation.js";
import { lasso, ridgedGram, solveSmall } from "./program.js";
import type { Steps } from "./steps.js";

/** One of the faults that explain an alarm together, in its own units. */
export interface FittedFault {
  name: string;
  size: number;
  sd: number;
}

/** A fault by its place. It is `certain` if every explanation without it is decisively worse. */
export interface Member extends Size {
  fault: number;
  certain: boolean;
}

export interface FaultSet {
  members: Member[];
  /** Faults that could take a member's place. */
  rivals: number[];
  /** Whether a step or two of each member leave only noise, and no single fault does about as well. */
  fits: boolean;
  /** The size that a fault which is no member would get, for each of its onsets before the window. */
  sizesIfLasted(fault: number): Size[];
}

/** More faults than this at once are a change in the plant, which no list of names explains. */
const MOST_FAULTS = 4;
/** An explanation has at most this many steps: enough to show that. */
const MOST_STEPS = 10;
/** A fault that needs more steps than this in one window is moving, and others may only be making up for its shape. */
const STEPS_PER_FAULT = 2;
/** A fit may leave this many times what its steps' tolerances account for. */
const MISFIT_TOLERANCES = 2;
/** A move must gain this much, so that the search ends soon among steps that are all but the same. */
const WORTH_MOVING = 0.5;

type Allowed = (fault: number) => boolean;

/**
 * Maximises the explained energy less `stepCost` for each step and `faultCost` for each fault that is not `known`.
 * The lasso proposes the steps; then they are dropped, added and exchanged one at a time while that gains.
 */
export class SetSearch {
  private readonly empty: Explanation;

  constructor(
    private readonly steps: Steps,
    private readonly known: readonly number[] = [],
  ) {
    this.empty = Explanation.empty(steps);
  }

  /**
   * The test that comes before the program: given the best steps of these faults, no step of another is worth its
   * cost. One fault gets one step, since with many it could pass for two.
   */
  confirm(faults: readonly number[]): FaultSet | undefined {
    const isOne = (fault: number): boolean => faults.includes(fault);
    const fit = faults.length > 1 ? this.improve(this.settled(), isOne) : this.extend(this.empty, isOne, 0);
    const { worth } = this.offers(fit);
    const { tolerated } = fit.misfit();
    return worth.every((gain, j) => isOne(j) || gain * this.steps.variance <= tolerated)
      ? this.setOf(fit, [], [])
      : undefined;
  }

  /**
   * What a greedy fit leaves unexplained, and what its steps may have got wrong, is first counted as noise. So a strong
   * fault does not drag in others. With a `solver`, the lasso is solved by SCS.
   */
  findSet(solver?: Solver): FaultSet {
    let [before, greedy] = [this.empty, this.extend(this.empty, () => true)];
    while (greedy !== before) [before, greedy] = [greedy, this.extend(greedy, () => true)];
    const { excess, tolerated } = greedy.misfit();
    return new SetSearch(this.steps.allowingFor(excess + tolerated), this.known).search(solver);
  }

  private search(solver?: Solver): FaultSet {
    const { steps } = this;
    const proposed = this.significant(lasso(steps, Math.sqrt(steps.stepCost), solver).chosen);
    const starts = [proposed.reduce((fit, step) => fit.with(step), this.empty), this.settled()];
    let best = this.bestOf(starts.map((start) => this.improve(start, () => true)));
    let others = this.withoutEach(best);
    while (this.bestOf([best, ...others]) !== best) {
      best = this.bestOf(others);
      others = this.withoutEach(best);
    }
    const level = this.value(best) - DECISIVE_SCORE;
    const close = others.filter((other) => this.value(other) > level);
    const doubtful = best.faults.filter((_, k) => close.includes(others[k]));
    const set = this.setOf(best, doubtful, [
      ...close.flatMap(({ faults }) => faults),
      ...this.substitutes(best, level),
    ]);
    const isNeeded = best.faults.length < 2 || close.every(({ faults }) => faults.length > 1);
    return { ...set, fits: set.fits && isNeeded };
  }

  /** The known faults, as steps that have settled. */
  private settled(): Explanation {
    const steps = this.known.flatMap((fault) => this.steps.lastedSteps(fault).slice(-1));
    return steps.reduce((fit, step) => fit.with(step), this.empty);
  }

  private setOf(fit: Explanation, doubtful: readonly number[], rivals: readonly number[]): FaultSet {
    const { steps } = this;
    const { excess, tolerated } = fit.misfit();
    const owners = fit.chosen.map((step) => steps.owners[step]);
    const isMoving = (fault: number): boolean => owners.filter((owner) => owner === fault).length > STEPS_PER_FAULT;
    return {
      members: fit.faults.map((fault) => ({ fault, ...fit.sizeOf(fault), certain: !doubtful.includes(fault) })),
      rivals: [...new Set(rivals)].filter((fault) => !fit.faults.includes(fault)),
      fits: excess <= MISFIT_TOLERANCES * tolerated && !owners.some(isMoving) && fit.faults.length <= MOST_FAULTS,
      sizesIfLasted: (fault) => steps.lastedSteps(fault).map((step) => fit.sizeIfAdded(step)),
    };
  }

  private value({ gains, faults }: Explanation): number {
    const fresh = faults.filter((fault) => !this.known.includes(fault));
    return gains.reduce((sum, gain) => sum + gain - this.steps.stepCost, 0) - fresh.length * this.steps.faultCost;
  }

  /** The first, unless another is better by enough. */
  private bestOf(fits: readonly Explanation[]): Explanation {
    return fits.reduce((best, fit) => (this.value(fit) > this.value(best) + WORTH_MOVING ? fit : best));
  }

  /** Per fault: its best further step, and what that would add to the value. */
  private offers(fit: Explanation, faultCost = this.steps.faultCost): { step: Int32Array; worth: Float64Array } {
    const { owners, faults, stepCost } = this.steps;
    const [step, worth] = [new Int32Array(faults), new Float64Array(faults)];
    for (let i = 0; i < owners.length; i++) {
      const j = owners[i];
      const gain = fit.gainOf(i);
      if (!(gain > worth[j])) continue;
      worth[j] = gain;
      step[j] = i;
    }
    const free = [...fit.faults, ...this.known];
    for (let j = 0; j < faults; j++) worth[j] -= stepCost + (free.includes(j) ? 0 : faultCost);
    return { step, worth };
  }

  /** With the best further step of the allowed faults, if that is worth its cost. */
  private extend(fit: Explanation, allowed: Allowed, faultCost?: number): Explanation {
    const { step, worth } = this.offers(fit, faultCost);
    let best = -1;
    for (let j = 0; j < worth.length; j++) if (worth[j] > (best < 0 ? 0 : worth[best]) && allowed(j)) best = j;
    return best < 0 || fit.chosen.length >= MOST_STEPS ? fit : fit.with(step[best]);
  }

  private improve(start: Explanation, allowed: Allowed): Explanation {
    for (let fit = start; ; ) {
      const exchanged = fit.chosen.map((out) =>
        this.extend(
          fit.keeping((step) => step !== out),
          allowed,
        ),
      );
      const next = this.bestOf([fit, ...exchanged, this.extend(fit, allowed)]);
      if (next === fit) return fit;
      fit = next;
    }
  }

  private without(fit: Explanation, fault: number): Explanation {
    return fit.keeping((step) => this.steps.owners[step] !== fault);
  }

  /** For each of its faults, the best explanation that does without it. */
  private withoutEach(fit: Explanation): Explanation[] {
    return fit.faults.map((fault) => this.improve(this.without(fit, fault), (other) => other !== fault));
  }

  /** The faults of which one step, in place of one of its faults, keeps the value above `level`. */
  private substitutes(fit: Explanation, level: number): number[] {
    return fit.faults.flatMap((fault) => {
      const rest = this.without(fit, fault);
      const [{ worth }, needed] = [this.offers(rest), Math.max(0, level - this.value(rest))];
      return [...worth.keys()].filter((other) => worth[other] > needed);
    });
  }

  /** Least squares on the steps, dropping the least significant one until all that are left are worth their cost. */
  private significant(chosen: readonly number[]): readonly number[] {
    const { steps } = this;
    const G = ridgedGram(steps, chosen);
    const b = chosen.map((step) => steps.matches[step]);
    const losses = chosen.map((_, k) => {
      const row = solveSmall(
        G,
        chosen.map((_, i) => Number(i === k)),
      );
      return dot(row, b) ** 2 / row[k];
    });
    const weakest = losses.indexOf(Math.min(...losses));
    return losses[weakest] < steps.stepCost ? this.significant(chosen.toSpliced(weakest, 1)) : chosen;
  }
}
