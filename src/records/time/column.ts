/** Which column is time, and in what units. */

import { InputError } from "../../core/errors.js";
import { brief } from "../../core/text.js";
import { matchesOf } from "../names.js";
import type { TimeAxis } from "../record.js";
import { quoted } from "../remarks.js";
import { columnOf } from "../select.js";
import type { Cell, Reading, Table } from "../table.js";
import { falls, shareNear, stepsOf, usualStep } from "./pace.js";
import { timeOfParts, withParts } from "./parts.js";
import { patternReader } from "./pattern.js";
import { DAY, isClock, isStamp } from "./stamps.js";
import { durationText, TIME_UNITS, type TimeUnit, timeUnit } from "./units.js";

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

const TIME_NAME =
  /^((date|elapsed|rel(ative)?|abs(olute)?|unix|epoch|utc|local|sample|log|sim(ulation)?) ?)?(time( ?stamp)?|date|epoch|utc|zeit(stempel)?|uhrzeit|datum|tiempo|fecha|heure|horodatage|tijd|czas|время|дата|时间|時間|時刻|日時|시간)( ?(utc|local|zeit))?$/;
const LIKELY_TIME_NAME = /^(t|ts|tout|temps|tempo|tid|elapsed|x value)$/;
/** No name, or one like T, N, Ts and h, which are as often a temperature, a speed or a level. */
const UNTELLING_NAME = /^([A-Zdhs]|T_?[a-z]|)$/;
const COUNTER_NAME =
  /^(k|n|i|#|id|idx|index|no|nr|row|scan|step|tick|seq|sequence|record|frame|count|counter|sample|samples|unnamed: 0)( (no|nr|number|index|id))?$/;
/** Day numbers: what they call 1970, and who counts that way. */
const SERIAL_DATES = [
  [25_569, "spreadsheet dates"],
  [719_529, "MATLAB dates"],
] as const;
/** Counts of 100 ns: the seconds at which they reach 1970, and who counts that way. */
const TICKS = [
  [62_135_596_800, ".NET ticks"],
  [11_644_473_600, "Windows file times"],
] as const;
/** Seconds since 1970 are believed from 1990 to 2100. */
const EPOCH = { from: 6.3e8, to: 4.1e9 };
/** Fewer steps than this do not show a pattern. */
const ENOUGH_STEPS = 4;
/** Nor do fewer than this show a clock, if its name does not help. */
const ENOUGH_ALONE = 10;
/** Steps are even if they are within this share of the usual one. */
export const EVEN = 0.03;

/** A heading as lower-case words, and the unit of time that it or the units row gives. */
function parseHeading(heading: string, given = ""): { name: string; unit?: TimeUnit } {
  const spaced = heading
    .normalize("NFKC")
    .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " ")
    .toLowerCase();
  const words = spaced.split(/[\s_/()[\].,@-]+/).filter((word) => word !== "" && word !== "in");
  const own = timeUnit(words.at(-1));
  return {
    name: (own ? words.slice(0, -1) : words).join(" "),
    unit: own ?? timeUnit(given),
  };
}

type Scale = Pick<TimeColumn, "kind" | "toSeconds" | "form">;

/** Numbers that are dates: digits run together, seconds or their fractions since 1970, ticks, or day numbers. */
function dateScale(
  { values, first, step }: Trend,
  name: string,
  unit: TimeUnit | undefined,
  reading: Reading,
): Scale | undefined {
  if (values.every((value) => value > 1e7 && isStamp(String(value)))) return { kind: "date", form: "dates" };
  const ticks = TICKS.find(([origin]) => first / 1e7 - origin > EPOCH.from && first / 1e7 - origin < EPOCH.to);
  if (ticks)
    return { kind: "date", toSeconds: (value) => Math.round(value / 1e3 - 1e4 * ticks[0]) / 1e4, form: ticks[1] };
  for (const [, size, unit] of TIME_UNITS.slice(0, 4)) {
    const perSecond = Math.round(1 / size);
    if (first * size > EPOCH.from && first * size < EPOCH.to) {
      return { kind: "date", toSeconds: (value) => value / perSecond, form: `${unit} since 1970` };
    }
  }
  // Elapsed seconds can be as large as a day number, but then they advance by a round step.
  const isRound = (value: number): boolean => Math.abs(Number(value.toPrecision(2)) / value - 1) < 1e-4;
  const oddStep = Number.isNaN(step)
    ? /\.\d{5}/.test(String(first))
    : step < 0.05 && !isRound(step) && Math.abs(Math.log2(step) - Math.round(Math.log2(step))) > 0.01;
  const serial = SERIAL_DATES.find(([origin]) => first > origin && (first - origin) * DAY < EPOCH.to);
  const isDays = unit ? timeUnit(reading.timeFormat)?.[1] === DAY : oddStep || /date|datum|fecha|дата/.test(name);
  if (!serial || !isDays) return undefined;
  return { kind: "date", toSeconds: (value) => Math.round((value - serial[0]) * DAY * 1000) / 1000, form: serial[1] };
}

