/** The detector for healthy data, with its threshold calibrated on samples that it was not fitted to. */
import { InputError } from "../../core/errors.js";
import { checkpoint } from "../../core/progress.js";
import { brief, counted, percent } from "../../core/text.js";
import { VarxDetector } from "../../detectors/varx-detector.js";
import { combineMoments, type Moments } from "../../identify/moments.js";
import { fitRegularised, floored, heldOutScatter } from "../../identify/regularised.js";
import type { VarxModel } from "../../identify/varx-model.js";
import { Matrix } from "../../linalg/matrix.js";
import { calibratedLevel } from "../../stats/calibration.js";
import { chiSquareThreshold } from "../../stats/distributions.js";
import type { DetectorPart } from "../parts.js";
import type { Settings } from "../settings.js";
import { createDetector, type DetectorGains } from "../stages.js";
import { joinSummaries } from "../summary.js";
import { detectorFor, isRobust } from "./detector-choice.js";
import { type Decisions, doubtsAbout } from "./doubts.js";
import { replay, type Trial, trialsOf } from "./held-out.js";
import type { Learning } from "./learn.js";

/** The automatic window is this long, or shorter where the record would not hold this many of them. */
const [LONGEST_WINDOW, FEWEST_WINDOWS] = [15, 25];
/** Held-out decisions that are enough: this many, or this many expected false alarms if that takes more. */
const [ENOUGH_DECISIONS, ENOUGH_ALARMS] = [100_000, 300];

/**
 * Means wander more over a plant's life than within one record, so the test for a lasting bias gets this multiple of
 * its calibrated level. On data like the record it then adds next to no false alarms.
 */
const BIAS_MARGIN = 2;

function automaticWindow({ moments }: Learning): number {
  return Math.max(1, Math.min(LONGEST_WINDOW, Math.floor(moments.count / FEWEST_WINDOWS)));
}

/**
 * A nominal test has no term for the error of its model, so it takes Σe from held-out errors, which include it.
 * The result fits a model to some moments, leaving out of that Σe the samples of the trial it is for.
 */
function modelFitter(learning: Learning, robust: boolean): (moments: Moments, trial?: Trial) => VarxModel {
  const { folds, shape, regularisation } = learning;
  if (robust || learning.earlier) return (moments) => fitRegularised(moments, shape, regularisation);
  const scatters = folds.map((fold) => {
    return heldOutScatter(combineMoments(learning.moments, fold.moments, -1), fold.moments, shape, regularisation);
  });
  return (moments, trial) => {
    const held = trial?.fold?.stretches ?? [];
    const isHeld = ({ run, from }: (typeof held)[number]): boolean =>
      held.some((s) => s.run === run && s.from <= from && from < s.to);
    const scatter = scatters.filter((_, f) => !isHeld(folds[f].stretches[0])).reduce((a, b) => Matrix.add(a, b));
    const innovationCovariance = floored(Matrix.div(scatter, moments.count), regularisation);
    return { ...fitRegularised(moments, shape, regularisation), innovationCovariance };
  };
}

/** `biases` sums each channel's test for a lasting bias over the decisions. */
type Tested = Decisions & { biases: number[] };

/** Each held-out statistic over its own design's theoretical threshold. */
async function decisionsOn(trial: Trial, part: DetectorPart<DetectorGains>, learning: Learning): Promise<Tested[]> {
  const detector = await createDetector(part.gains, learning.data.inputs, learning.data.outputs);
  return trial.pieces.map(({ run, source, firstRow }) => {
    const ratios: number[] = [];
    const biases = run.map(() => 0);
    replay(detector, run, learning, () => {
      const statistic = detector.statistic();
      if (Number.isNaN(statistic)) return;
      ratios.push(statistic / part.threshold);
      if (!(detector instanceof VarxDetector)) return;
      for (const [j, score] of detector.measureBiases().entries()) biases[j] += score;
    });
    return { source, firstRow: firstRow + run[0].length - ratios.length, ratios, biases };
  });
}

export async function designCalibratedDetector(
  learning: Learning,
  settings: Settings,
): Promise<DetectorPart<DetectorGains> & { thresholdFactor: number; biasFactors: number[]; heldOutRatios: number[] }> {
  const { data, moments, earlier } = learning;
  const window = settings.window ?? automaticWindow(learning);
  const design = detectorFor(data, settings, window, learning.scaling.scale);
  const modelOf = modelFitter(learning, isRobust(settings, data.inputs.length));
  const part = await design(modelOf(moments));

  // A fold must hold a few windows.
  const folds = Math.max(2, Math.min(learning.folds.length, Math.floor(moments.count / (2.5 * window))));
  const rate = settings.falseAlarmRate;
  const trials = trialsOf(learning, settings, folds, Math.max(ENOUGH_DECISIONS, ENOUGH_ALARMS / rate));
  const decisions: Tested[][] = [];
  for (const trial of trials) {
    await checkpoint(settings, "Calibrating the threshold", decisions.length / trials.length);
    decisions.push(
      await decisionsOn(trial, trial.fold ? await design(modelOf(trial.training, trial)) : part, learning),
    );
  }
  const ratios = decisions.flat().flatMap((piece) => piece.ratios);
  if (settings.validate && ratios.length < 2) {
    throw new InputError(
      `The validation record is too short: a decision needs ${learning.shape.past + window} good rows in a row. Use a longer one.`,
    );
  }
  // An α that is given sets the threshold itself.
  const calibrating = ratios.length > 1 && settings.alpha === undefined;
  // Never below theory: a short record can look calmer than the plant is. Nor below what earlier data needed.
  const thresholdFactor = Math.max(earlier?.thresholdFactor ?? 1, calibrating ? calibratedLevel(ratios, rate) : 1);
  const threshold = thresholdFactor * part.threshold;
  const heldOutRate = ratios.filter((ratio) => ratio > thresholdFactor).length / Math.max(1, ratios.length);
  const where = settings.validate ? "the validation record" : `${trials.length} held-out blocks`;
  const text =
    `${brief(threshold)} (${brief(thresholdFactor, 3)} × theory) for ${percent(rate)} false alarms; ` +
    `it gave ${percent(heldOutRate, 2)} over ${counted(ratios.length, "decision")} on ${where}`;
  const overstated = part.gains.kind === "window" && thresholdFactor > 1;
  const caveat =
    "The sizes and rates that BMPM promises are for its theoretical threshold, which this record raised. Expect to need larger faults.";
  const summary = joinSummaries(
    { ...part.summary, facts: part.summary.facts.filter((fact) => fact.label !== "Threshold") },
    {
      facts: [{ label: "Threshold", text }],
      warnings: [...doubtsAbout(decisions.flat(), rate, window), ...(overstated ? [caveat] : [])],
      figures: {
        theoreticalThreshold: part.threshold,
        heldOutDecisions: ratios.length,
        heldOutFalseAlarmRate: heldOutRate,
      },
    },
  );
  const biasFactors = data.names.map((_, j) => {
    const spread = decisions.flat().reduce((sum, piece) => sum + piece.biases[j], 0) / Math.max(1, ratios.length);
    return Math.max(earlier?.biasFactors[j] ?? 1, spread);
  });
  const biasLevel = BIAS_MARGIN * chiSquareThreshold(rate / data.names.length, 1);
  const biasWeights = biasFactors.map((factor) => threshold / (biasLevel * factor));
  const gains = part.gains.kind === "varx" ? { ...part.gains, biasWeights } : part.gains;
  return { gains, threshold, thresholdFactor, biasFactors, heldOutRatios: ratios, summary };
}
