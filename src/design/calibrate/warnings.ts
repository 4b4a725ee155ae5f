/** Reasons not to trust a calibrated threshold. */
import { brief, percent } from "../../core/text.js";
import { calibratedLevel } from "../../stats/calibration.js";
import { median } from "../../stats/summary.js";

/** Consecutive held-out statistics, each over its theoretical threshold. */
export interface Decisions {
  source: string;
  /** The row of the first. */
  firstRow: number;
  ratios: number[];
}

/** A rate is supported by a record that should hold this many false alarms. */
const FEWEST_ALARMS = 3;
/** A statistic this many times the usual one, and the theoretical threshold, is a fault rather than a tail. */
const [FAR_ABOVE_USUAL, FAR_ABOVE_THEORY] = [8, 3];
/** A threshold this many times the theoretical one, and the usual statistic, means that the model does not describe the whole record. */
const POOR_FIT = 3;

function shortRecord(count: number, rate: number): string[] {
  if (count * rate >= FEWEST_ALARMS) return [];
  return [
    `The healthy record is too short to support a false-alarm rate of ${percent(rate)}: it gives ${count} held-out decisions, ` +
      `and about ${Math.ceil(FEWEST_ALARMS / rate)} are needed. The threshold is extrapolated. Use a longer record, or --validate.`,
  ];
}

function unhealthyRecord(
  pieces: readonly Decisions[],
  ratios: readonly number[],
  rate: number,
  window: number,
): string[] {
  const peak = ratios.reduce((a, b) => Math.max(a, b), 0);
  const outlying = Math.max(FAR_ABOVE_USUAL * median(ratios), FAR_ABOVE_THEORY);
  const factor = calibratedLevel(ratios, rate);
  if (peak <= outlying && factor <= POOR_FIT * Math.max(1, median(ratios))) return [];
  const { source, firstRow, ratios: worst } = pieces.find((piece) => piece.ratios.includes(peak)) ?? pieces[0];
  const level = Math.min(outlying, peak / 2);
  let [first, last] = [worst.indexOf(peak), worst.indexOf(peak)];
  while (worst[first - 1] > level) first--;
  while (worst[last + 1] > level) last++;
  const rows = `${firstRow + first}-${firstRow + Math.max(first + 1, last - window + 1)}`;
  return [
    `${source} may not be healthy throughout: near rows ${rows} the statistic reaches ${brief(peak, 2)} times its theoretical ` +
      "threshold. That can raise the threshold and hide small faults. If it was a fault or an upset, leave it out with --rows.",
  ];
}

export function thresholdWarnings(pieces: readonly Decisions[], rate: number, window: number): string[] {
  const ratios = pieces.flatMap((piece) => piece.ratios);
  return [
    ...shortRecord(ratios.length, rate),
    ...(ratios.length < 2 ? [] : unhealthyRecord(pieces, ratios, rate, window)),
  ];
}