/** What the first values of a column show. */
interface Trend {
  values: number[];
  first: number;
  /** Of a column that mostly falls, the steps are taken from the bottom up. */
  falling: boolean;
  steps: number[];
  step: number;
  /** The share of the steps within a tolerance of the usual one. */
  within: (tolerance: number) => number;
  /** It goes up by exactly 1. */
  counts: boolean;
  /** It advances at a steady pace, though with jitter. */
  steady: boolean;
}

function trendOf(table: Table, column: number): Trend | undefined {
  const cells = table.preview.map((row) => (typeof row[column] === "number" ? row[column] : NaN));
  const values = cells.filter((value) => !Number.isNaN(value));
  const [first] = values;
  if (first === undefined) return undefined;
  const falling = falls(stepsOf(cells));
  const steps = stepsOf(falling ? cells.toReversed() : cells);
  const step = usualStep(steps);
  const within = (tolerance: number): number => shareNear(steps, step, tolerance);
  const counts = Number.isInteger(first) && !falling && (steps.length === 0 || shareNear(steps, 1, 0) >= 0.9);
  const steady = steps.length >= ENOUGH_STEPS ? within(0.6) >= 0.8 : steps.every((other) => other > 0);
  return { values, first, falling, steps, step, within, counts, steady };
}

/** Whether a column's name, or its place in front, makes it time once its values agree. */
function isLikelyTime(table: Table, column: number, trend: Trend, isDate: boolean): boolean {
  const { first, falling, steps, step, within, counts, steady } = trend;
  const [heading, givenUnit] = [table.headings[column].trim(), table.units?.[column]];
  const { name, unit } = parseHeading(heading, givenUnit);
  if (givenUnit && !unit) return false;
  if (UNTELLING_NAME.test(heading)) {
    if (column > 0) return false;
    if (heading === "" && counts && table.headings.some((other) => other !== "")) return true;
    const fromZero = first === 0 || Math.abs(first - step) < EVEN * step;
    return (
      steps.length >= ENOUGH_STEPS && ((within(EVEN) >= 0.95 && !falling && (counts || fromZero)) || (steady && isDate))
    );
  }
  if (COUNTER_NAME.test(name)) return counts;
  // Uneven stamps, as in a log of changes, only ever go one way.
  if (LIKELY_TIME_NAME.test(name)) return steady || goesOneWay(trend);
  // "time left" falls, and is no clock.
  return steady && !falling && (name === "" ? unit !== undefined : /time|stamp|clock/.test(name));
}

function goesOneWay({ steps, step }: Trend): boolean {
  return steps.length >= ENOUGH_ALONE && step > 0 && steps.filter((other) => other < 0).length <= 0.05 * steps.length;
}

/** A column of numbers as time, if it is. `chosen` skips the tests. */
function numericTime(table: Table, column: number, chosen: boolean, reading: Reading): TimeColumn | undefined {
  const trend = trendOf(table, column);
  if (!trend) return undefined;
  const heading = table.headings[column].trim();
  const { name, unit: ownUnit } = parseHeading(heading, table.units?.[column]);
  const unit = timeUnit(reading.timeFormat) ?? ownUnit;
  const date = dateScale(trend, name, unit, reading);
  const certain = chosen || (TIME_NAME.test(name) && (!name.includes(" ") || trend.steady || date !== undefined));
  const byContent = !certain && !isLikelyTime(table, column, trend, date !== undefined);
  // A reading of 45,000 that wanders is no day number, so only large dates may be uneven.
  const isDate = date !== undefined && trend.first > 1e7 && goesOneWay(trend);
  const rises = trend.steps.length >= ENOUGH_ALONE && !trend.falling;
  if (byContent && !isDate && !(rises && trend.within(EVEN) >= 0.9)) {
    if (rises && trend.within(0.6) >= 0.95 && !reading.signals) {
      const said = `Column ${column + 1} rises by about ${brief(trend.step)} a row and is kept as a channel.`;
      reading.remarks.warnOften("rising columns", () => `${said} If it is time, use --time ${column + 1}.`);
    }
    return undefined;
  }

  const [, size, form] = unit ?? TIME_UNITS[0];
  const isCounter = byContent
    ? !unit || (UNTELLING_NAME.test(heading) && unit === ownUnit)
    : !unit && (COUNTER_NAME.test(name) || (heading === "" && trend.counts));
  const scale: Scale = isCounter
    ? { kind: "counter", toSeconds: (value) => value, form: "a counter" }
    : { kind: "seconds", toSeconds: (value) => value * size, form };
  const day = trend.first - SERIAL_DATES[0][0];
  if (certain && !date && !unit && day * DAY > EPOCH.from && day * DAY < EPOCH.to && trend.step <= 1) {
    reading.remarks.warn(
      `"${heading}" is read as seconds, but could be spreadsheet dates ${durationText(Math.round(trend.step * DAY))} apart. ` +
        "Settle it with --time-format days or --time-format s.",
    );
  }
  return { columns: [column], guessed: !certain, byContent, ...(date ?? scale) };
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
    if (reading.signals && time?.byContent && time.kind === "counter") return [];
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
  const isPart = (time: TimeColumn): boolean =>
    time !== chosen &&
    times.some(({ columns }) => columns.length > time.columns.length && columns.includes(time.columns[0]));
  return times.filter((time) => !isPart(time));
}
