/** Places in a record, in words. Both the report and its script use these. */
import { brief } from "../core/text.js";

/** "date": seconds since 1970, shown in UTC, which is how a stamp with no zone was read. */
export type AxisKind = "date" | "seconds" | "sample";

/** Elapsed times from this many seconds on are written as h:mm:ss. */
export const CLOCK_FROM = 600;

const twoDigits = (value: number): string => String(value).padStart(2, "0");

/** h:mm:ss, with as many hours as it takes and with milliseconds if there are any. */
export function clockText(seconds: number): string {
  const total = Math.round(1000 * Math.abs(seconds));
  const [hours, minutes] = [Math.floor(total / 3_600_000), Math.floor(total / 60_000) % 60];
  const fraction = String((total % 1000) / 1000).slice(1);
  return `${seconds < 0 ? "-" : ""}${hours}:${twoDigits(minutes)}:${twoDigits(Math.floor(total / 1000) % 60)}${fraction}`;
}

export function placeText(kind: AxisKind, place: number): string {
  if (kind === "sample") return `sample ${Math.round(place)}`;
  if (kind === "seconds") return Math.abs(place) < CLOCK_FROM ? `${brief(place, 7)} s` : clockText(place);
  const date = new Date(Math.round(1000 * place));
  if (Number.isNaN(date.getTime())) return `${place} s`;
  return date
    .toISOString()
    .replace("T", " ")
    .replace(/(\.000|0*)Z$/, "");
}

/** The text of a later place, less its date if the earlier one has just given that. */
export function withoutDateOf(earlier: string, later: string): string {
  const date = /^\d{4}-\d\d-\d\d /.exec(earlier)?.[0];
  return date && later.startsWith(date) ? later.slice(date.length) : later;
}

export function stretchText(kind: AxisKind, from: number, to: number): string {
  if (kind === "sample") return `samples ${Math.round(from)} to ${Math.round(to)}`;
  if (kind === "seconds" && to >= CLOCK_FROM) return `${clockText(from)} to ${clockText(to)}`;
  const start = placeText(kind, from);
  return `${start} to ${withoutDateOf(start, placeText(kind, to))}`;
}

export function durationText(seconds: number): string {
  if (seconds < 120) return `${brief(seconds, 3)} s`;
  if (seconds < 5400) return `${brief(seconds / 60, 2)} min`;
  return seconds < 172_800 ? `${brief(seconds / 3600, 3)} h` : `${brief(seconds / 86_400, 3)} days`;
}
