import { rowsIn } from "../identify/excerpt.js";
import type { Run, Scaling } from "../identify/moments.js";
import { fourierTransform, separateTransforms } from "../linalg/fourier.js";
import { mean, median } from "../stats/summary.js";

/** The power spectral density of the scaled channels, averaged over them. Bin k is at k/length cycles per sample. */
export interface Spectrum {
  length: number;
  density: Float64Array;
  /** Windows that were averaged. */
  windows: number;
}

const LONGEST_WINDOW = 16_384;
/** Beyond this many windows, more would change nothing that can be seen. */
const MOST_WINDOWS = 100;

/**
 * Welch's method: hands `take` the transform of every channel under each Hann window, which overlap by half. `factor`
 * turns a sum of their squares over the windows into a one-sided density.
 */
export function transformWindows(
  runs: readonly Run[],
  { offset, scale }: Scaling,
  take: (real: readonly Float64Array[], imaginary: readonly Float64Array[]) => void,
): { windows: number; factor: number } {
  const length = windowLength(runs);
  const hop = Math.max(length / 2, Math.ceil(rowsIn(runs) / MOST_WINDOWS));
  const taper = Float64Array.from({ length }, (_, k) => Math.sin((Math.PI * (k + 0.5)) / length) ** 2);
  const transform = fourierTransform(length);
  const [reals, imaginaries] = [0, 1].map(() => offset.map(() => new Float64Array(length)));
  let windows = 0;
  for (const run of runs) {
    for (let start = 0; start + length <= run[0].length; start += hop, windows++) {
      run.forEach((column, c) => {
        const real = reals[c];
        for (let k = 0; k < length; k++) real[k] = (column[start + k] - offset[c]) / scale[c];
        const centre = mean(real);
        for (let k = 0; k < length; k++) real[k] = (real[k] - centre) * taper[k];
      });
      // Two real channels share one complex transform.
      for (let c = 0; c < run.length; c += 2) {
        if (c + 1 < run.length) imaginaries[c].set(reals[c + 1]);
        else imaginaries[c].fill(0);
        transform(reals[c], imaginaries[c]);
        if (c + 1 < run.length) separateTransforms(reals[c], imaginaries[c], reals[c + 1], imaginaries[c + 1]);
      }
      take(reals, imaginaries);
    }
  }
  // The taper's mean square is 3/8.
  return { windows, factor: 2 / (0.375 * length * windows) };
}

export function windowLength(runs: readonly Run[]): number {
  const longest = runs.reduce((most, run) => Math.max(most, run[0].length), 0);
  return 2 ** Math.floor(Math.log2(Math.min(LONGEST_WINDOW, longest, Math.max(16, rowsIn(runs) / 12))));
}

export function averageSpectrum(runs: readonly Run[], scaling: Scaling): Spectrum {
  const length = windowLength(runs);
  const density = new Float64Array(length / 2 + 1);
  const { windows, factor } = transformWindows(runs, scaling, (reals, imaginaries) => {
    reals.forEach((real, c) => {
      for (let k = 0; k < density.length; k++) density[k] += real[k] ** 2 + imaginaries[c][k] ** 2;
    });
  });
  return { length, density: density.map((power) => (power * factor) / scaling.offset.length), windows };
}

/** A peak is compared with the spectrum within this share of its frequency on each side, beyond its own three bins. */
const FLANK = 0.2;
/** It must be this many times higher than both sides, beyond what chance gives. */
const PROMINENCE = 2.5;
/** A peak this many times above its flanks, 8 dB, is one that a reader of the spectrum would ask about. */
const STRONG = 6;
/** Standard deviations of a smoothed bin that chance may add. */
const CHANCE = 4;

/** Frequencies, in cycles per sample and rising, at which the spectrum stands well above both its flanks. */
export function peaksOf({ length, density, windows }: Spectrum, prominence = PROMINENCE): number[] {
  const peaks: number[] = [];
  for (let k = 5; k < density.length - 2; k += 1 + Math.floor(k / 200)) {
    const half = Math.floor(k / 100);
    const reach = Math.max(4, Math.round(FLANK * k));
    const level = mean(density.subarray(k - half, k + half + 1));
    const flank = Math.max(
      median(density.subarray(k - reach - 1, k - 1)),
      median(density.subarray(k + 2, k + reach + 2)),
    );
    if (level > flank * prominence * (1 + CHANCE / Math.sqrt(windows * (1 + half)))) peaks.push(k / length);
  }
  return peaks;
}

/** Peaks in the lowest bins are too close together to have flanks. */
const BLURRED_BINS = 10;

/** The top of the lowest bins, if they stand out from the next ones and so may hide modes. */
export function blurredPeaks({ length, density }: Spectrum): number[] {
  const next = density.subarray(BLURRED_BINS, 2 * BLURRED_BINS);
  const standsOut = next.length > 0 && Math.max(...density.subarray(1, BLURRED_BINS)) > STRONG * median(next);
  return standsOut ? [BLURRED_BINS / length] : [];
}

/**
 * The summits of the strong peaks that none of `known` explains. A frequency explains a summit if the spectrum
 * between them stays above a quarter of it, or if they are within the share `reach` or two bins of each other.
 */
export function unexplainedPeaks(spectrum: Spectrum, known: readonly number[], reach: number): number[] {
  const { length, density } = spectrum;
  const bins = peaksOf(spectrum, STRONG).map((peak) => Math.round(peak * length));
  const summits: number[] = [];
  const covered = (k: number, [low, high]: readonly number[]): boolean => k >= low && k <= high;
  for (const k of bins.sort((a, b) => density[b] - density[a])) {
    let [low, high] = [k, k];
    while (density[low - 1] > density[k] / 4) low--;
    while (density[high + 1] > density[k] / 4) high++;
    const margin = Math.max(2, reach * k);
    const extent = [Math.min(low, k - margin), Math.max(high, k + margin)];
    if (![...known.map((frequency) => frequency * length), ...summits].some((other) => covered(other, extent)))
      summits.push(k);
  }
  return summits.sort((a, b) => a - b).map((k) => k / length);
}
