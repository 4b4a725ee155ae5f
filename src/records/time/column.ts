/** Which columns are time. */

import { InputError } from "../../core/errors.js";
import { matchesOf } from "../names.js";
import type { TimeAxis } from "../record.js";
import { quoted } from "../remarks.js";
import { columnOf } from "../select.js";
import type { Cell, Reading, Table } from "../table.js";
import { numericTime } from "./numeric.js";
import { timeOfParts, withParts } from "./parts.js";
import { patternReader } from "./pattern.js";
import { isClock, isStamp } from "./stamps.js";
import { timeUnit } from "./units.js";

export interface TimeColumn {
  /** One column, or several that make one stamp. */
  columns: number[];
  kind: TimeAxis["kind"];
  /** From a number in the column to seconds. Absent for stamps that are text. */
  toSeconds?: (value: number) => number;
  /** How it is written, in words. */
  form: string;
  /** It is taken for time because of its steps; its name does not settle it. */
  guessed: boolean;
  /** Nothing but its values suggests it. */
  byContent?: boolean;
  /** Makes one stamp of the cells of `columns`, where a space between them does not. */
  join?: (cells: readonly string[]) => string;
  /** Rewrites a stamp of the pattern that was given. */
  standard?: (text: string) => string;
  /** For rows that were made from others: the current one's stamp, and the seconds between them. */
  stamp?: () => string | number;
  step?: number;
}

function mostly(table: Table, column: number, test: (text: string) => boolean): boolean {
  const cells: Cell[] = table.preview
    .slice(0, 32)
    .map((row) => row[column])
    .filter((cell) => !Number.isNaN(cell));
  return 2 * cells.filter((cell) => typeof cell === "string" && test(cell)).length > cells.length;
}

/** A column of stamps as time. A date takes in a time of day beside it, and finer parts in the `free` columns. */
function textTime(table: Table, column: number, free: readonly number[]): TimeColumn | undefined {
  if (!mostly(table, column, isStamp)) return undefined;
  if (mostly(table, column, isClock))
    return withParts({ columns: [column], kind: "seconds", form: "times of day", guessed: false }, false, table, free);
  const dateOnly = mostly(table, column, (text) => !/:|\d[ T]\d\d?([.-]|$)/.test(text));
  const isTimeOfDay = (text: string): boolean => isClock(text) || /^\d\d?\.\d\d\.\d\d$/.test(text);
  const clock = [column + 1, column - 1].find(
    (j) => dateOnly && j in table.headings && mostly(table, j, j > column ? isTimeOfDay : isClock),
  );
  const columns = clock === undefined ? [column] : [column, clock];
  return withParts(
    { columns, kind: "date", form: "dates", guessed: false },
    dateOnly && clock === undefined,
    table,
    free,
  );
}

/** The first of these columns that has stamps of the pattern, alone or with the next one. */
function patternTime(table: Table, candidates: readonly number[], reading: Reading): TimeColumn | undefined {
  const { timeFormat, source, defaults } = reading;
  if (timeFormat === undefined || timeUnit(timeFormat)) return undefined;
  const standard = patternReader(timeFormat);
  for (const columns of candidates.flatMap((j) => [[j], [j, j + 1]])) {
    const stamps = table.preview.map((row) => standard(columns.map((j) => row[j]).join(" ")));
    if (2 * stamps.filter(isStamp).length <= stamps.length) continue;
    return { columns, kind: stamps.some(isClock) ? "seconds" : "date", form: timeFormat, guessed: false, standard };
  }
  if (timeFormat === defaults?.timeFormat) return undefined;
  const row = quoted(candidates.map((j) => table.preview[0]?.[j]).join(", "));
  throw new InputError(`${source}: no column has stamps like --time-format "${timeFormat}". The first row has ${row}.`);
}

function chosenTime(table: Table, names: string[], free: readonly number[], reading: Reading): TimeColumn | undefined {
  if (reading.time === undefined) return patternTime(table, free, reading);
  const column = columnOf(names, reading.time, reading.source);
  const time =
    patternTime(table, [column], reading) ?? textTime(table, column, free) ?? numericTime(table, column, true, reading);
  if (time) return time;
  throw new InputError(
    `${reading.source}: column "${names[column]}" holds neither numbers nor known dates. Give its pattern with --time-format.`,
  );
}

/** Whether it differs between the first rows. */
export function advances({ columns }: TimeColumn, { preview }: Table): boolean {
  return preview.length < 2 || preview.some((row) => columns.some((j) => row[j] !== preview[0][j]));
}

/** The columns that tell time, the best first: a date, then seconds, then a counter. None of them is a signal. */
export function findTimeColumns(table: Table, names: string[], reading: Reading): TimeColumn[] {
  if (reading.time === "none") return [];
  const signals = new Set(reading.signals?.flatMap((name) => matchesOf(name, names)));
  const free = [...names.keys()].filter((j) => !signals.has(j));
  const chosen = chosenTime(table, names, free, reading);
  const faults = (time: TimeColumn): boolean[] => [
    !advances(time, table),
    time.kind === "counter",
    time.byContent === true,
    time.kind === "seconds",
    time.guessed,
  ];
  // Each fault outweighs all that follow it.
  const rank = (time: TimeColumn): number => faults(time).reduce((sum, fault) => 2 * sum + Number(fault), 0);
  const found = names.flatMap((_, j) => {
    if (chosen?.columns.includes(j)) return [];
    const time = textTime(table, j, free) ?? numericTime(table, j, false, reading);
    // A run cannot look ahead to see whether a ramp goes on. If the healthy log's did, the monitor names it.
    if (reading.signals && time?.byContent && time.kind === "counter" && names[j] !== reading.defaults?.counter)
      return [];
    if (!signals.has(j)) return time ?? [];
    // Unnamed channels are found by their place, which a time column in front of them would shift.
    if (time && table.headings[j] === "") {
      reading.remarks.warn(
        `Column ${j + 1} looks like time, but the monitor takes it for a channel. Check that the columns are those of the design.`,
      );
    }
    return [];
  });
  const inParts = timeOfParts(table, free);
  const times = [
    ...(chosen ? [chosen] : []),
    ...[...found, ...(inParts ? [inParts] : [])].sort((a, b) => rank(a) - rank(b)),
  ];
  const { timeFormat, defaults, remarks } = reading;
  if (timeUnit(timeFormat) && !times[0]?.toSeconds && timeFormat !== defaults?.timeFormat) {
    remarks.warn(`--time-format ${timeFormat} has no effect: no column of numbers is the time. Name one with --time.`);
  }
  const isPart = (time: TimeColumn): boolean =>
    time !== chosen &&
    times.some(({ columns }) => columns.length > time.columns.length && columns.includes(time.columns[0]));
  return times.filter((time) => !isPart(time));
}
