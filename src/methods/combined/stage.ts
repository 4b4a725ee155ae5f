import { InputError } from "../../core/errors.js";
import type { Detector, Isolator, StepFit, Suspect } from "../../core/stage.js";
import { largest } from "../../stats/summary.js";
import { LastingTest } from "../lasting/stage.js";
import { rankSuspects } from "../suspects.js";
import { ACTUATOR_HANDICAP } from "../varx/stage.js";
import type { CombinedGains } from "./gains.js";
import { SuddenTest } from "./sudden.js";

/** Runs both tests, and names a suspect from the two together. */

/** Evidence from a sudden change is kept with the first of these poles while the alarm lasts, and then the second. */
export const KEPT = 0.999;
export const FADING = 0.9;
/** Neither model is exact, so the most that the onset, and the settled residuals, may count against a channel. */
export const ONSET_SAY = 25;
export const SETTLED_SAY = 50;

/** Beside a larger score, those differences would be lost in round-off. */
const LARGEST_SCORE = 1e6;

/** Places in `counters`: samples in all, samples since a restart, and decisions since the evidence was taken. */
const SEEN = 0;
const JOINED = 1;
const AGE = 2;

/**
 * Once a fault has settled, several channels may explain it equally well, but its onset told them apart. So the
 * scores of the sudden change that told them apart best are kept through an alarm, and added to the lasting test's.
 */
export class CombinedDetector implements Detector, Isolator {
  readonly state: readonly Float64Array[];
  readonly bridgesGaps = true;
  readonly isolator: Isolator = this;
  restarted = false;
  readonly lasting: LastingTest | undefined;

  private readonly sudden: SuddenTest;
  private readonly counters = new Float64Array(3);
  private readonly onsetScores: Float64Array;
  private readonly onsetSizes: Float64Array;
  private readonly scores: Float64Array;

  constructor(
    private readonly gains: CombinedGains,
    readonly names: readonly string[],
    private readonly outputs: number,
  ) {
    if (gains.lasting && gains.lasting.relations.length < outputs) throw new InputError("An output has no relation.");
    this.sudden = new SuddenTest(gains, names, outputs);
    this.lasting = gains.lasting && new LastingTest(gains.lasting, names.length);
    this.onsetScores = new Float64Array(names.length);
    this.onsetSizes = new Float64Array(names.length);
    this.scores = new Float64Array(names.length);
    this.state = [
      this.counters,
      this.onsetScores,
      this.onsetSizes,
      ...this.sudden.state,
      ...(this.lasting?.state ?? []),
    ];
  }

  get window(): number {
    return this.gains.window;
  }

  get tests(): SuddenTest["tests"] {
    return this.sudden.tests;
  }

  get dormant(): Float64Array {
    return this.sudden.dormant;
  }

  setRounding(steps: Float64Array): void {
    this.sudden.rounding.set(steps);
  }

  interrupt(): void {
    this.sudden.interrupt();
    this.lasting?.interrupt();
    this.onsetScores.fill(0);
    this.onsetSizes.fill(0);
    this.counters[JOINED] = 0;
  }

  push(sample: Float64Array): void {
    this.restarted = !this.sudden.take(sample);
    if (this.restarted) {
      this.interrupt();
      this.sudden.take(sample);
    }
    this.lasting?.push(sample, this.sudden.rounding.steps);
    this.sudden.fill(sample);
    this.counters[SEEN]++;
    this.counters[JOINED]++;
  }

  /** The first decision waits for a full window. After a gap, it waits only for a whole history. */
  statistic(): number {
    const { counters, onsetScores } = this;
    const { filter, window, threshold } = this.gains;
    if (counters[SEEN] < filter.past + window || counters[JOINED] <= filter.past) return NaN;
    const sudden = this.sudden.statistic();
    const statistic = Math.max(sudden, threshold * (this.lasting?.ratio ?? 0) ** 2);
    const pole = statistic > threshold ? KEPT : FADING;
    // Flushed, since subnormal numbers are slow.
    for (let c = 0; c < onsetScores.length; c++) onsetScores[c] = onsetScores[c] > 1e-9 ? pole * onsetScores[c] : 0;
    counters[AGE]++;
    if (sudden > threshold) this.keepIfClearer();
    return statistic;
  }

  suspects(): Suspect[] {
    const { lasting, onsetSizes } = this;
    const inputs = this.names.length - this.outputs;
    const scores = this.score();
    const isSettled = lasting?.shows && this.counters[AGE] > this.gains.window;
    return rankSuspects(
      this.names.map((name, c) => {
        // An actuator that gives too much reads as an input that was logged too low.
        const size = isSettled ? (c < inputs ? -1 : 1) * lasting.sizes[c] : onsetSizes[c];
        return { name, score: scores[c], size: size || undefined };
      }),
    );
  }

  /** The noise is taken to be as strong as calibration lets a healthy window be. */
  stepFit(): StepFit {
    const fit = this.sudden.stepFit();
    return { ...fit, variance: Math.max(1, this.gains.threshold / this.gains.steadyWeights[0] / fit.freedom) };
  }

  private keepIfClearer(): void {
    const scores = this.sudden.score();
    if (leadOf(scores) <= leadOf(this.onsetScores)) return;
    for (let c = 0; c < scores.length; c++) this.onsetScores[c] = Math.max(0, scores[c] + this.handicapOf(c));
    this.onsetSizes.set(this.sudden.sizes);
    this.counters[AGE] = 0;
  }

  private handicapOf(channel: number): number {
    return channel < this.names.length - this.outputs ? ACTUATOR_HANDICAP : 0;
  }

  score(): Float64Array {
    const { scores, onsetScores, lasting } = this;
    const onset = largest(onsetScores);
    const settled = lasting ? largest(lasting.scores) : 0;
    const weight = Math.min(1, SETTLED_SAY / settled);
    for (let c = 0; c < scores.length; c++) {
      const behind = Math.min(ONSET_SAY, onset - onsetScores[c]) + weight * (settled - (lasting?.scores[c] ?? 0));
      scores[c] = Math.min(LARGEST_SCORE, Math.max(onset, settled)) - behind - this.handicapOf(c);
    }
    return scores;
  }
}

/** By how much the largest score leads the next. */
function leadOf(scores: Float64Array): number {
  let first = 0;
  let second = 0;
  for (let c = 0; c < scores.length; c++) {
    const score = scores[c];
    second = Math.max(second, Math.min(first, score));
    first = Math.max(first, score);
  }
  return first - second;
}
