/** Which rows of a record are kept: `--rows`, `--skip`, `--from` and `--to`. */
import { InputError } from "../core/errors.js";
import type { Reading } from "./table.js";
import type { Clock } from "./time/clock.js";
import { DAY, isClock, StampReader } from "./time/stamps.js";

/** Both ends belong to it. */
type Range<End = number> = [from: End, to: End];

interface Ranges<Time> {
  rows: Range[];
  times: Range<Time>[];
}

/** Seconds by which rounding may put a stamp outside a range that names it. */
const SLACK = 1e-6;

export function parseRanges(written: string | undefined, option: "rows" | "skip"): Ranges<string> {
  const ranges: Ranges<string> = { rows: [], times: [] };
  const items = written?.split(",").map((item) => item.trim()) ?? [];
  for (const item of items) {
    const times = item.split("..");
    // Alone, "--rows 100" could mean the first hundred.
    const single = /^\d+$/.test(item) && (option === "skip" || items.length > 1);
    const match = single ? [item, item, item] : /^(\d*)\s*[-–:]\s*(\d*)$/.exec(item);
    const [first, last] = [Number(match?.[1] || 1), Number(match?.[2] || Infinity)];
    if (times.length === 2) ranges.times.push([times[0].trim(), times[1].trim()]);
    else if (match && first >= 1 && last >= first) ranges.rows.push([first, last]);
    else {
      throw new InputError(
        `--${option} is "${written}". Give the first and last row, counted from 1: 100-500, 100-, -500 or 1-40,600-900; ` +
          "or two times, as in 2025-03-03T06:00..2025-03-03T07:30.",
      );
    }
  }
  return ranges;
}

/** An end of a range in the clock's seconds. A date alone covers its whole day. */
function timeOf(text: string, isLast: boolean, clock: Clock | undefined, source: string): number {
  if (text === "") return isLast ? Infinity : -Infinity;
  if (!clock)
    throw new InputError(
      `${source} has no time column, so "${text}" cannot be found. Give rows, as in --rows 100-500.`,
    );
  const { kind, toSeconds } = clock.column;
  const isNumber = toSeconds && Number.isFinite(Number(text));
  const own = clock.stamps.again().read(text);
  const time = isNumber ? toSeconds(Number(text)) : Number.isNaN(own) ? StampReader.for([text]).read(text) : own;
  if (Number.isNaN(time) || (!isNumber && isClock(text) === (kind === "date"))) {
    const example =
      kind === "date" ? "a date, such as 2025-03-03T06:00" : toSeconds ? "a number" : "a time of day, such as 06:00";
    throw new InputError(`${source}: "${text}" is not a time like those in "${clock.name}". Give ${example}.`);
  }
  if (!isLast) return time - SLACK;
  const isDay = !isNumber && !/:|\d{9}|T\d/.test(text) && time % DAY === 0;
  return isDay ? time + DAY - SLACK : time + SLACK;
}

function within(ranges: readonly Range[], value: number): boolean {
  for (const [from, to] of ranges) if (value >= from && value <= to) return true;
  return false;
}

export class Selection {
  /** The flags that chose it, for messages. */
  readonly flags: string;
  readonly isAll: boolean;
  /** No later row is kept. */
  readonly last: number;
  readonly byTime: boolean;
  /** Whether `--skip` has left out any row. */
  hasSkipped = false;
  private readonly kept: Ranges<number>;
  private readonly skipped: Ranges<number>;
  private readonly span: Range[];

  constructor({ rows, skip, from, to, source }: Reading, clock: Clock | undefined) {
    const inSeconds = (range: Range<string>): Range => [
      timeOf(range[0], false, clock, source),
      timeOf(range[1], true, clock, source),
    ];
    const resolved = (ranges: Ranges<string>): Ranges<number> => ({ ...ranges, times: ranges.times.map(inSeconds) });
    this.kept = resolved(parseRanges(rows ?? "1-", "rows"));
    this.skipped = resolved(parseRanges(skip, "skip"));
    this.span = (from ?? to) === undefined ? [] : [inSeconds([String(from ?? ""), String(to ?? "")])];
    this.byTime = this.kept.times.length + this.skipped.times.length + this.span.length > 0;
    this.last = this.kept.times.length > 0 ? Infinity : Math.max(...this.kept.rows.flat());
    this.flags = Object.entries({ rows, skip, from, to })
      .flatMap(([option, value]) => (value === undefined ? [] : `--${option} ${value}`))
      .join(" ");
    this.isAll = this.flags === "";
  }

  has(row: number, time: number): boolean {
    const { kept, skipped, span } = this;
    if (!within(kept.rows, row) && !within(kept.times, time)) return false;
    if (span.length > 0 && !within(span, time)) return false;
    const isSkipped = within(skipped.rows, row) || within(skipped.times, time);
    this.hasSkipped ||= isSkipped;
    return !isSkipped;
  }
}
