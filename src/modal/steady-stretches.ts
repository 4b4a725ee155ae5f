/** Temperature moves a structure's modes, and a long record then shows each as a smear, or as several. */
import type { Control } from "../core/progress.js";
import { excerpt, rowsIn, scatteredPlaces } from "../identify/excerpt.js";
import type { Run } from "../identify/moments.js";
import { mean, median, quantile } from "../stats/summary.js";
import { BlockModes } from "./block-modes.js";
import {
  covariancesOf,
  type FoundModes,
  lagsNeeded,
  type Recording,
  samplesFor,
  windowsIn,
  windowsNeeded,
} from "./find-modes.js";
import { covarianceOf } from "./mode-fit.js";
import { likeness } from "./pair-modes.js";

/** Stretches are read in pairs of neighbours: the fewest pairs that show a spread, and the most. */
const PAIRS = { least: 3, most: 10 };
/** Modes wander if their frequencies spread by more than this many error bars, and half their peaks' half-width. */
const BEYOND_CHANCE = 2.5;
/** The interquartile range of a normal distribution, in standard deviations. */
const QUARTILES = 1.349;
/** A daily swing covers this many of those in under a third of its cycle, so blocks meet it at every phase. */
const DRIFT_REACH = 1.3;

/** How a record's frequencies wander. */
export interface Wander {
  /** Their standard deviation, as a share of them. */
  sd: number;
  /** Samples in which they drift by their peaks' width, or through a third of a cycle if that is longer. */
  span: number;
}

/** One mode in one stretch: its log frequency with that one's variance, and its damping. */
interface Reading {
  value: number;
  variance: number;
  damping: number;
}

interface Stretch {
  /** Whether it goes on from the one before, with no gap in either. */
  follows: boolean;
  runs: Run[];
  readings: (Reading | undefined)[];
}

/** Each mode as the likest pole of the stretch. The pieces of a smeared mode thus all lead to the same one. */
function readingsOf(block: BlockModes | undefined, { modes }: FoundModes): (Reading | undefined)[] {
  const fits = block?.search(block.ownPoles()) ?? [];
  return modes.map(({ pole }) => {
    const [fit] = fits.toSorted((a, b) => likeness(pole, b.pole) - likeness(pole, a.pole));
    const match = fit && likeness(pole, fit.pole) > 0 ? block?.measure(fit, fit.sensors) : undefined;
    return (
      match && {
        value: Math.log(fit.pole.omega),
        variance: covarianceOf(match.influence).get(0, 0),
        damping: fit.pole.damping,
      }
    );
  });
}

/** The root mean square of a mode's step from one stretch to the next, beyond its error bars. */
function driftOf(stretches: readonly Stretch[], mode: number): number {
  const squares = stretches.flatMap((first, s) => {
    const next = stretches[s + 1];
    const [a, b] = [first.readings[mode], next?.readings[mode]];
    return a && b && next.follows ? (a.value - b.value) ** 2 - a.variance - b.variance : [];
  });
  return squares.length < PAIRS.least ? 0 : Math.sqrt(Math.max(0, mean(squares)));
}

/** If most of these modes wander: how, and the stretches of the record in which they are near their middle values. */
export async function steadyStretches(
  recording: Recording,
  found: FoundModes,
  control?: Control,
): Promise<{ wander: Wander; runs: Run[] } | undefined> {
  const { channels, lags: most } = found.hankel.covariances;
  const { decimation } = found.conditioning;
  const lags = Math.min(most, Math.max(most >> 1, lagsNeeded(channels, found.order)));
  const rows = rowsIn(recording.runs);
  const wanted = samplesFor(windowsNeeded(channels, most), most, decimation);
  const pairs = Math.max(PAIRS.least, Math.floor(rows / wanted / 2));
  const length = Math.floor(rows / pairs / 2);

  const stretches: Stretch[] = [];
  for (const place of scatteredPlaces(pairs, PAIRS.most).flatMap((pair) => [2 * pair, 2 * pair + 1])) {
    const runs = excerpt(recording.runs, place * length, length);
    if (windowsIn(runs, lags, decimation) < windowsNeeded(channels, lags)) continue;
    const block = BlockModes.of(await covariancesOf({ ...recording, runs }, { decimation, lags }, control));
    const follows = place % 2 === 1 && excerpt(recording.runs, (place - 1) * length, 2 * length).length === 1;
    stretches.push({ follows, runs, readings: readingsOf(block, found) });
  }
  const modes = found.modes.flatMap((_, i) => {
    const seen = stretches.flatMap(({ readings }) => readings[i] ?? []);
    if (seen.length < 2 * PAIRS.least) return [];
    const [values, damping] = [seen.map(({ value }) => value), median(seen.map((reading) => reading.damping))];
    const spread = (quantile(values, 0.75) - quantile(values, 0.25)) / QUARTILES;
    const tolerance = Math.max(BEYOND_CHANCE * Math.sqrt(median(seen.map(({ variance }) => variance))), damping / 2);
    return [{ i, spread, tolerance, damping, middle: median(values) }];
  });
  const typical = (value: (mode: (typeof modes)[number]) => number): number => median(modes.map(value));
  if (modes.length === 0 || typical(({ spread, tolerance }) => spread / tolerance) <= 1) return undefined;

  const sd = typical(({ spread }) => spread);
  const allowed = Math.max(2 * typical(({ damping }) => damping), DRIFT_REACH * sd);
  // A mode that a stretch does not show counts as far off.
  const gaps = stretches.map(({ readings }) =>
    typical(({ i, middle, tolerance }) => Math.abs((readings[i]?.value ?? middle + 1) - middle) / tolerance),
  );
  const limit = Math.max(1, Math.min(...gaps));
  return {
    wander: { sd, span: (length * allowed) / typical(({ i }) => driftOf(stretches, i)) },
    runs: stretches.flatMap(({ runs }, s) => (gaps[s] <= limit ? runs : [])),
  };
}
