import type { Grid } from "../chart.js";
import { unpack } from "../packed.js";

/** A function from a stretch of the axis to the rows in it, as "first-last"; or to "" if it lies within a gap. */
export function rowFinder(places: Grid, rows: Grid): (from: number, to: number) => string {
  const [starts, ends, firsts, lasts] = [places.first, places.last, rows.first, rows.last].map(unpack);
  const rowAt = (place: number, i: number): number => {
    const share = Math.min(1, Math.max(0, (place - starts[i]) / (ends[i] - starts[i]) || 0));
    return Math.round(firsts[i] + share * (lasts[i] - firsts[i]));
  };
  return (from, to) => {
    const [first, last] = [ends.findIndex((end) => end >= from), starts.findLastIndex((start) => start <= to)];
    return first < 0 || last < first ? "" : `${rowAt(from, first)}-${rowAt(to, last)}`;
  };
}
