/** Dates and times of day, as text. A stamp with no zone is read as UTC, so that no result depends on the machine. */
import { stepsOf } from "./pace.js";

export const DAY = 86_400;

/** The first letters of each month in English, German, French, Spanish, Italian and Dutch. */
const MONTHS = [
  /^(jan|ene|gen)/,
  /^f[eé][bv]/,
  /^(m[aä]r|mrz|mrt|maa)/,
  /^a[pvb]r/,
  /^(ma[yig]|mei)/,
  /^(jun|juin|giu)/,
  /^(jul|juil|lug)/,
  /^(aug|ao[uû]|ago)/,
  /^se[pt]/,
  /^o[ckt]t/,
  /^nov/,
  /^d[eéi][cz]/,
];

const CLOCK =
  /(?:^|[\sT_,-])(\d{1,4}):(\d\d)(?::(\d\d)(?:[.,:](\d+))?)?\s*([ap]\.?m\.?)?\s*(?:Z|(?:UTC|GMT)?\s*([-+])(\d\d):?(\d\d)?|[A-Z]{2,5})?$/i;
const AROUND_SECONDS = /^([^:]{1,40}:\d\d:)(\d\d(?:\.\d+)?)([^\d.,:].*|)$/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T_ -]?([01]\d|2[0-4])(?:(\d\d)(\d\d(?:\.\d+)?)?)?)?Z?$/;
/** What a spreadsheet leaves of a stamp that has fractions of a second. */
const MINUTES = /^(\d\d?):([0-5]\d)[.,](\d+)$/;
const YEAR_FIRST = /^(\d{4})[-/.年] ?(\d\d?|\p{L}{3,9})[-/.月] ?(\d\d?)[日.]?$/u;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/;
const DAY_MONTH = /^(\d\d?)[-/. ]*(\p{L}{3,9})[-/., ]*(\d{4}|\d\d)$/u;
const MONTH_DAY = /^(\p{L}{3,9})[-/. ]+(\d\d?)[-/, ]+(\d{4})$/u;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;

