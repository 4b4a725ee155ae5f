/** The detector for healthy data, with its threshold calibrated on samples that it was not fitted to. */

import { InputError } from "../../core/errors.js";
import { checkpoint } from "../../core/progress.js";
import { brief, counted, percent } from "../../core/text.js";
import type { Moments } from "../../identify/moments.js";
import { fitRegularised } from "../../identify/regularised.js";
import { stageShape } from "../../methods/channels.js";
import type { DesignedDetector } from "../../methods/designed.js";
import { createDetector, type DetectorGains } from "../../methods/registry.js";
import { type DesignSummary, joinSummaries } from "../../methods/summary.js";
import { calibratedLevel } from "../../stats/calibration.js";
import { recordsDetector } from "../choose-methods.js";
import type { FittedModel } from "../fit-model.js";
import type { Settings } from "../settings.js";
import { replay, type Trial, trialsOf } from "./held-out.js";
import { type Decisions, thresholdWarnings } from "./warnings.js";

/** The automatic window is this long, or shorter where the record would not hold this many of them. */
const [LONGEST_WINDOW, FEWEST_WINDOWS] = [15, 25];
/** Held-out decisions that are enough: this many, or this many expected false alarms if that takes more. */
const [ENOUGH_DECISIONS, ENOUGH_ALARMS] = [100_000, 300];
/** A held-out block is at least this many windows long. */
const WINDOWS_PER_BLOCK = 2.5;
/** False alarms come in runs of about this share of a window. */
const RUN_SHARE = 1 / 3;
type Part = DesignedDetector<DetectorGains>;

/** `biases` sums each channel's test for a lasting bias over the decisions. */
type Tested = Decisions & { biases: number[] };

export interface CalibratedDetector extends Part {
  /** The threshold over the theoretical one. */
  thresholdFactor: number;
  /** Per channel, the mean of the test for a lasting bias over its theoretical mean. */
  biasFactors: number[];
}

/** Each held-out statistic over its own design's theoretical threshold. */
async function decisionsOn(trial: Trial, part: Part, fitted: FittedModel): Promise<Tested[]> {
  const detector = await createDetector(part.gains, stageShape(fitted.data));
  return trial.pieces.map(({ run, source, firstRow }) => {
    const ratios: number[] = [];
    const biases = run.map(() => 0);
    replay(detector, run, fitted, () => {
      const statistic = detector.statistic();
      if (Number.isNaN(statistic)) return;
      ratios.push(statistic / part.threshold);
      for (const [j, score] of detector.measureBiases?.().entries() ?? []) biases[j] += score;
    });
    return { source, firstRow: firstRow + run[0].length - ratios.length, ratios, biases };
  });
}

async function heldOutDecisions(
  fitted: FittedModel,
  settings: Settings,
  window: number,
  designOn: (trial: Trial) => Promise<Part>,
): Promise<Tested[]> {
  const blocks = Math.max(2, Math.floor(fitted.moments.count / (WINDOWS_PER_BLOCK * window)));
  const trials = trialsOf(
    fitted,
    settings,
    blocks,
    Math.max(ENOUGH_DECISIONS, ENOUGH_ALARMS / settings.falseAlarmRate),
  );
  const decisions: Tested[][] = [];
  for (const trial of trials) {
    await checkpoint(settings, "Calibrating the threshold", decisions.length / trials.length);
    decisions.push(await decisionsOn(trial, await designOn(trial), fitted));
  }
  if (settings.validate && decisions.flat().every(({ ratios }) => ratios.length < 2)) {
    throw new InputError(
      `The validation record is too short: a decision needs ${fitted.shape.past + window} good rows in a row. Use a longer one.`,
    );
  }
  return decisions.flat();
}

/** The summary of `part`, with what calibration made of its threshold. */
function calibratedSummary(part: Part, factor: number, count: number, settings: Settings): DesignSummary {
  const figures = { theoreticalThreshold: part.threshold, heldOutDecisions: count };
  const caveat = recordsDetector(settings)?.ifRaised;
  if (caveat && factor === 1) return joinSummaries(part.summary, { figures });
  const text =
    `${brief(factor * part.threshold)} for ${percent(settings.falseAlarmRate)} false alarms: ${factor.toFixed(2)} × theory, ` +
    `after ${counted(count, "decision")} on ${settings.validate ? "the validation record" : "held-out data"}`;
  const facts = part.summary.facts.map((fact) => (fact.label === "Threshold" ? { ...fact, text } : fact));
  return joinSummaries({ ...part.summary, facts }, { figures, warnings: caveat ? [caveat] : [] });
}

export async function designCalibratedDetector(
  fitted: FittedModel,
  settings: Settings,
): Promise<CalibratedDetector | undefined> {
  const { fromVarx, withBiasTests } = recordsDetector(settings) ?? {};
  if (!fromVarx) return undefined;
  const { data, moments, shape, regularisation, earlier } = fitted;
  const rate = settings.falseAlarmRate;
  const window = settings.window ?? Math.max(1, Math.min(LONGEST_WINDOW, Math.floor(moments.count / FEWEST_WINDOWS)));
  const context = { names: data.names, window, scales: fitted.scaling.scale };
  const designOn = (some: Moments): Promise<Part> =>
    fromVarx(fitRegularised(some, shape, regularisation), context, settings);
  const part = await designOn(moments);
  const decisions = await heldOutDecisions(fitted, settings, window, async (trial) =>
    trial.refit ? designOn(trial.training) : part,
  );
  const ratios = decisions.flatMap((piece) => piece.ratios);

  // Never below theory, since a short record can look calmer than the plant is; nor below what earlier data needed.
  // An α that is given sets the threshold itself.
  const calibrating = ratios.length > 1 && settings.alpha === undefined;
  const thresholdFactor = Math.max(
    earlier?.thresholdFactor ?? 1,
    calibrating ? calibratedLevel(ratios, rate, RUN_SHARE * window) : 1,
  );
  const threshold = thresholdFactor * part.threshold;
  const biasFactors = data.names.map((_, j) => {
    const total = decisions.reduce((sum, piece) => sum + piece.biases[j], 0);
    return Math.max(earlier?.biasFactors[j] ?? 1, total / Math.max(1, ratios.length));
  });
  return {
    gains: withBiasTests?.(part.gains, biasFactors, threshold, rate) ?? part.gains,
    threshold,
    thresholdFactor,
    biasFactors,
    summary: joinSummaries(calibratedSummary(part, thresholdFactor, ratios.length, settings), {
      warnings: thresholdWarnings(decisions, rate, window),
    }),
  };
}
