/** Columns that tell apart several series in one table, such as a machine's name or a tag. */
import { InputError } from "../../core/errors.js";
import { listed, shellWord } from "../../core/text.js";
import { nameKey } from "../names.js";
import { type Cell, previewCells, type Reading } from "../table.js";
import { previewTimes } from "../time/clock.js";
import { shareNear, stepsOf, usualStep } from "../time/pace.js";
import { stateOf } from "./cells.js";
import { dataColumns, type NamedTable } from "./named.js";

/** Whole numbers under such a name are not measured. */
export const KEY_NAME = /(id|nr|number|machine|unit|device|asset|station|site|turbine|engine)$/;
/** Series that run side by side take turns on at least this share of the rows. */
const TURNS = 0.4;
/** Fewer rows than this show no pattern. */
const FEWEST_ROWS = 12;

/** The steps in time of each key's own rows. */
export function stepsByKey(keys: readonly Cell[], times: ArrayLike<number>): number[][] {
  const groups = new Map<Cell, number[]>();
  for (const [i, key] of keys.entries()) {
    const group = groups.get(key);
    if (group) group.push(times[i]);
    else groups.set(key, [times[i]]);
  }
  return Array.from(groups.values(), stepsOf);
}

export function takeTurns(keys: readonly Cell[]): boolean {
  const turns = keys.filter((key, i) => i > 0 && !Object.is(key, keys[i - 1])).length;
  return keys.length >= FEWEST_ROWS && turns >= TURNS * keys.length;
}

/**
 * Whether rows in order of time are several series side by side: the keys take turns, and each has a steady pace of
 * its own or shares most stamps with the others. A label or a mode of operation does neither.
 */
export function areConcurrent(keys: readonly Cell[], times: ArrayLike<number>): boolean {
  if (!takeTurns(keys)) return false;
  const own = stepsByKey(keys, times).flat();
  if (2 * own.length < keys.length || shareNear(own, 0, 0) > 0.05) return false;
  const rowsPerStamp = keys.length / new Set(Array.from(times)).size;
  const areShared = rowsPerStamp * (1 - TURNS) >= 1 && 2 * rowsPerStamp >= new Set(keys).size;
  return areShared || shareNear(own, usualStep(own), 0.2) >= 0.9;
}

/** The columns that could be keys: words, or whole numbers under a name that `named` accepts. */
export function keyColumns(named: NamedTable, isKeyName: (name: string) => boolean): number[] {
  return dataColumns(named).filter((j) => {
    const cells = previewCells(named.table, j);
    const isWords = cells.some((cell) => typeof cell === "string" && stateOf(cell) === undefined);
    const isWhole = cells.every((cell) => typeof cell === "string" || Number.isInteger(cell));
    return cells.length > 0 && isWhole && (isWords || isKeyName(nameKey(named.names[j])));
  });
}

export function mixedRecords(name: string, keys: readonly Cell[], { source }: Reading): InputError {
  return new InputError(
    `${source} holds several records side by side, which "${name}" tells apart (${listed([...new Set(keys)].map(String), 3)}). ` +
      `Read each on its own with --by ${shellWord(name)}, or use --by none if they are one. If it names what each row measures, use --tag.`,
  );
}

/** Refuses a table whose first rows are those of several machines. */
export function refuseMixed(named: NamedTable, reading: Reading): void {
  const { table, names, times } = named;
  const watched = new Set(reading.signals?.map(nameKey));
  const stamps = times[0] ? previewTimes(times[0], table) : [...table.preview.keys()];
  // Whole numbers that take turns under one stamp are keys whatever their name.
  const isShared = shareNear(stepsOf(stamps), 0, 0) >= TURNS;
  for (const j of keyColumns(named, (name) => isShared || KEY_NAME.test(name))) {
    const keys = table.preview.map((row) => row[j]);
    if (!watched.has(nameKey(names[j])) && areConcurrent(keys, stamps)) throw mixedRecords(names[j], keys, reading);
  }
}
