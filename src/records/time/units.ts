import { DAY } from "./stamps.js";

export type TimeUnit = readonly [spelling: RegExp, seconds: number, name: string];

export const TIME_UNITS: readonly TimeUnit[] = [
  [/^(s|secs?|seconds?|sek)$/, 1, "seconds"],
  [/^(ms|msec|millis|milliseconds?)$/, 1e-3, "milliseconds"],
  [/^([uμ]s|usec|micros|microseconds?)$/, 1e-6, "microseconds"],
  [/^(ns|nanoseconds?)$/, 1e-9, "nanoseconds"],
  [/^(mins?|minutes?)$/, 60, "minutes"],
  [/^(h|hrs?|hours?)$/, 3600, "hours"],
  [/^(d|days?)$/, DAY, "days"],
];

export function timeUnit(word = ""): TimeUnit | undefined {
  const plain = word.normalize("NFKC").toLowerCase();
  return TIME_UNITS.find(([spelling]) => spelling.test(plain));
}

/** The seconds in "10s", "5 min" or "0.5"; NaN if it is no length of time. */
export function durationOf(written: string | number): number {
  const [, amount, unit] = /^(\d*\.?\d+(?:e-?\d+)?) ?(\p{L}*)$/u.exec(String(written).trim()) ?? [];
  const size = unit === "m" ? 60 : timeUnit(unit || "s")?.[1];
  return Number(amount) * (size ?? NaN) || NaN;
}

/** A step as a flag's value, to two digits. */
export function durationText(seconds: number): string {
  const [size, unit] = (
    [
      [DAY, "d"],
      [3600, "h"],
      [60, "min"],
    ] as const
  ).find(([size]) => seconds % size === 0) ?? [1, "s"];
  return `${Number((seconds / size).toPrecision(2))}${unit}`;
}
