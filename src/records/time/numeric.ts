/** Whether a column of numbers is time, and in what units. */
import { brief } from "../../core/text.js";
import type { Reading, Table } from "../table.js";
import type { TimeColumn } from "./column.js";
import { falls, shareNear, stepsOf, usualStep } from "./pace.js";
import { DAY, isStamp } from "./stamps.js";
import { durationText, TIME_UNITS, type TimeUnit, timeUnit } from "./units.js";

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
const EVEN = 0.03;

/** Whether these are the steps of a clock or a counter: even, but for gaps and a rare restart. */
export function areEven(steps: readonly number[]): boolean {
  const restarts = steps.filter((step) => step < 0).length;
  return shareNear(steps, usualStep(steps), EVEN) >= 0.8 && restarts <= 0.02 * steps.length;
}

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
  const runTogether = values.filter((value) => value > 1e7 && isStamp(String(value)));
  if (runTogether.length >= 0.9 * values.length) return { kind: "date", form: "dates" };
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
export function numericTime(table: Table, column: number, chosen: boolean, reading: Reading): TimeColumn | undefined {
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
  const isShown = trend.steps.length >= ENOUGH_ALONE;
  if (byContent && !isDate && !(isShown && !trend.falling && areEven(trend.steps))) {
    if (isShown && trend.within(0.6) >= 0.95 && !reading.signals) {
      const said = `Column ${column + 1} ${trend.falling ? "falls" : "rises"} by about ${brief(trend.step)} a row and is kept as a channel.`;
      reading.remarks.warnOften("steady ramps", () => `${said} If it is time, use --time ${column + 1}.`);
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
