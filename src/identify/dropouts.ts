import { BRIEF_DROPOUT } from "../core/limits.js";
import type { SignalRecord } from "../records/record.js";
import { mean, variance } from "../stats/summary.js";

/** Bridges the brief dropouts of a healthy log, so that each does not cost a model's order of equations. */

/** A channel that is missing from more of the rows than this is sampled more slowly, and is not filled in. */
const MOST_MISSING = 0.2;
/** The channels jump across blank rows if they change by this many standard errors more than elsewhere. */
const JUMP_ERRORS = 3.5;
/** Places at which the usual change is measured. */
const MOST_PLACES = 2000;

const isBlank = ({ columns }: SignalRecord, row: number): boolean =>
  !columns.some((column) => Number.isFinite(column[row]));

/** Each brief stretch of rows that `lacks` something, as the rows before and after it. None spans a break. */
function dropoutsOf(
  { rows, breaks }: SignalRecord,
  lacks: (row: number) => boolean,
): [before: number, after: number][] {
  const starts = new Set(breaks);
  const found: [number, number][] = [];
  for (let after = 0, before = -Infinity; after < rows; after++) {
    if (starts.has(after)) before = -Infinity;
    if (lacks(after)) continue;
    if (after - before > 1 && after - before <= BRIEF_DROPOUT + 1) found.push([before, after]);
    before = after;
  }
  return found;
}

/** Whether a log's blank rows stand between separate runs, such as batches or days, and are not its logger's dropouts. */
export function blanksSeparateRuns(record: SignalRecord): boolean {
  const { columns, rows } = record;
  const blanks = dropoutsOf(record, (row) => isBlank(record, row));
  if (blanks.length === 0) return false;
  const count = Math.min(MOST_PLACES, rows);
  const elsewhere = Array.from({ length: count }, (_, i): [number, number] => {
    const [before, after] = blanks[i % blanks.length];
    const start = Math.floor((i * rows) / count);
    return [start, start + after - before];
  });
  const changes = (column: Float64Array, places: readonly [number, number][]): number[] =>
    places.map(([before, after]) => Math.abs(column[after] - column[before]));
  const known = (values: number[]): number[] => values.filter(Number.isFinite);
  const usual = columns.map((column) => mean(known(changes(column, elsewhere))));
  const jumps = (places: readonly [number, number][]): number[] => {
    const each = columns.map((column, c) => changes(column, places).map((change) => change / usual[c]));
    return known(places.map((_, i) => mean(known(each.map((channel) => channel[i])))));
  };
  const ordinary = jumps(elsewhere);
  return mean(jumps(blanks)) > mean(ordinary) + JUMP_ERRORS * Math.sqrt(variance(ordinary) / blanks.length);
}

/** The record with straight lines across its dropouts, and how many rows that mended. */
export function withDropoutsBridged(
  record: SignalRecord,
  blanksToo: boolean,
): { record: SignalRecord; bridged: number } {
  const mended = new Set<number>();
  const columns = record.columns.map((column) => {
    const missing = column.reduce((count, value) => count + Number(!Number.isFinite(value)), 0);
    if (missing === 0 || missing > MOST_MISSING * record.rows) return column;
    const filled = column.slice();
    for (const [before, after] of dropoutsOf(record, (row) => !Number.isFinite(column[row]))) {
      const between = Array.from({ length: after - before - 1 }, (_, i) => before + 1 + i);
      if (!blanksToo && between.some((row) => isBlank(record, row))) continue;
      for (const row of between) {
        filled[row] = column[before] + ((column[after] - column[before]) * (row - before)) / (after - before);
        mended.add(row);
      }
    }
    return filled;
  });
  return { record: { ...record, columns }, bridged: mended.size };
}
