import { InputError } from "../../core/errors.js";
import { checkpoint } from "../../core/progress.js";
import { brief, counted, percent } from "../../core/text.js";
import type { Moments } from "../../identify/moments.js";
import { fitForDetection, fitRegularised } from "../../identify/regularised.js";
import type { Training } from "../../identify/stored-training.js";
import { stageShape } from "../../methods/channels.js";
import type { DesignedDetector } from "../../methods/designed.js";
import type { LastingGains } from "../../methods/lasting/gains.js";
import type { DetectorGains } from "../../methods/registry.js";
import { createDetector } from "../../methods/registry.js";
import type { DesignSummary } from "../../methods/summary.js";
import { joinSummaries } from "../../methods/summary.js";
import { recordsDetector } from "../choose-methods.js";
import type { FittedModel } from "../fit-model.js";
import { designLastingTest } from "../lasting-test.js";
import type { Settings } from "../settings.js";
import type { Trial } from "./held-out.js";
import { replay, trialsOf } from "./held-out.js";
import type { Levels } from "./levels.js";
import { sharedLevels, singleLevel } from "./levels.js";
import type { Decisions } from "./warnings.js";
import { shortRecord, unhealthyStretch } from "./warnings.js";

/** The detector for healthy data, with its threshold calibrated on samples that it was not fitted to. */

/** The automatic window is this long, or shorter where the record would not hold this many of them. */
const LONGEST_WINDOW = 15;
const FEWEST_WINDOWS = 25;
/** Held-out decisions that are enough: this many, or this many expected false alarms if that takes more. */
const ENOUGH_DECISIONS = 100_000;
const ENOUGH_ALARMS = 300;
/** The most held-out values of one kind of test that are kept, over all outputs. */
const MOST_VALUES = 1e7;
/** A held-out block is at least this many windows long. */
const WINDOWS_PER_BLOCK = 2.5;

type Designed = DesignedDetector<DetectorGains>;

export interface CalibratedDetector extends Designed {
  lasting?: LastingGains;
  training: Pick<Training, "thresholdFactor" | "testFactors" | "features">;
}

/** Held-out decisions, each over its own design's theoretical threshold: in pieces, and as a series for each test. */
interface HeldOut {
  pieces: Decisions[];
  steady: Float64Array[];
  peak: Float64Array[];
}

async function heldOutDecisions(
  fitted: FittedModel,
  settings: Settings,
  window: number,
  designOn: (trial: Trial) => Promise<Designed>,
): Promise<HeldOut> {
  const blocks = Math.max(2, Math.floor(fitted.moments.count / (WINDOWS_PER_BLOCK * window)));
  const wanted = Math.max(ENOUGH_DECISIONS, ENOUGH_ALARMS / settings.falseAlarmRate);
  const trials = trialsOf(fitted, blocks, Math.min(wanted, MOST_VALUES / fitted.shape.outputs));
  const rows = trials.reduce((sum, { pieces }) => pieces.reduce((more, { run }) => more + run[0].length, sum), 0);
  const found: HeldOut = { pieces: [], steady: [], peak: [] };
  let count = 0;
  for (const [i, trial] of trials.entries()) {
    await checkpoint(settings, "Calibrating the threshold", i / trials.length);
    const { gains, threshold } = await designOn(trial);
    const detector = await createDetector(gains, stageShape(fitted.data));
    const keep = (series: Float64Array[], values: ArrayLike<number>): void => {
      for (let test = 0; test < values.length; test++) {
        series[test] ??= new Float64Array(rows);
        series[test][count] = values[test] / threshold;
      }
    };
    for (const piece of trial.pieces) {
      const ratios: number[] = [];
      replay(detector, piece.run, fitted, (index) => {
        const statistic = detector.statistic();
        // A window that has not filled would make the tests look calmer than they are.
        if (Number.isNaN(statistic) || (detector.tests && index + 1 < fitted.shape.past + window)) return;
        ratios.push(statistic / threshold);
        keep(found.steady, detector.tests?.steady ?? [statistic]);
        keep(found.peak, detector.tests?.peak ?? []);
        count++;
      });
      found.pieces.push({ ...piece, ratios });
    }
  }
  if (fitted.validation && count < 2) {
    throw new InputError(
      `The validation record is too short: a decision needs ${fitted.shape.past + window} good rows in a row. Use a longer one.`,
    );
  }
  const cut = (series: Float64Array[]): Float64Array[] => series.map((values) => values.subarray(0, count));
  return { pieces: found.pieces, steady: cut(found.steady), peak: cut(found.peak) };
}

