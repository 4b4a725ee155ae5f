import { z } from "zod";
import type { Solver } from "../convex/index.js";
import type { Isolator } from "../core/stage.js";
import type { Size } from "../methods/isolation/explanation.js";
import { type FaultSet, SetSearch } from "../methods/isolation/search.js";
import { Steps } from "../methods/isolation/steps.js";
import { DECISIVE_SCORE } from "../methods/suspects.js";

/** Successive windows share most of their samples, so the set is reviewed only this often in the length of one. */
const REVIEWS_PER_WINDOW = 4;
/** A set that has stood for this many reviews is only tested for a further fault, with a full search once in so many. */
const TRUSTED_AFTER = 4 * REVIEWS_PER_WINDOW;
const CONFIRMATIONS = 8 * REVIEWS_PER_WINDOW;

/** The size of one of several faults is remembered once it is this many standard deviations from zero. */
const WELL_MEASURED = 7;
/** A fault is over when it is this many standard deviations below half of that size. */
const OVER = 3;

/**
 * Among thousands of rows, noise and inexact steps often seem to decide between two faults that the design cannot tell
 * apart. Such a twin is ruled out only by a score that is behind by this much, and by this share.
 */
const TWIN_SCORE = 4 * DECISIVE_SCORE;
const TWIN_SHARE = 0.05;

/** The design's "Cannot tell" pairs, as a summary's figures hold them. */
const twinsSchema = z.array(z.object({ faults: z.tuple([z.string(), z.string()]) })).catch([]);

/** Places in `counters`: rows in alarm until the next review, decisions since the last, and reviews that agreed. */
const WAIT = 0;
const QUIET = 1;
const STEADY = 2;

/** What a fault was at the latest review. */
const MEMBER = 1;
const RIVAL = 2;
/** Named alone in the place of the set, whose members are then `alike`. */
const STAND_IN = 3;

export const NO_NAMES: readonly string[] = Object.freeze([]);

/**
 * Names the faults behind each row in alarm. Once faults have settled, other sets may explain them equally well, but
 * their onsets told them apart. So a fault that was once certain stays `known`, and costs nothing to name again, for as
 * long as the residual needs it. One of several whose size was well measured stays named until the residual speaks
 * against it.
 */
export class Naming {
  readonly state: readonly Float64Array[];
  /** After `name`: the likeliest fault; all that are needed; and those that could take the place of one of them. */
  suspect = "";
  suspects = NO_NAMES;
  alike = NO_NAMES;

  private readonly counters = new Float64Array(3);
  private readonly known: Float64Array;
  /** Per known fault: its size when that was last well measured; 0 before that, and NaN once it is over. */
  private readonly measured: Float64Array;
  /** All zero unless several faults are needed. */
  private readonly roles: Float64Array;
  private readonly sizes: Float64Array;

  private readonly twins: number[][];

  /** With a `solver`, every sparse fit goes to SCS. */
  constructor(
    private readonly isolator: Isolator,
    private readonly threshold: number,
    confusableFaults: unknown,
    private readonly solver?: Solver,
  ) {
    [this.known, this.measured, this.roles, this.sizes] = [0, 1, 2, 3].map(
      () => new Float64Array(isolator.names.length),
    );
    const pairs = twinsSchema
      .parse(confusableFaults)
      .map(({ faults }) => faults.map((name) => isolator.names.indexOf(name)));
    this.twins = isolator.names.map((_, j) => pairs.filter((pair) => pair.includes(j)).flat());
    this.state = [this.counters, this.known, this.measured, this.roles, this.sizes];
  }

  /** For a decision that is not in alarm. A window of them ends what was known. */
  rest(): void {
    const { counters } = this;
    counters[WAIT] = 0;
    if (++counters[QUIET] !== this.isolator.window) return;
    this.known.fill(0);
    this.measured.fill(0);
  }

  /** For a decision in alarm. */
  name(): void {
    const { counters, roles, isolator } = this;
    const scores = isolator.score();
    let best = 0;
    for (let j = 1; j < scores.length; j++) if (scores[j] > scores[best]) best = j;
    counters[QUIET] = 0;
    if (--counters[WAIT] <= 0 && scores.length > 1) {
      counters[WAIT] = Math.ceil(isolator.window / REVIEWS_PER_WINDOW);
      this.review(scores, best);
    }
    const standsIn = roles[best] === STAND_IN;
    const isSet = !standsIn && roles.includes(MEMBER);
    if (isSet && roles[best] !== MEMBER) best = roles.indexOf(MEMBER);
    for (let j = 0; isSet && j < scores.length; j++) if (roles[j] === MEMBER && scores[j] > scores[best]) best = j;
    this.suspect = isolator.names[best] ?? "";
    this.suspects = this.list(this.suspects, (j) => (isSet ? roles[j] === MEMBER : j === best));
    this.alike = this.list(this.alike, (j) =>
      isSet ? roles[j] >= RIVAL : (standsIn && roles[j] === MEMBER) || this.isRival(scores, best, j),
    );
  }

