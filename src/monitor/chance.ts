import { SLOW } from "../methods/lasting/gains.js";

/** What a healthy plant's false alarms can look like, so that a report does not call them a fault. */

import { chiSquareTail, chiSquareThreshold } from "../stats/distributions.js";
import type { Episode } from "./episodes.js";
import type { MonitorFile } from "./file.js";

/** What a healthy record shows less often than this is not put down to chance. */
const UNLIKELY = 0.01;
/** A total of alarms that it reaches less often than this is worth a caution. */
const UNUSUAL = 0.05;
/** Real noise has heavier tails than χ², so a peak below this many thresholds never counts by itself. */
const LEAST_PEAK = 3;
/** A share of alarms up to this many times the designed one is "about" that rate, however long the record. */
export const ABOUT = 1.5;

const numberOr = (value: unknown, fallback: number): number =>
  typeof value === "number" && value > 0 ? value : fallback;

/** The share of healthy decisions that the monitor may alarm on. */
export function designedRate({ summary, options }: MonitorFile): number {
  const stated = options.alpha === undefined ? options.falseAlarmRate : summary.figures.worstCaseFalseAlarmRate;
  return Math.min(1, numberOr(stated, 0.01));
}

/** The limits of chance over a record of N decisions, at the designed rate α. */
export class Chance {
  readonly rate: number;
  /** Decisions further apart than this share no sample, and are taken as independent. */
  private readonly memory: number;
  /** The most decisions above the threshold, and the highest peak, that chance gives one episode. */
  private readonly longest: number;
  private readonly highest: number;

  /**
   * An episode that spans j separate windows needs j independent false alarms, so a healthy record holds one with
   * probability at most N αʲ. The highest peak is what N decisions reach with the same probability if the statistic
   * is χ² with one degree of freedom, which of all χ² goes furthest past its threshold. Among several `machines`, the
   * limits are those that none of them should pass.
   */
  constructor(
    file: MonitorFile,
    private readonly decisions: number,
    private readonly machines = 1,
  ) {
    const { threshold = NaN, block = 1, onDelay = 1, offDelay = 1, gains } = file.detector ?? {};
    const { window } = file.summary.figures;
    this.rate = designedRate(file);
    this.memory = (block > 1 ? 1 : numberOr(window, 1) + numberOr(file.options.rmsWindow, 1) - 1) + offDelay - 1;
    // The few false alarms of a test for lasting faults go on for as long as its averages remember.
    const averaged = gains?.kind === "combined" && gains.lasting ? Math.round(1 / (1 - SLOW)) + offDelay - 1 : 0;
    const [rate, rare] = [Math.min(this.rate, 0.99), UNLIKELY / Math.max(1, decisions) / machines];
    const windows = Math.max(1, Math.ceil(Math.log(rare) / Math.log(rate) - 1e-9));
    this.longest = Math.max(0.5, (windows - 1) * Math.max(this.memory, averaged) - (onDelay - 1));
    const peak = chiSquareThreshold(rare, 1) / chiSquareThreshold(rate, 1);
    this.highest = threshold * Math.max(LEAST_PEAK, peak);
  }

  /** Above 1 if an episode is too long or too high for chance. */
  weigh({ above, peak, change }: { above: number } & Pick<Episode, "peak" | "change">): number {
    // A sensor is not dead or frozen by chance.
    return Math.max(above / this.longest, peak / this.highest || 0, change === "failed" ? 2 : 0);
  }

  /** Whether too many decisions were above the threshold in all, counting them as Poisson events of one window each. */
  isExceededBy(above: number): boolean {
    const expected = this.rate * this.decisions;
    if (above <= ABOUT * expected) return false;
    return 1 - chiSquareTail((2 * expected) / this.memory, (2 * above) / this.memory) < UNUSUAL / this.machines;
  }
}