/** The summary of `part`, with what calibration made of its threshold. */
function calibratedSummary(part: Designed, factor: number, count: number, settings: Settings): DesignSummary {
  const figures = {
    theoreticalThreshold: part.threshold,
    heldOutDecisions: count,
    falseAlarmRate: settings.falseAlarmRate,
  };
  const caveat = recordsDetector(settings)?.ifRaised;
  if (caveat && factor === 1) return joinSummaries(part.summary, { figures });
  const text =
    `${brief(factor * part.threshold)} for ${percent(settings.falseAlarmRate)} false alarms: ${factor.toFixed(2)} × theory, ` +
    `after ${counted(count, "decision")} on ${settings.validate ? "the validation record" : "held-out data"}`;
  const facts = part.summary.facts.map((fact) => (fact.label === "Threshold" ? { ...fact, text } : fact));
  return joinSummaries({ ...part.summary, facts }, { figures, warnings: caveat ? [caveat] : [] });
}

/** Never below theory, since a short record can look calmer than the plant is; nor below what earlier data needed. */
function levelsOf(held: HeldOut, { moments, earlier }: FittedModel, settings: Settings, window: number): Levels {
  const [rate, common] = [settings.falseAlarmRate, earlier?.thresholdFactor ?? 1];
  const ones = Array(held.peak.length).fill(1);
  const kept = { steady: ones, peak: ones, ...earlier?.testFactors, common };
  // An α that is given sets the threshold itself.
  if (!(held.steady[0]?.length > 1) || settings.alpha !== undefined) return kept;
  if (held.peak.length > 0) return sharedLevels(held, { rate, window, rows: moments.count }, kept);
  return { ...kept, common: Math.max(common, singleLevel(held.steady[0], rate, window)) };
}

export async function designCalibratedDetector(
  fitted: FittedModel,
  settings: Settings,
): Promise<CalibratedDetector | undefined> {
  const { fromVarx, calibrated } = recordsDetector(settings) ?? {};
  if (!fromVarx) return undefined;
  const { data, moments, shape, regularisation } = fitted;
  const lasting = calibrated && settings.lasting ? await designLastingTest(fitted, settings) : undefined;
  const sudden = { ...settings, falseAlarmRate: settings.falseAlarmRate - (lasting?.rate ?? 0) };
  const window = settings.window ?? Math.max(1, Math.min(LONGEST_WINDOW, Math.floor(moments.count / FEWEST_WINDOWS)));
  const context = { names: data.names, window, scales: fitted.scaling.scale };
  const modelOf = calibrated ? fitForDetection : fitRegularised;
  const designOn = (some: Moments): Promise<Designed> =>
    fromVarx(modelOf(some, shape, regularisation), context, sudden);

  const part = await designOn(moments);
  const held = await heldOutDecisions(fitted, sudden, window, async (trial) =>
    trial.refit ? designOn(trial.training) : part,
  );
  const { steady, peak, common } = levelsOf(held, fitted, sudden, window);
  const threshold = common * part.threshold;
  const gains = calibrated?.(part.gains, { steady, peak, threshold, lasting: lasting?.gains }) ?? part.gains;
  const count = held.steady[0]?.length ?? 0;
  const warnings = [
    ...shortRecord(count, settings.falseAlarmRate),
    ...unhealthyStretch(
      held.pieces,
      { detector: await createDetector(gains, stageShape(data)), threshold, window },
      fitted,
    ),
  ];
  return {
    gains,
    threshold,
    lasting: lasting?.gains,
    training: { thresholdFactor: common, testFactors: calibrated && { steady, peak }, features: lasting?.features },
    summary: joinSummaries(calibratedSummary(part, common, count, settings), lasting?.summary, { warnings }),
  };
}
