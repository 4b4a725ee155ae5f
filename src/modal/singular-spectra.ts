/** The singular values of the cross-spectral matrix. A peak in the second shows two modes where the first shows one. */
import type { Run, Scaling } from "../identify/moments.js";
import { tabulate } from "../linalg/matrix.js";
import { symmetricEigen } from "../linalg/spectral.js";
import { realForm } from "./mode.js";
import { transformWindows, windowLength } from "./spectrum.js";

const CURVES = 3;
/** Of more channels, this many are taken at even steps, since the work grows with their cube. */
const MOST_CHANNELS = 12;
/** Bins are merged until they are this share of their frequency wide, which is finer than a chart can show. */
const BIN_WIDTH = 0.003;

export interface SingularSpectra {
  frequency: number[];
  /** A curve of spectral densities for each singular value, largest first. Channels have unit variance. */
  values: number[][];
}

/** Up to the frequency `highest`, in the unit of `sampleRate`. */
export function singularSpectra(
  { runs, offset, scale, sampleRate }: Scaling & { runs: readonly Run[]; sampleRate: number },
  highest: number,
): SingularSpectra {
  const r = Math.min(MOST_CHANNELS, scale.length);
  const some = <Item>(all: readonly Item[]): Item[] =>
    Array.from({ length: r }, (_, c) => all[Math.floor((c * all.length) / r)]);
  const length = windowLength(runs);
  const bins: { from: number; width: number; sums: Float64Array }[] = [];
  for (let from = 1; from <= Math.min(0.5, highest / sampleRate) * length; from += bins[bins.length - 1].width) {
    bins.push({ from, width: Math.ceil(BIN_WIDTH * from), sums: new Float64Array(2 * r * r) });
  }
  const { factor } = transformWindows(runs.map(some), { offset: some(offset), scale: some(scale) }, (x, y) => {
    for (const { from, width, sums } of bins) {
      for (let at = 0; at < r * r; at++) {
        const [i, j] = [Math.floor(at / r), at % r];
        for (let k = from; k < from + width; k++) {
          sums[2 * at] += x[i][k] * x[j][k] + y[i][k] * y[j][k];
          sums[2 * at + 1] += y[i][k] * x[j][k] - x[i][k] * y[j][k];
        }
      }
    }
  });
  // The real form of a Hermitian matrix has each of its eigenvalues twice.
  const eigenvalues = bins.map(
    ({ sums }) => symmetricEigen(realForm(tabulate(r, 2 * r, (i, j) => sums[2 * r * i + j]))).values,
  );
  return {
    frequency: bins.map(({ from, width }) => ((from + (width - 1) / 2) * sampleRate) / length),
    values: Array.from({ length: Math.min(CURVES, r) }, (_, n) =>
      bins.map(({ width }, b) => (Math.max(0, eigenvalues[b][2 * n]) * factor) / (width * sampleRate)),
    ),
  };
}
