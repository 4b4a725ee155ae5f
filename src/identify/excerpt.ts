import type { Run } from "./moments.js";

export function rowsIn(runs: readonly Run[]): number {
  return runs.reduce((sum, run) => sum + run[0].length, 0);
}

/** `length` rows, counted along the runs from row `from`. They share the runs' memory. */
export function excerpt(runs: readonly Run[], from: number, length: number): Run[] {
  let start = 0;
  return runs.flatMap((run) => {
    const [first, last] = [Math.max(0, from - start), Math.min(run[0].length, from + length - start)];
    start += run[0].length;
    return first < last ? [run.map((column) => column.subarray(first, last))] : [];
  });
}

/** Its multiples, modulo 1, fall evenly and never in step with a daily cycle. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** At most `most` of the places below `count`, rising. */
export function scatteredPlaces(count: number, most: number): number[] {
  const places = new Set<number>();
  for (let k = 0; places.size < Math.min(count, most); k++) places.add(Math.floor(((k * GOLDEN) % 1) * count));
  return [...places].sort((a, b) => a - b);
}
