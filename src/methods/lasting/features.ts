import type { Moments, Run, Scaling } from "../../identify/moments.js";
import { laggedSums, unscaled } from "../../identify/moments.js";
import { rowOf, zeroMatrix } from "../../linalg/matrix.js";
import { ALL_POLES, FEATURES } from "./gains.js";

/** Each channel's value and averages over a healthy log, and their moments. Feature k of channel c is entry k·n + c. */

/** The runs end to end, as a column for each feature, and where each run starts. */
export interface Features {
  columns: Float64Array[];
  starts: number[];
}

export function featuresOf(runs: readonly Run[], { offset, scale }: Scaling): Features {
  const starts: number[] = [];
  let rows = 0;
  for (const run of runs) {
    starts.push(rows);
    rows += run[0].length;
  }
  const columns = ALL_POLES.flatMap((pole) =>
    offset.map((centre, c) => {
      const column = new Float64Array(rows);
      for (const [r, run] of runs.entries()) fillAverage(column.subarray(starts[r]), run[c], pole, centre, scale[c]);
      return column;
    }),
  );
  return { columns, starts };
}

function fillAverage(into: Float64Array, values: Float64Array, pole: number, centre: number, scale: number): void {
  for (let t = 0, level = values[0]; t < values.length; t++) {
    level = pole * level + (1 - pole) * values[t];
    into[t] = (level - centre) / scale;
  }
}

/**
 * The moments of rows `from` up to `to`. Only products with the values take a pass over the data. Averages f and g of
 * x and y, with the poles a and b, obey f − (1−a)·x = a·f₋₁ and g − (1−b)·y = b·g₋₁. Summing the product of these,
 *
 *   (1 − ab)·Σfg = (1−b)·Σfy + (1−a)·Σxg − (1−a)(1−b)·Σxy + ab·(fg before each run − fg at its end).
 */
export function featureMoments({ columns, starts }: Features, from: number, to: number): Moments {
  const [size, n] = [columns.length, columns.length / FEATURES];
  const sums = laggedSums(
    columns.map((column) => column.subarray(from, to)),
    0,
    unscaled(size),
    n,
  );
  const products = zeroMatrix(size, size);
  const edges = [from, ...starts.filter((start) => start > from && start < to), to];
  for (let run = 0; run + 1 < edges.length; run++) {
    // An average starts from the run's first value.
    const first = run > 0 || starts.includes(from) ? edges[run] : from - 1;
    const [before, last] = [first, edges[run + 1] - 1].map((t) => Float64Array.from(columns, (column) => column[t]));
    for (let i = n; i < size; i++) {
      for (let j = n, row = rowOf(products, i); j <= i; j++) row[j] += before[i] * before[j] - last[i] * last[j];
    }
  }
  for (let i = 0; i < size; i++) {
    const [row, a, x] = [rowOf(products, i), ALL_POLES[Math.floor(i / n)], i % n];
    for (let j = 0; j < n && j <= i; j++) row[j] = rowOf(products, j)[i] = sums[i * size + j];
    const ofValue = rowOf(products, x);
    for (let j = n; j <= i; j++) {
      const b = ALL_POLES[Math.floor(j / n)];
      const y = j % n;
      const total = (1 - b) * row[y] + (1 - a) * (ofValue[j] - (1 - b) * ofValue[y]) + a * b * row[j];
      row[j] = rowOf(products, j)[i] = total / (1 - a * b);
    }
  }
  return { channels: n, past: FEATURES - 1, count: to - from, sums: Array.from(sums.subarray(size * size)), products };
}
