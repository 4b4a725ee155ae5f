import uPlot from "uplot";
import { brief } from "../../core/text.js";
import type { Timeline } from "../chart.js";
import { CLOCK_FROM, clockText } from "../time.js";
import { axis, decades } from "./look.js";

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];

/** By tick spacing: the label, then what is added to it at a new year, month, day, hour, minute and second. */
const DATE_LABELS = [
  [365 * DAY, "{YYYY}", null, null, null, null, null, null, 1],
  [28 * DAY, "{MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [DAY, "{D} {MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [MINUTE, "{HH}:{mm}", "\n{D} {MMM} {YYYY}", null, "\n{D} {MMM}", null, null, null, 1],
  [1, "{HH}:{mm}:{ss}", "\n{D} {MMM} {YYYY}", null, "\n{D} {MMM}", null, null, null, 1],
  [0.001, "{mm}:{ss}.{fff}", "\n{D} {MMM} {HH}h", null, "\n{D} {MMM} {HH}h", "\n{HH}h", null, null, 1],
];

const CLOCK_STEPS = [
  ...decades(-3, 0),
  ...[1, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((step) => step * unit)),
  ...[1, 2, 3, 6, 12, 24].map((step) => step * HOUR),
  ...[50, ...decades(2, 8)].map((step) => step * HOUR),
];

export const inUtc = (seconds: number): Date => uPlot.tzDate(new Date(1000 * seconds), "Etc/UTC");

export function timeAxis({ kind, extent }: Timeline): uPlot.Axis {
  if (kind === "date") return axis({ values: DATE_LABELS, size: 36, space: 64 });
  const labelled = (text: (place: number, step: number) => string, incrs?: number[]): uPlot.Axis =>
    axis({
      size: 22,
      space: 64,
      ...(incrs && { incrs }),
      values: (_, splits, _axis, _space, step) => splits.map((at) => text(at, step)),
    });
  if (kind === "sample") return labelled(String, decades(0, 15));
  if (extent[1] < CLOCK_FROM) return labelled((place) => `${brief(place, 9)} s`);
  return labelled((place, step) => (step >= HOUR ? `${place / HOUR} h` : clockText(place)), CLOCK_STEPS);
}
