import { calibratedLevel, conformalLevel, withoutOddBlock } from "../../stats/calibration.js";
import { largest, mean } from "../../stats/summary.js";

/** From a detector's held-out tests to the level at which each alarms. All are in units of its theoretical threshold. */

/** One odd block may raise a level to this many times what the others need. */
const ODD_BLOCK = 1.5;
/** The same for a largest value, which differs more from block to block. */
const ODD_PEAK = 3;
/** A test that needs more than this many times its theoretical level is turned down, and no longer raises the others. */
const OWN_LEVEL = 2;
/** The share of the false-alarm rate at which that is judged. */
const OWN_SHARE = 1 / 4;
/** A peak test alarms at this multiple of the largest healthy value. */
const PEAK_MARGIN = 1.2;
/** False alarms come in runs of about this share of a window. */
const RUN_SHARE = 1 / 3;
/** A shorter log than this has not shown how the plant wanders. Its level is moved further from the mean, at most so many times. */
const LONG_LOG = 1200;
const MOST_EXTENSION = 2;

/** The level of a single test. */
export function singleLevel(values: Float64Array, rate: number, window: number): number {
  return withoutOddBlock(values, (some) => calibratedLevel(some, rate, RUN_SHARE * window), ODD_BLOCK);
}

/** Where a long record has seen the tail, its own quantile; a fitted χ² would follow the few largest values. */
function tailLevel(values: Float64Array, rate: number, window: number): number {
  const cluster = RUN_SHARE * window;
  const levelOf = (some: Float64Array): number =>
    some.length * rate < window ? calibratedLevel(some, rate, cluster) : conformalLevel(some, rate, cluster);
  return withoutOddBlock(values, levelOf, ODD_BLOCK);
}

export interface Levels {
  /** What to divide each test by. */
  steady: number[];
  peak: number[];
  /** The level of the largest of them. */
  common: number;
}

/**
 * The steady tests spend the false-alarm rate. The peak tests are for what the cap hides from those: they alarm only
 * above all that was seen. No level is below theory, or below its `earlier` one. `rows` is the length of the log.
 */
export function sharedLevels(
  tests: Record<"steady" | "peak", readonly Float64Array[]>,
  { rate, window, rows }: { rate: number; window: number; rows: number },
  earlier?: Levels,
): Levels {
  const steady = tests.steady.map((values, i) => {
    const own = largest(values) > OWN_LEVEL ? tailLevel(values, OWN_SHARE * rate, window) / OWN_LEVEL : 1;
    return Math.max(1, own, earlier?.steady[i] ?? 1);
  });
  const joint = new Float64Array(tests.steady[0].length);
  for (const [i, values] of tests.steady.entries()) {
    for (let t = 0; t < joint.length; t++) joint[t] = Math.max(joint[t], values[t] / steady[i]);
  }
  const extension = Math.min(MOST_EXTENSION, Math.sqrt(Math.max(1, LONG_LOG / rows)));
  const centre = mean(joint);
  const common = Math.max(1, centre + extension * (tailLevel(joint, rate, window) - centre), earlier?.common ?? 1);
  const peak = tests.peak.map((values, i) => {
    const seen = PEAK_MARGIN * Math.max(common, withoutOddBlock(values, largest, ODD_PEAK));
    return Math.max(seen, earlier ? earlier.peak[i] * earlier.common : 0) / common;
  });
  return { steady, peak, common };
}
