import type { SensorProfile } from "../identify/sensor-profile.js";
import { decimalStep, isMultiple } from "../identify/sensor-profile.js";

/** Notices a channel whose values lie on a coarser grid than they did in the healthy data. */

/** A grid matters if its step is this many times the healthy one, and this share of a standard deviation. */
const COARSER = 1.5;
const LEAST_STEP = 0.01;
/** A step of more standard deviations than this is not rounding. */
export const LARGEST_STEP = 4;
/** A grid is believed once the odds against chance reach e to this power; one value gives odds of ten at most. */
export const ENOUGH_EVIDENCE = 20;
export const MOST_ODDS = 10;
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
    const remainder = Math.abs(a - b * Math.round(a / b));
    a = b;
    b = remainder;
  }
  return a >= finest && b < REMAINDER * finest ? a : 0;
}

export class RoundingWatch {
  /** Per channel: the step that its latest changes share, or 0 before its first value; then the evidence for it. */
  readonly state: Float64Array;
  private readonly bounds: Float64Array;

  constructor(
    private readonly profiles: readonly SensorProfile[],
    scales: readonly number[],
  ) {
    this.state = new Float64Array(2 * profiles.length);
    this.bounds = Float64Array.from(profiles.flatMap((profile, c) => coarseSteps(profile, scales[c])));
  }

  /** The step of a channel's grid if it is believed to be coarse, else 0. */
  stepOf(channel: number): number {
    return this.state[2 * channel + 1] >= ENOUGH_EVIDENCE ? this.state[2 * channel] : 0;
  }

  /** Takes a value that differs from the one before. Zero and the healthy extremes are round for other reasons. */
  observe(channel: number, value: number, change: number): void {
    const { state, bounds } = this;
    const { least, most, step: healthy } = this.profiles[channel];
    if (value === 0 || value === least || value === most) return;
    const finest = bounds[2 * channel];
    const largest = bounds[2 * channel + 1];
    const isFirst = state[2 * channel] === 0;
    // Until the changes tell otherwise, the digits of the first value are taken at their word.
    const step = isFirst ? decimalStep(value, largest) : commonStep(state[2 * channel], change, finest);
    if (step >= finest && step <= largest && isMultiple(value, step)) {
      state[2 * channel] = step;
      state[2 * channel + 1] += isFirst ? ENOUGH_EVIDENCE : Math.log(Math.min(MOST_ODDS, step / healthy));
    } else {
      state[2 * channel] = isFirst ? finest : change;
      state[2 * channel + 1] = 0;
    }
  }
}
