import type { SensorProfile } from "../identify/sensor-profile.js";
import { decimalStep, isMultiple } from "../identify/sensor-profile.js";

/** Notices a channel whose values lie on a coarser grid than they did in the healthy data. */

/** A grid matters if its step is this many times the healthy one, and this share of a standard deviation. */
const COARSER = 1.5;
const LEAST_STEP = 0.01;
/** A step of more standard deviations than this is not rounding. */
export const LARGEST_STEP = 4;
/** A grid is believed once the odds against chance reach e to this power; one value gives these odds at most. */
export const ENOUGH_EVIDENCE = 20;
export const MOST_ODDS = 1000;
/** A remainder below this share of the finest grid that matters is round-off. */
export const REMAINDER = 1e-4;

/** The steps between which a channel's grid counts as coarser. A constant channel has no scale to go by. */
export function coarseSteps({ least, most, step }: SensorProfile, scale: number): [finest: number, largest: number] {
  return [Math.max(COARSER * step, LEAST_STEP * scale), least === most ? 1 : LARGEST_STEP * scale];
}

/** Euclid's greatest common divisor, or 0 if that is below `finest`. */
function commonStep(first: number, second: number, finest: number): number {
  let a = first;
  let b = second;
  while (b >= finest) {
    const remainder = Math.abs(a - b * Math.floor(a / b + 0.5));
    a = b;
    b = remainder;
  }
  return a >= finest && b < REMAINDER * finest ? a : 0;
}

export class RoundingWatch {
  readonly state: readonly Float64Array[];
  /** The decimal step of every value so far: 0 before the first, and below the finest that matters once it is ruled out. */
  private readonly digits: Float64Array;
  /** The step that the latest changes share, and the log odds that this is no chance. */
  private readonly steps: Float64Array;
  private readonly evidence: Float64Array;
  private readonly finest: Float64Array;
  private readonly largest: Float64Array;

  constructor(
    private readonly profiles: readonly SensorProfile[],
    scales: readonly number[],
  ) {
    this.state = [this.digits, this.steps, this.evidence] = [0, 1, 2].map(() => new Float64Array(profiles.length));
    const bounds = profiles.map((profile, c) => coarseSteps(profile, scales[c]));
    [this.finest, this.largest] = [0, 1].map((end) => Float64Array.from(bounds, (pair) => pair[end]));
  }

  /** The step of a channel's grid if it is believed to be coarse, else 0. The digits are taken at their word at once. */
  stepOf(c: number): number {
    const decimal = this.digits[c] >= this.finest[c] ? this.digits[c] : 0;
    return this.evidence[c] >= ENOUGH_EVIDENCE ? Math.max(this.steps[c], decimal) : decimal;
  }

  /** Whether nothing has yet shown that a channel is finely resolved. */
  mayBeCoarse(c: number): boolean {
    return this.digits[c] === 0 || this.evidence[c] > 0;
  }

  /** Takes a value that differs from the one before. Zero and the healthy extremes are round for other reasons. */
  observe(c: number, value: number, change: number): void {
    const { digits, steps, evidence, finest, largest } = this;
    const { least, most, step: healthy } = this.profiles[c];
    if (value === 0 || value === least || value === most) return;
    const isFirst = digits[c] === 0;
    if (isFirst || digits[c] >= finest[c]) digits[c] = decimalStep(value, isFirst ? largest[c] : digits[c]);
    if (isFirst) return;
    let step = commonStep(steps[c], change, finest[c]);
    if (step === 0 || !isMultiple(value, step)) {
      step = change;
      evidence[c] = 0;
    }
    steps[c] = step;
    const fits = step >= finest[c] && step <= largest[c] && isMultiple(value, step);
    if (fits) evidence[c] += Math.log(Math.min(MOST_ODDS, step / healthy));
  }
}
