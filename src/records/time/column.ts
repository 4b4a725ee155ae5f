/** Which column is time, and in what units. */

import { InputError } from "../../core/errors.js";
import { brief } from "../../core/text.js";
import { matchesOf } from "../names.js";
import type { TimeAxis } from "../record.js";
import { selectChannels } from "../select.js";
import type { Cell, Reading, Table } from "../table.js";
import { shareNear, stepsOf, usualStep } from "./pace.js";
import { DAY, isClock, isStamp } from "./stamps.js";

export interface TimeColumn {
  /** One column, or a date and a time of day in two. */
  columns: number[];
  kind: TimeAxis["kind"];
  /** From a number in the column to seconds. Absent for stamps that are text. */
  toSeconds?: (value: number) => number;
  /** How it is written, in words. */
  form: string;
  /** It is taken for time because of its steps; its name does not settle it. */
  guessed: boolean;
}

const TIME_NAME =
  /^((date|elapsed|rel(ative)?|abs(olute)?|unix|epoch|utc|local|sample|log|sim(ulation)?) ?)?(time( ?stamp)?|date|epoch|utc|zeit(stempel)?|uhrzeit|datum|tiempo|fecha|heure|horodatage|tijd|czas|время|дата|时间|時間|時刻|日時|시간)( ?(utc|local|zeit))?$/;
const LIKELY_TIME_NAME = /^(t|ts|temps|tempo|tid|elapsed|x value)$|\btime\b/;
/** No name, or one like T, N, Ts and h, which are as often a temperature, a speed or a level. */
const UNTELLING_NAME = /^([A-Zdhs]|T_?[a-z]|)$/;
const COUNTER_NAME =
  /^(k|n|i|#|id|idx|index|no|nr|row|scan|step|tick|seq|sequence|record|frame|count|counter|sample|samples|unnamed: 0)( (no|nr|number|index|id))?$/;
const UNITS: readonly (readonly [RegExp, number, string])[] = [
  [/^(s|secs?|seconds?|sek)$/, 1, "seconds"],
  [/^(ms|msec|millis|milliseconds?)$/, 1e-3, "milliseconds"],
  [/^([uμ]s|usec|micros|microseconds?)$/, 1e-6, "microseconds"],
  [/^(ns|nanoseconds?)$/, 1e-9, "nanoseconds"],
  [/^(mins?|minutes?)$/, 60, "minutes"],
  [/^(h|hrs?|hours?)$/, 3600, "hours"],
  [/^(d|days?)$/, DAY, "days"],
];
/** Day numbers: what they call 1970, and who counts that way. */
const SERIAL_DATES = [
  [25_569, "spreadsheet dates"],
  [719_529, "MATLAB dates"],
] as const;
/** Seconds since 1970 are believed from 1990 to 2100. */
const EPOCH = { from: 6.3e8, to: 4.1e9 };
/** Fewer steps than this do not show a pattern. */
const ENOUGH_STEPS = 4;

/** A heading as lower-case words, and the unit of time that it or the units row gives. */
function parseHeading(heading: string, given = ""): { name: string; unit?: (typeof UNITS)[number] } {
  const spaced = heading
    .normalize("NFKC")
    .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " ")
    .toLowerCase();
  const words = spaced.split(/[\s_/()[\].,@-]+/).filter((word) => word !== "" && word !== "in");
  const unitOf = (word = ""): (typeof UNITS)[number] | undefined => UNITS.find(([form]) => form.test(word));
  const own = unitOf(words.at(-1));
  return {
    name: (own ? words.slice(0, -1) : words).join(" "),
    unit: own ?? unitOf(given.normalize("NFKC").toLowerCase()),
  };
}

type Scale = Pick<TimeColumn, "kind" | "toSeconds" | "form">;

