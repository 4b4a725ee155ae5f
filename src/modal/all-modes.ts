/** Every mode of a record, however far apart they are, and however they wander. */
import type { Control } from "../core/progress.js";
import { PASSBAND } from "./decimator.js";
import {
  decimationFor,
  type FoundModes,
  findModes,
  frequenciesOf,
  isWithin,
  type ModeSearchOptions,
  type Recording,
  searchBand,
} from "./find-modes.js";
import { blurredPeaks, peaksOf, type Spectrum } from "./spectrum.js";
import { steadyStretches, type Wander } from "./steady-stretches.js";

export interface AllModes {
  /** From the slowest band to the fastest. Each has its own decimation. */
  bands: FoundModes[];
  /** Of the whole record. */
  spectrum: Spectrum;
  /** If the frequencies wander, the modes are those at the middle of their range. */
  wander?: Wander;
}

/** A slower band is decimated at least this many times more than the one above it, if the record is long enough. */
const BAND_RATIO = 4;

/** The band without what lies below `edge`, in cycles per raw sample. */
function above(edge: number, found: FoundModes): FoundModes {
  const least = 2 * Math.PI * edge * found.conditioning.decimation;
  return {
    ...found,
    range: [edge, found.range[1]],
    modes: found.modes.filter(({ pole }) => pole.omega > least),
    tones: found.tones.filter(({ omega }) => omega > least),
  };
}

/**
 * One set of lags cannot serve modes that are far apart. While the slowest peak or mode has less than a period in the
 * lags, the bottom of the band is searched again at a lower rate, and taken from there if that shows more modes.
 */
async function findBands(
  recording: Recording,
  rules: ModeSearchOptions,
  block?: number,
  control?: Control,
): Promise<FoundModes[]> {
  let last = await findModes(recording, rules, control);
  const bands = [last];
  if ((rules.decimation ?? rules.lags ?? rules.order) !== undefined) return bands;
  const peaks = [...blurredPeaks(last.spectrum), ...peaksOf(last.spectrum)].filter((peak) =>
    isWithin(peak, [last.range]),
  );
  for (;;) {
    const { decimation } = last.conditioning;
    const known = [...peaks, ...frequenciesOf(bands[0])];
    const slow = known.filter((frequency) => frequency < PASSBAND / (BAND_RATIO * decimation));
    if (Math.min(...slow) * decimation * last.hankel.covariances.lags >= 1) break;
    const next = decimationFor(recording, { ...rules, block }, slow);
    if (next < 2 * decimation) break;
    // The edge lies in the gap above the slow modes, so that no mode is taken from both bands or from neither.
    const top = Math.max(...slow);
    const edge = Math.min(
      PASSBAND / next,
      Math.sqrt(top * Math.min(0.5, ...known.filter((frequency) => frequency > top))),
    );
    last = await searchBand(recording, { ...rules, band: [last.range[0], edge] }, next, slow, last.spectrum, control);
    const upper = above(edge, bands[0]);
    if (last.modes.length > bands[0].modes.length - upper.modes.length) bands.splice(0, 1, last, upper);
  }
  return bands;
}

/** A `block` limits the slower bands as that of the `rules` limits all. */
export async function findAllModes(
  recording: Recording,
  rules: ModeSearchOptions,
  control?: Control,
  block = rules.block,
): Promise<AllModes> {
  const pooled = await findBands(recording, rules, block, control);
  const fullest = pooled.reduce((a, b) => (b.modes.length > a.modes.length ? b : a));
  const steady = fullest.modes.length > 0 ? await steadyStretches(recording, fullest, control) : undefined;
  const bands = steady ? await findBands({ ...recording, runs: steady.runs }, rules, block, control) : pooled;
  return { bands, spectrum: fullest.spectrum, wander: steady?.wander };
}