/** Other ways to write a stamp, and how each becomes one of the above. */
const REWRITES = [
  [/^('|L?DT#|TOD#)/, ""],
  // The name of a zone, behind its offset.
  [/ ?[[(][^:]*[\])]$|(?<= [-+]\d{4}) \S+( m=\S+)?$/, ""],
  // The year behind the time of day, as C writes it.
  [/ +(\d\d:\d\d:\S+(?: \S+)?) (\d{4})$/, " $2 $1"],
  [/ (@|at|-) /, " "],
  [/(?:上午|午前|오전) ?([\d:.]+)$/, "$1 am"],
  [/(?:下午|午後|오후) ?([\d:.]+)$/, "$1 pm"],
  // Behind a date: a time of day without colons, or an hour alone.
  [/(?<=\d[ T_])(\d\d?)([.-])(\d\d)\2(\d\d([.,]\d+)?)$/, "$1:$3:$4"],
  [/^\d+([-/.])\d\d?\1\d+[ T]\d\d$/, "$&:00"],
  [/^(19|20)\d\d-\d\d$/, "$&-01"],
] as const;
/** A step between dates that is longer than this, in seconds, is a leap. */
const LEAP = 180 * DAY;

function rewritten(text: string): string {
  return text.length > 100 ? text : REWRITES.reduce((stamp, [form, usual]) => stamp.replace(form, usual), text);
}

/** Seconds since 1970 at the start of a day, or NaN if there is no such day. */
function midnight(year: string, month: string, day: string): number {
  const fullYear = year.length > 2 ? Number(year) : Number(year) + (Number(year) < 70 ? 2000 : 1900);
  const index = /^\d/.test(month) ? Number(month) - 1 : MONTHS.findIndex((name) => name.test(month.toLowerCase()));
  const date = new Date(Date.UTC(fullYear, index, Number(day)));
  return date.getUTCMonth() === index && date.getUTCDate() === Number(day) ? date.getTime() / 1000 : NaN;
}

/** A date's start if the day comes before the month, and if after. They differ only for forms such as 01/02/2024. */
function readDate(written: string): [dayFirst: number, monthFirst: number] {
  const text = written.replace(WEEKDAY, "");
  const unclear = YEAR_LAST.exec(text);
  if (unclear) return [midnight(unclear[4], unclear[3], unclear[1]), midnight(unclear[4], unclear[1], unclear[3])];
  const [iso, british, american] = [YEAR_FIRST, DAY_MONTH, MONTH_DAY].map((form) => form.exec(text));
  let start = NaN;
  if (iso) start = midnight(iso[1], iso[2], iso[3]);
  else if (british) start = midnight(british[3], british[2], british[1]);
  else if (american) start = midnight(american[3], american[1], american[2]);
  return [start, start];
}

/** A stamp's date as written, which may be empty, and the seconds to add to that date's start. */
function splitStamp(text: string): { date: string; seconds: number } {
  const clock = text.length < 60 ? CLOCK.exec(text) : null;
  if (!clock) {
    const minutes = MINUTES.exec(text);
    if (minutes) return { date: "", seconds: 60 * Number(minutes[1]) + Number(`${minutes[2]}.${minutes[3]}`) };
    const compact = COMPACT.exec(text);
    if (!compact) return { date: text, seconds: text === "" ? NaN : 0 };
    const [, year, month, day, hour = "0", minute = "00", second = "00"] = compact;
    return splitStamp(`${year}-${month}-${day} ${hour}:${minute}:${second}`);
  }
  const [, hour, minute, second = "0", fraction = "0", half, zoneSign, zoneHour, zoneMinute = "0"] = clock;
  const hours = half ? (Number(hour) % 12) + (/^p/i.test(half) ? 12 : 0) : Number(hour);
  const zone = zoneSign ? Number(`${zoneSign}1`) * (3600 * Number(zoneHour) + 60 * Number(zoneMinute)) : 0;
  const seconds = 3600 * hours + 60 * Number(minute) + Number(second) + Number(fraction) / 10 ** fraction.length - zone;
  const date = text.slice(0, clock.index);
  return {
    date: date.endsWith(",") ? date.slice(0, -1) : date.trim(),
    seconds: Number(minute) < 60 && Number(second) <= 60 ? seconds : NaN,
  };
}

/** A time of day, or an elapsed time, with no date. */
export function isClock(text: string): boolean {
  const { date, seconds } = splitStamp(rewritten(text));
  return date === "" && !Number.isNaN(seconds);
}

function isUsualStamp(text: string): boolean {
  const { date, seconds } = splitStamp(text);
  return !Number.isNaN(seconds) && (date === "" || readDate(date).some((start) => !Number.isNaN(start)));
}

export function isStamp(text: string): boolean {
  return isUsualStamp(text) || isUsualStamp(rewritten(text));
}

/** The same time with its day and month exchanged. */
function exchanged(time: number): number {
  const date = new Date(1000 * time);
  const start = midnight(String(date.getUTCFullYear()), String(date.getUTCDate()), String(date.getUTCMonth() + 1));
  return start + (time % DAY);
}

/**
 * Reads a column of stamps in order. Only the steps between them are used, so whether 01/02/2024 is in January
 * matters only when the date changes; and then the order that makes the shorter step is the right one.
 * A time of day with no date runs on through midnight.
 */
export class StampReader {
  /** The latest stamp, in seconds. It is revised if the order of day and month turns out to be the other. */
  previous = NaN;
  /** Whether that has happened, so that earlier readings are out of date. */
  revised = false;
  private date: string | undefined;
  private start = 0;
  /** Most stamps differ from the one before only in their seconds, and then only those are read. */
  private minute: { before: string; after: string; length: number; start: number } | undefined;

  /** `order` is 0 for the day first, 1 for the month first. */
  private constructor(
    private order: number,
    private settled: boolean,
    private readonly standard?: (text: string) => string,
  ) {}

  /** `standard` rewrites each stamp first. */
  static for(examples: readonly string[], standard?: (text: string) => string): StampReader {
    const rewrite = standard ?? (examples.some((text) => !isUsualStamp(text) && isStamp(text)) ? rewritten : undefined);
    const dates = [...new Set(examples.map((text) => splitStamp(rewrite?.(text) ?? text).date))];
    const starts = [0, 1].map((order) => dates.map((date) => readDate(date)[order]));
    const failures = starts.map((times) => times.filter(Number.isNaN).length);
    if (failures[0] !== failures[1]) return new StampReader(failures[0] < failures[1] ? 0 : 1, true, rewrite);
    // Monthly dates, read the wrong way round, are twelve days and then a leap of a year.
    const leaps = starts.map((times) => Math.max(...stepsOf(times).map(Math.abs)));
    if (dates.length > 2 && Math.max(...leaps) > Math.max(LEAP, 2 * Math.min(...leaps)))
      return new StampReader(leaps[0] < leaps[1] ? 0 : 1, true, rewrite);
    return new StampReader(dates.some((date) => date.includes("/")) ? 1 : 0, false, rewrite);
  }

  /** A reader that starts again from what this one has learnt. */
  again(): StampReader {
    return new StampReader(this.order, true, this.standard);
  }

  /** Seconds since 1970, or since the first midnight; NaN if the text is not a stamp. Does not move `previous` on. */
  read(written: string): number {
    const text = this.standard ? this.standard(written) : written;
    const { minute } = this;
    if (minute && text.length === minute.length && text.startsWith(minute.before) && text.endsWith(minute.after)) {
      const second = Number(text.slice(minute.before.length, text.length - minute.after.length));
      if (second > 0 && second < 60) return minute.start + second;
    }
    const time = this.readInFull(text);
    const parts = AROUND_SECONDS.exec(text);
    this.minute = parts
      ? { before: parts[1], after: parts[3], length: text.length, start: Math.round(time - Number(parts[2])) }
      : undefined;
    return time;
  }

  private readInFull(text: string): number {
    const { date, seconds } = splitStamp(text);
    if (date === "") {
      const [behind, period] = [this.previous - seconds, MINUTES.test(text) ? 3600 : DAY];
      return behind > period / 2 ? seconds + period * Math.round(behind / period) : seconds;
    }
    if (date !== this.date) {
      this.date = date;
      this.start = this.startOf(readDate(date), seconds);
    }
    return this.start + seconds;
  }

  private startOf(starts: readonly number[], seconds: number): number {
    const [usual, other] = [starts[this.order], starts[1 - this.order]];
    if (this.settled || Number.isNaN(other)) return usual;
    const otherPrevious = exchanged(this.previous);
    const shorter = Math.abs(other + seconds - otherPrevious) < Math.abs(usual + seconds - this.previous);
    if (!Number.isNaN(usual) && !(shorter && YEAR_LAST.test(this.date ?? ""))) return usual;
    this.order = 1 - this.order;
    this.settled = Number.isNaN(usual);
    this.previous = otherPrevious;
    this.revised = true;
    return other;
  }
}
