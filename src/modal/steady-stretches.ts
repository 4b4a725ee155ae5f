/** Temperature moves a structure's modes, and a long record then shows each as a smear, or as several. */
import type { Control } from "../core/progress.js";
import type { Run } from "../identify/moments.js";
import { median, quantile } from "../stats/summary.js";
import { BlockModes } from "./block-modes.js";
import { excerpt, rowsIn, scatteredPlaces } from "./excerpt.js";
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

/** Stretches in which the modes are found: the fewest that show a spread, and the most. */
const STRETCHES = { least: 6, most: 20 };
/** Modes wander if their frequencies spread by more than this many error bars, and half their peaks' half-width. */
const BEYOND_CHANCE = 2.5;
/** The interquartile range of a normal distribution, in standard deviations. */
const QUARTILES = 1.349;

/** One mode in one stretch: its log frequency, and the change in that which would not smear it. */
interface Reading {
  value: number;
  tolerance: number;
}

/** Each mode as the likest pole of the stretch. The pieces of a smeared mode thus all lead to the same one. */
function readingsOf(block: BlockModes | undefined, { modes }: FoundModes): (Reading | undefined)[] {
  const fits = block?.search(block.ownPoles()) ?? [];
  return modes.map(({ pole }) => {
    const [fit] = fits.toSorted((a, b) => likeness(pole, b.pole) - likeness(pole, a.pole));
    const match = fit && likeness(pole, fit.pole) > 0 ? block?.measure(fit, fit.sensors) : undefined;
    if (!match) return undefined;
    const sd = Math.sqrt(covarianceOf(match.influence).get(0, 0));
    return { value: Math.log(fit.pole.omega), tolerance: Math.max(BEYOND_CHANCE * sd, fit.pole.damping / 2) };
  });
}

/**
 * If most of these modes wander, their relative standard deviation, and the stretches of the record in which they are
 * near their middle values.
 */
export async function steadyStretches(
  recording: Recording,
  found: FoundModes,
  control?: Control,
): Promise<{ wander: number; runs: Run[] } | undefined> {
  const { channels, lags: most } = found.hankel.covariances;
  const { decimation } = found.conditioning;
  const lags = Math.min(most, Math.max(most >> 1, lagsNeeded(channels, found.order)));
  const rows = rowsIn(recording.runs);
  const wanted = samplesFor(windowsNeeded(channels, most), most, decimation);
  const slots = Math.max(STRETCHES.least, Math.floor(rows / wanted));
  const length = Math.floor(rows / slots);

  const stretches: { runs: Run[]; readings: (Reading | undefined)[] }[] = [];
  for (const place of scatteredPlaces(slots, STRETCHES.most)) {
    const runs = excerpt(recording.runs, place * length, length);
    if (windowsIn(runs, lags, decimation) < windowsNeeded(channels, lags)) continue;
    const block = BlockModes.of(await covariancesOf({ ...recording, runs }, { decimation, lags }, control));
    stretches.push({ runs, readings: readingsOf(block, found) });
  }
  const modes = found.modes.flatMap((_, i) => {
    const seen = stretches.flatMap(({ readings }) => readings[i] ?? []);
    if (seen.length < STRETCHES.least) return [];
    const values = seen.map(({ value }) => value);
    const spread = (quantile(values, 0.75) - quantile(values, 0.25)) / QUARTILES;
    return [{ i, spread, middle: median(values), tolerance: median(seen.map(({ tolerance }) => tolerance)) }];
  });
  if (modes.length === 0 || median(modes.map(({ spread, tolerance }) => spread / tolerance)) <= 1) return undefined;

  const gaps = stretches.map(({ readings }) =>
    median(
      modes.map(
        ({ i, middle, tolerance }) => Math.abs((readings[i]?.value ?? Number.MAX_SAFE_INTEGER) - middle) / tolerance,
      ),
    ),
  );
  const limit = Math.max(1, Math.min(...gaps));
  return {
    wander: median(modes.map(({ spread }) => spread)),
    runs: stretches.flatMap(({ runs }, s) => (gaps[s] <= limit ? runs : [])),
  };
}
