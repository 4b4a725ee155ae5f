import type { Detector } from "../../core/stage.js";
import { percent, rangeText } from "../../core/text.js";
import type { LocatedRun } from "../../methods/channels.js";
import { median } from "../../stats/summary.js";
import type { FittedModel } from "../fit-model.js";
import { replay } from "./held-out.js";

/** Reasons not to trust a calibrated threshold. */

/** A piece of healthy data, and the held-out statistics of its last rows, each over its theoretical threshold. */
export interface Decisions extends LocatedRun {
  ratios: number[];
}

/** A rate is supported by a record that should hold this many false alarms. */
const FEWEST_ALARMS = 3;
/** A statistic is far out at this many times both its usual value and its theoretical threshold. */
const FAR_OUT = 3;
/** A stretch is more than a spike, which stays in view for a window and a history, if it lasts this many windows longer. */
const LONGER_THAN_A_SPIKE = 0.5;

export function shortRecord(count: number, rate: number): string[] {
  if (count * rate >= FEWEST_ALARMS) return [];
  return [
    `The healthy record is too short to support a false-alarm rate of ${percent(rate)}: it gives ${count} held-out decisions, ` +
      `and about ${Math.ceil(FEWEST_ALARMS / rate)} are needed. The threshold is extrapolated. Use a longer record, or --validate.`,
  ];
}

/** The longest unbroken stretch of true flags, from its first up to but not including its end. */
function longestStretch(flags: readonly boolean[]): { from: number; to: number } {
  let best = { from: 0, to: 0 };
  for (let to = 0, from = 0; to <= flags.length; to++) {
    if (flags[to]) continue;
    if (to - from > best.to - best.from) best = { from, to };
    from = to + 1;
  }
  return best;
}

/**
 * A stretch is suspect if the other blocks' model finds it far out for long, and the finished detector, which has
 * learnt from it, still alarms on it. A set point or a switch that only one block has passes the second test.
 */
export function unhealthyStretch(
  pieces: readonly Decisions[],
  { detector, threshold, window }: { detector: Detector; threshold: number; window: number },
  fitted: FittedModel,
): string[] {
  const farOut = FAR_OUT * Math.max(1, median(pieces.flatMap(({ ratios }) => ratios)));
  const spike = window + fitted.shape.past;
  let worst = { length: spike + LONGER_THAN_A_SPIKE * window, text: "" };
  for (const { run, ratios, source, firstRow } of pieces) {
    const far = ratios.map((ratio) => ratio > farOut);
    const { from: start, to: end } = longestStretch(far);
    if (end - start <= worst.length) continue;
    const lead = run[0].length - ratios.length;
    replay(detector, run, fitted, (index) => {
      const alarms = detector.statistic() > threshold;
      if (index >= lead) far[index - lead] &&= alarms;
    });
    const { from, to } = longestStretch(far);
    if (to - from <= worst.length) continue;
    const rows = rangeText(firstRow + lead + Math.min(from, start), firstRow + lead + Math.max(to, end) - 1);
    const text =
      `${source} may not be healthy throughout: near rows ${rows} the monitor alarms on the very data that it learnt from. ` +
      `That can widen its limits and hide small faults. If it was a fault or an upset, leave it out with --skip ${rows}.`;
    worst = { length: to - from, text };
  }
  return worst.text ? [worst.text] : [];
}