  /** A member's size in the joint fit, in the detector's units. */
  sizeOf(name: string): number {
    return this.sizes[this.isolator.names.indexOf(name)];
  }

  private isRival(scores: Float64Array, best: number, other: number): boolean {
    const behind = scores[best] - scores[other];
    if (behind < DECISIVE_SCORE + (this.isolator.doubt ?? 0) * Math.max(0, scores[best])) return other !== best;
    return behind < TWIN_SCORE + TWIN_SHARE * scores[best] && this.twins[best].includes(other);
  }

  /** The names that pass. It is the same array until they change. */
  private list(before: readonly string[], passes: (fault: number) => boolean): readonly string[] {
    const { names } = this.isolator;
    let count = 0;
    let isSame = true;
    for (let j = 0; j < names.length; j++) if (passes(j) && before[count++] !== names[j]) isSame = false;
    return isSame && count === before.length ? before : names.filter((_, j) => passes(j));
  }

  private review(scores: Float64Array, best: number): void {
    const { counters, known, measured, roles, sizes } = this;
    const steps = new Steps(this.isolator.stepFit(this.threshold), scores.length);
    const before = [...known.keys()].filter((j) => known[j]);
    const search = new SetSearch(steps, before);
    const steady = counters[STEADY];
    const isExpected =
      before.length > 1 ? steady >= TRUSTED_AFTER && steady % CONFIRMATIONS !== 0 : before.every((j) => j === best);
    const confirmed = isExpected ? search.confirm(before.length > 1 ? before : [best]) : undefined;
    const set = confirmed ?? search.findSet(this.solver);
    // What fits badly is no ground for a new name, but none against an old one either.
    const members = set.members.filter(({ fault }) => set.fits || known[fault]);
    const unseen = before.filter((j) => !members.some(({ fault }) => fault === j) && this.mayRemain(j, set));
    // One fault alone is certain only as one plain step: with two it can pass for other faults together.
    const isClear =
      members.length > 1 || (confirmed !== undefined && !scores.some((_, j) => this.isRival(scores, best, j)));
    roles.fill(0);
    known.fill(0);
    for (const fault of set.rivals) roles[fault] = RIVAL;
    for (const fault of unseen) [roles[fault], known[fault], sizes[fault]] = [MEMBER, 1, measured[fault]];
    for (const member of members) {
      const { fault, size, sd } = member;
      const certain = member.certain && isClear;
      [roles[fault], known[fault], sizes[fault]] = [MEMBER, Number(certain || before.includes(fault)), size];
      if (isOver(member, measured[fault])) measured[fault] = NaN;
      const isMeasured = certain && set.fits && members.length > 1 && Math.abs(size) > WELL_MEASURED * sd;
      if (isMeasured && !Number.isNaN(measured[fault])) measured[fault] = size;
    }
    for (const fault of before) measured[fault] = known[fault] ? measured[fault] : 0;
    const isSame = known.every((isKnown, j) => Boolean(isKnown) === before.includes(j));
    counters[STEADY] = isSame && set.fits ? steady + 1 : 0;
    if (members.length + unseen.length < 2) roles.fill(0);
    else if (this.givesWayTo(best, steps)) roles[best] = STAND_IN;
  }

  /**
   * An onset cannot rule out a fault whose response is known less well than any member's, as an actuator's is in an
   * identified model. So the set gives way if that fault is the likeliest, and alone fits the window.
   */
  private givesWayTo(best: number, steps: Steps): boolean {
    const toleranceOf = (fault: number): number => steps.fit.tolerance(steps.lastedSteps(fault)[0]);
    return (
      this.roles.every((role, j) => role !== MEMBER || toleranceOf(j) < toleranceOf(best)) &&
      new SetSearch(steps).confirm([best])?.fits === true
    );
  }

  /** Whether the window allows that a fault has lasted at the size that was measured. */
  private mayRemain(fault: number, set: FaultSet): boolean {
    const measured = this.measured[fault];
    return Math.abs(measured) > 0 && set.sizesIfLasted(fault).some((size) => !isOver(size, measured));
  }
}

function isOver({ size, sd }: Size, measured: number): boolean {
  return Math.sign(measured) * (measured / 2 - size) > OVER * sd;
}
