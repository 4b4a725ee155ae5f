import type { Run, Scaling } from "../identify/moments.js";
import { fourierTransform } from "../linalg/fourier.js";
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

/** Welch's estimate, from Hann windows that overlap by half. */
export function averageSpectrum(runs: readonly Run[], { offset, scale }: Scaling): Spectrum {
  const total = runs.reduce((sum, run) => sum + run[0].length, 0);
  const longest = runs.reduce((most, run) => Math.max(most, run[0].length), 0);
  const length = 2 ** Math.floor(Math.log2(Math.min(LONGEST_WINDOW, longest, Math.max(16, total / 12))));
  const hop = Math.max(length / 2, Math.ceil(total / MOST_WINDOWS));
  const taper = Float64Array.from({ length }, (_, k) => Math.sin((Math.PI * (k + 0.5)) / length) ** 2);
  const transform = fourierTransform(length);
  const [real, imaginary] = [new Float64Array(length), new Float64Array(length)];
  const density = new Float64Array(length / 2 + 1);
  let windows = 0;
  for (const run of runs) {
    for (let start = 0; start + length <= run[0].length; start += hop, windows++) {
      run.forEach((column, c) => {
        for (let k = 0; k < length; k++) real[k] = (column[start + k] - offset[c]) / scale[c];
        const centre = mean(real);
        for (let k = 0; k < length; k++) real[k] = (real[k] - centre) * taper[k];
        transform(real, imaginary.fill(0));
        for (let k = 0; k < density.length; k++) density[k] += real[k] ** 2 + imaginary[k] ** 2;
      });
    }
  }
  // One-sided, and the taper's mean square is 3/8.
  const factor = 2 / (0.375 * length * windows * offset.length);
  return { length, density: density.map((power) => power * factor), windows };
}

/** A peak is compared with the spectrum within this share of its frequency on each side. */
const FLANK = 0.2;
/** It must be this many times higher than both sides, beyond what chance gives. */
const PROMINENCE = 2.5;
/** Standard deviations of a smoothed bin that chance may add. */
const CHANCE = 4;

/** Frequencies, in cycles per sample and rising, at which the spectrum stands well above both its flanks. */
export function peaksOf({ length, density, windows }: Spectrum): number[] {
  const peaks: number[] = [];
  for (let k = 5; k < density.length - 2; k += 1 + Math.floor(k / 200)) {
    const half = Math.floor(k / 100);
    const reach = Math.max(4, Math.round(FLANK * k));
    const level = mean(density.subarray(k - half, k + half + 1));
    const flank = Math.max(median(density.subarray(k - reach, k)), median(density.subarray(k + 1, k + reach + 1)));
    if (level > flank * PROMINENCE * (1 + CHANCE / Math.sqrt(windows * (1 + half)))) peaks.push(k / length);
  }
  return peaks;
}
