/** The detector and the estimator of a plant that was fitted to a log, calibrated on rows that it was not fitted to. */
import { checkpoint } from "../../core/progress.js";
import { brief, counted, percent } from "../../core/text.js";
import { excerpt, rowsIn } from "../../identify/excerpt.js";
import type { Run, Scaling } from "../../identify/moments.js";
import type { PlantFit } from "../../identify/plant/fit.js";
import { Matrix } from "../../linalg/matrix.js";
import { stageShape } from "../../methods/channels.js";
import type { DesignedDetector } from "../../methods/designed.js";
import type { EstimatorMethod, MethodSettings } from "../../methods/method.js";
import { scopeOf } from "../../methods/parity/choose-window.js";
import { createDetector, type DetectorGains, type EstimatorGains } from "../../methods/registry.js";
import { type DesignSummary, joinSummaries } from "../../methods/summary.js";
import type { Plant } from "../../systems/plant.js";
import type { NamedEstimator } from "../assemble.js";
import { plantScaling } from "../from-plant.js";
import { longEnough } from "../plant-log.js";
import type { Settings } from "../settings.js";
import { calibratedBars, type Errors, errorsOn } from "./error-bars.js";
import { replay } from "./held-out.js";
import { singleLevel } from "./levels.js";
import { shortRecord } from "./warnings.js";

const FOLDS = 4;
/** The factor by which a log of some thousand rows may misjudge R against Q. */
const NOISE_DOUBT = 1.5;
/** Held-out rows that need more than this many times the fitted variances are not like the rest of the log. */
const FAR_FROM_THEORY = 2;

/** A plant that has not seen the rows of `runs` from `from` on. The earlier ones let its filter settle. */
export interface PlantTrial {
  plant: Plant;
  runs: Run[];
  from: number;
}

export function plantTrials(fit: PlantFit, runs: Run[], validation?: Run[]): PlantTrial[] {
  if (validation) return [{ plant: fit.plant, runs: validation, from: 0 }];
  const rows = rowsIn(runs);
  return Array.from({ length: FOLDS }, (_, k) => {
    const [from, to] = [k, k + 1].map((edge) => Math.round((edge * rows) / FOLDS));
    const others = longEnough([...excerpt(runs, 0, from), ...excerpt(runs, to, rows - to)], fit.plant);
    return { plant: fit.refit(others), runs: excerpt(runs, 0, to), from };
  });
}

/**
 * The settings with the window chosen once for all trials. The choice is a step function of the noise, which is only
 * estimated, so a near tie goes to the longer window, which finds the smaller faults.
 */
export function withWindow(plant: Plant, settings: Settings): Settings {
  const windows = [1, NOISE_DOUBT].map(
    (times) => scopeOf({ ...plant, R: Matrix.mul(plant.R, times) }, settings).window,
  );
  return { ...settings, window: Math.max(...windows) };
}

type Designer = (plant: Plant, settings: MethodSettings) => Promise<DesignedDetector<DetectorGains>>;

/** Each decision on the held-out rows, over its threshold. */
async function heldOutRatios(
  { plant, runs, from }: PlantTrial,
  part: DesignedDetector<DetectorGains>,
): Promise<number[]> {
  const detector = await createDetector(part.gains, stageShape(plant));
  const scaling: Scaling = plantScaling(plant);
  const ratios: number[] = [];
  let row = 0;
  for (const run of runs) {
    replay(detector, run, { scaling }, () => {
      const statistic = detector.statistic();
      if (row++ >= from && !Number.isNaN(statistic)) ratios.push(statistic / part.threshold);
    });
  }
  return ratios;
}

/**
 * The plant with Q and R raised until the detector keeps its rate on the held-out rows. That moves the statistic as a
 * higher threshold would, and every figure and score that comes from the plant moves with it.
 */
export async function withCoveringNoise(
  plant: Plant,
  trials: readonly PlantTrial[],
  design: Designer,
  settings: Settings,
): Promise<{ plant: Plant; summary: DesignSummary }> {
  const whole = await design(plant, settings);
  const { window, detector } = whole.summary.figures as { window: number; detector: string };
  const pieces: number[][] = [];
  for (const trial of trials) {
    await checkpoint(settings, "Calibrating the threshold", pieces.length / trials.length);
    pieces.push(await heldOutRatios(trial, trial.plant === plant ? whole : await design(trial.plant, settings)));
  }
  const ratios = Float64Array.from(pieces.flat());
  // BMPM's α sets its threshold, and promises this much for each component.
  const rate = settings.alpha === undefined ? settings.falseAlarmRate : Math.min(0.5, 1 / settings.alpha - 1);
  // Never below theory, since a short log can look calmer than the plant is.
  const level = ratios.length > 1 ? Math.max(1, singleLevel(ratios, rate, window)) : 1;
  // GLR's statistic is a variance, and the others are standard deviations.
  const needed = detector.endsWith("glr") ? level : level ** 2;
  // The log may also have been calm by chance, so one standard error of a variance is added.
  const factor = needed * (1 + Math.sqrt(2 / Math.max(1, ratios.length * plant.outputs.length)));
  const rows = `${counted(ratios.length, "decision")} on ${settings.validate ? "the validation record" : "held-out rows"}`;
  const text = `${factor.toFixed(2)} × the fitted Q and R, for ${percent(rate)} false alarms in ${rows}`;
  const unlike =
    `Rows that the model was not fitted to need ${brief(factor, 2)} times its noise, which hides small faults. The model may lack something, ` +
    "or the log may hold a fault or spikes. Look at it with --report, and leave out what is not healthy with --skip.";
  return {
    plant: { ...plant, Q: Matrix.mul(plant.Q, factor), R: Matrix.mul(plant.R, factor) },
    summary: {
      facts: [{ label: "Calibration", text }],
      warnings: [...shortRecord(ratios.length, rate), ...(factor > FAR_FROM_THEORY ? [unlike] : [])],
      figures: { noiseFactor: factor, heldOutDecisions: ratios.length, falseAlarmRate: rate },
    },
  };
}

export async function calibratedPlantEstimator(
  plant: Plant,
  trials: readonly PlantTrial[],
  { method, faults }: { method: EstimatorMethod<EstimatorGains>; faults: string[] },
  settings: Settings,
): Promise<NamedEstimator> {
  const part = await method.fromPlant(plant, faults, settings);
  const alike = { ...settings, horizon: part.summary.figures.horizon as number, solver: "auto" as const };
  const blocks: Errors[][] = [];
  for (const trial of trials) {
    await checkpoint(settings, "Calibrating the error bars", blocks.length / trials.length);
    const { gains } = trial.plant === plant ? part : await method.fromPlant(trial.plant, faults, alike);
    const runs = excerpt(trial.runs, trial.from, Infinity);
    blocks.push(await errorsOn(runs, gains, stageShape(plant, faults.length), plantScaling(trial.plant)));
  }
  const { calibration, summary } = calibratedBars(blocks, faults);
  return { ...part, faults, calibration, summary: joinSummaries(part.summary, summary) };
}