/** Numbers that are dates: seconds or their fractions since 1970, or day numbers. */
function dateScale(first: number, step: number, name: string, unitGiven: boolean): Scale | undefined {
  if (isStamp(String(first))) return { kind: "date", form: "dates" };
  for (const [, size, unit] of UNITS.slice(0, 4)) {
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
  if (!serial || unitGiven || !(oddStep || /date|datum|fecha|дата/.test(name))) return undefined;
  return { kind: "date", toSeconds: (value) => Math.round((value - serial[0]) * DAY * 1000) / 1000, form: serial[1] };
}

/** What the first values of a column show. */
interface Trend {
  first: number;
  step: number;
  /** There are enough steps to go by. */
  shown: boolean;
  /** The share of the steps within a tolerance of the usual one. */
  within: (tolerance: number) => number;
  /** It goes up by exactly 1. */
  counts: boolean;
  rises: boolean;
}

function trendOf(table: Table, column: number): Trend | undefined {
  const values = table.preview.map((row) => (typeof row[column] === "number" ? row[column] : NaN));
  const first = values.find((value) => !Number.isNaN(value));
  if (first === undefined) return undefined;
  const steps = stepsOf(values);
  const [step, shown] = [usualStep(steps), steps.length >= ENOUGH_STEPS];
  const within = (tolerance: number): number => shareNear(steps, step, tolerance);
  const counts = Number.isInteger(first) && (steps.length === 0 || shareNear(steps, 1, 0) >= 0.9);
  return { first, step, shown, within, counts, rises: shown ? within(0.6) >= 0.8 : steps.every((other) => other > 0) };
}

/**
 * With no name to go by, only the first column can be time: if it counts, holds dates, or goes in equal steps from
 * zero. Any other ramp stays a channel.
 */
function isUnnamedTime(trend: Trend, isDate: boolean, { signals, remarks }: Reading): boolean {
  const { first, step, shown, within, counts, rises } = trend;
  if (!shown) return false;
  const fromZero = first === 0 || Math.abs(first - step) < 0.03 * step;
  if ((within(0.03) >= 0.95 && (counts || fromZero)) || (rises && isDate)) return true;
  if (within(0.6) >= 0.95 && !signals) {
    remarks.warn(`Column 1 rises by about ${brief(step)} a row and is kept as a channel. If it is time, use --time 1.`);
  }
  return false;
}

/** A column of numbers as time, if it is. `chosen` skips the tests. */
function numericTime(table: Table, column: number, chosen: boolean, reading: Reading): TimeColumn | undefined {
  const trend = trendOf(table, column);
  if (!trend) return undefined;
  const [heading, givenUnit] = [table.headings[column].trim(), table.units?.[column]];
  const { name, unit } = parseHeading(heading, givenUnit);
  const date = dateScale(trend.first, trend.step, name, unit !== undefined);
  const named = TIME_NAME.test(name);
  const certain = chosen || (named && (!name.includes(" ") || trend.rises || date !== undefined));

  const isIndex = heading === "" && column === 0 && trend.counts && table.headings.some((other) => other !== "");
  const likely = (): boolean => {
    if (givenUnit && !unit) return false;
    if (UNTELLING_NAME.test(heading))
      return isIndex || (column === 0 && isUnnamedTime(trend, date !== undefined, reading));
    if (COUNTER_NAME.test(name)) return trend.counts;
    return trend.rises && (name === "" ? unit !== undefined : LIKELY_TIME_NAME.test(name));
  };
  if (!certain && !likely()) return undefined;

  const [, size, form] = unit ?? UNITS[0];
  const isCounter = !unit && (COUNTER_NAME.test(name) || (heading === "" && trend.counts));
  const scale: Scale = isCounter
    ? { kind: "counter", toSeconds: (value) => value, form: "a counter" }
    : { kind: "seconds", toSeconds: (value) => value * size, form };
  return { columns: [column], guessed: !certain, ...(date ?? scale) };
}

function mostly(table: Table, column: number, test: (text: string) => boolean): boolean {
  const cells: Cell[] = table.preview
    .slice(0, 32)
    .map((row) => row[column])
    .filter((cell) => !Number.isNaN(cell));
  return 2 * cells.filter((cell) => typeof cell === "string" && test(cell)).length > cells.length;
}

/** A column of stamps as time. A date takes in a time of day beside it. */
function textTime(table: Table, column: number): TimeColumn | undefined {
  if (!mostly(table, column, isStamp)) return undefined;
  if (mostly(table, column, isClock))
    return { columns: [column], kind: "seconds", form: "times of day", guessed: false };
  const dateOnly = mostly(table, column, (text) => !text.includes(":"));
  const clock = [column + 1, column - 1].find((j) => dateOnly && j in table.headings && mostly(table, j, isClock));
  return { columns: clock === undefined ? [column] : [column, clock], kind: "date", form: "dates", guessed: false };
}

function chosenTime(table: Table, names: string[], choice: string | number, reading: Reading): TimeColumn {
  const [column] = selectChannels({ source: reading.source, names, positions: names.map((_, j) => j + 1) }, [choice]);
  const time = textTime(table, column) ?? numericTime(table, column, true, reading);
  if (time) return time;
  throw new InputError(
    `${reading.source}: column "${names[column]}" holds neither numbers nor dates, so it cannot be --time.`,
  );
}

/** The columns that tell time, the best first: a date, then seconds, then a counter. None of them is a signal. */
export function findTimeColumns(table: Table, names: string[], reading: Reading): TimeColumn[] {
  if (reading.time === "none") return [];
  const chosen = reading.time === undefined ? [] : [chosenTime(table, names, reading.time, reading)];
  const signals = new Set(reading.signals?.flatMap((name) => matchesOf(name, names)));
  const advances = ({ columns }: TimeColumn): boolean =>
    table.preview.length < 2 || table.preview.some((row) => columns.some((j) => row[j] !== table.preview[0][j]));
  const rank = (time: TimeColumn): number =>
    ["date", "seconds", "counter"].indexOf(time.kind) + (time.guessed ? 0.5 : 0) + (advances(time) ? 0 : 3);
  const found = names
    .flatMap((_, j) => {
      if (chosen[0]?.columns.includes(j)) return [];
      const time = textTime(table, j) ?? numericTime(table, j, false, reading);
      if (!signals.has(j)) return time ?? [];
      // Unnamed channels are found by their place, which a time column in front of them would shift.
      if (time && table.headings[j] === "") {
        reading.remarks.warn(
          `Column ${j + 1} looks like time, but the monitor takes it for a channel. Check that the columns are those of the design.`,
        );
      }
      return [];
    })
    .sort((a, b) => rank(a) - rank(b));
  return [...chosen, ...found];
}
