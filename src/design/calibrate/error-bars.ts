import type { LastingGains } from "../../methods/lasting/gains.js";
import type { EstimatorMethod } from "../../methods/method.js";

/** The estimator for healthy data, with its error bars calibrated on samples that it was not fitted to. */

import { ComputationError, InputError } from "../../core/errors.js";
import { checkpoint } from "../../core/progress.js";
import type { StageShape } from "../../core/stage.js";
import { brief } from "../../core/text.js";
import type { Moments, Run, Scaling } from "../../identify/moments.js";
import { fitRegularised } from "../../identify/regularised.js";
import type { VarxModel } from "../../identify/varx-model.js";
import type { ChannelFault } from "../../methods/channels.js";
import { stageShape } from "../../methods/channels.js";
import { createEstimator, type EstimatorGains } from "../../methods/registry.js";
import { type DesignSummary, joinSummaries } from "../../methods/summary.js";
import { priorSizes } from "../../methods/tracking/design.js";
import { median, quantile, rootMeanSquare } from "../../stats/summary.js";
import type { NamedEstimator } from "../assemble.js";
import { chosenEstimator } from "../choose-methods.js";
import type { FittedModel } from "../fit-model.js";
import type { Settings } from "../settings.js";
import { replay, type Trial, trialsOf } from "./held-out.js";

/** A normal error exceeds this many standard deviations one time in twenty. */
const NORMAL_95 = 1.96;
/** Fewer held-out estimates than this cannot calibrate an error bar. */
const FEWEST_ESTIMATES = 30;

/** A relation corrects an estimate only if that leaves less than this share of its error on the healthy data. */
const WORTH_INFORMING = 0.9;

/** One fault's estimates and error bars on healthy samples, where the truth is zero. */
export interface Errors {
  errors: number[];
  bars: number[];
}

export async function errorsOn(
  runs: readonly Run[],
  gains: EstimatorGains,
  shape: StageShape,
  scaling: Scaling,
): Promise<Errors[]> {
  const estimator = await createEstimator(gains, shape);
  const [estimate, sd] = [new Float64Array(shape.faults), new Float64Array(shape.faults)];
  const found = Array.from(estimate, () => ({ errors: [] as number[], bars: [] as number[] }));
  for (const run of runs) {
    replay(estimator, run, { scaling }, () => {
      if (!estimator.read(estimate, sd)) return;
      for (const [j, { errors, bars }] of found.entries()) {
        errors.push(estimate[j]);
        bars.push(sd[j]);
      }
    });
  }
  return found;
}

function trialErrors({ pieces }: Trial, gains: EstimatorGains, { data, scaling }: FittedModel): Promise<Errors[]> {
  return errorsOn(
    pieces.map(({ run }) => run),
    gains,
    stageShape(data, data.faults.length),
    scaling,
  );
}

/**
 * The factor that makes 95% intervals cover the held-out errors, and never narrows them. Model error changes slowly,
 * so a block holds few independent errors; the worst block is the fair guide to the next stretch of time.
 */
function widening(blocks: readonly Errors[]): number {
  const scores = blocks
    .map(({ errors, bars }) => errors.map((error, i) => Math.abs(error) / bars[i]))
    .filter((block) => block.length > 0);
  if (scores.length === 0) return 1;
  return Math.max(1, quantile(scores.flat(), 0.95) / NORMAL_95, ...scores.map(rootMeanSquare));
}

/** What to multiply each fault's error bar by, from held-out blocks: no less than `least`. `units` are the user's. */
export function calibratedBars(
  blocks: readonly Errors[][],
  faults: readonly string[],
  units: readonly number[] = [],
  least: readonly number[] = [],
): { calibration: number[]; summary: Partial<DesignSummary> } {
  const byFault = faults.map((_, j) => blocks.map((block) => block[j]));
  const calibration = byFault.map((found, j) => Math.max(least[j] ?? 1, widening(found)));
  const bars = byFault.map((found) => found.flatMap((block) => block.bars));
  const typical = bars.map((values, j) => median(values) * calibration[j] * (units[j] ?? 1));
  const facts = faults.map((name, j) => ({
    label: "Error bar",
    text: `${name}: typically ±${brief(typical[j], 2)} (1 sd), which is ${calibration[j].toFixed(2)} × theory after ${bars[j].length} held-out estimates`,
  }));
  const uncalibrated =
    "The healthy record is too short to calibrate the error bars, so they may be too narrow. Use a longer one, or a shorter --horizon.";
  if (bars[0].length < FEWEST_ESTIMATES) return { calibration, summary: { warnings: [uncalibrated] } };
  return { calibration, summary: { facts, figures: { errorBars: typical, errorBarFactors: calibration } } };
}

/** The gains with those of the lasting test's relations that clearly lessen their errors. */
async function informedGains(
  gains: EstimatorGains,
  lasting: LastingGains,
  tried: readonly [Trial, EstimatorGains][],
  byFault: readonly Errors[][],
  fitted: FittedModel,
  { informed }: EstimatorMethod<EstimatorGains>,
): Promise<EstimatorGains> {
  const { faults, inputs } = fitted.data;
  if (!informed || faults.every(({ channel }) => channel < inputs.length)) return gains;
  const scores = byFault.map(
    (found) => rootMeanSquare(found.flatMap(({ errors, bars }) => errors.map((error, i) => error / bars[i]))) || 1,
  );
  const blocks: Errors[][] = [];
  for (const [trial, some] of tried)
    blocks.push(await trialErrors(trial, informed(some, lasting, faults, scores), fitted));
  const size = (found: readonly Errors[]): number => rootMeanSquare(found.flatMap(({ errors }) => errors));
  const helped = faults.filter((_, j) => size(blocks.map((block) => block[j])) < WORTH_INFORMING * size(byFault[j]));
  const relations = lasting.relations.filter(({ channel }) => helped.some((fault) => fault.channel === channel));
  return informed(gains, { ...lasting, relations }, faults, scores);
}

/** The user's units per unit of the model, for each fault, and the settings with their sizes in the model's. */
export function inModelUnits(
  { data, scaling }: FittedModel,
  settings: Settings,
): { units: number[]; scaled: Settings } {
  const units = data.faults.map(({ channel }) => scaling.scale[channel]);
  const scaled = { ...settings, faultSize: priorSizes(settings, units.length)?.map((size, j) => size / units[j]) };
  return { units, scaled };
}

export async function designCalibratedEstimator(
  fitted: FittedModel,
  settings: Settings,
  lasting?: LastingGains,
): Promise<NamedEstimator> {
  const { data, shape, regularisation, earlier } = fitted;
  const dead = data.faults.find(({ channel }) => channel < shape.inputs && regularisation.constant.includes(channel));
  if (dead) {
    throw new InputError(
      `${data.source}: poor excitation of input "${dead.name}": it is dead, so its effect is unknown and its fault cannot be estimated. ` +
        "Log the plant while that input moves.",
    );
  }
  const { units, scaled } = inModelUnits(fitted, settings);
  // A level along a drift direction is as good a guess as any; calibration says how poor it is.
  const modelOf = (moments: Moments): VarxModel => fitRegularised(moments, shape, { ...regularisation, drift: [] });
  const method = chosenEstimator(settings);
  const part = await method.fromVarx(modelOf(fitted.moments), data.faults, scaled);

  const { folds, samples } = method.effort;
  const blocks: Errors[][] = [];
  const tried: [Trial, EstimatorGains][] = [];
  for (const [i, trial] of trialsOf(fitted, folds, samples).entries()) {
    await checkpoint(settings, "Calibrating the error bars", i / folds);
    const gains = trial.refit ? await redesign(() => modelOf(trial.training), data.faults, scaled) : part.gains;
    if (!gains) continue;
    tried.push([trial, gains]);
    blocks.push(await trialErrors(trial, gains, fitted));
  }
  const byFault = data.faults.map((_, j) => blocks.map((block) => block[j]));
  const faults = data.faults.map((fault) => fault.name);
  const { calibration, summary } = calibratedBars(blocks, faults, units, earlier?.errorBarFactors);
  const gains = lasting ? await informedGains(part.gains, lasting, tried, byFault, fitted, method) : part.gains;
  return { ...part, gains, faults, units, calibration, summary: joinSummaries(part.summary, summary) };
}

/** The design on part of the data, or nothing if that part is too poor for one. Bounds on γ may be infeasible there. */
async function redesign(
  modelOf: () => VarxModel,
  faults: readonly ChannelFault[],
  settings: Settings,
): Promise<EstimatorGains | undefined> {
  for (const bounds of [{}, { gammaF2: undefined, gammaZ2: undefined }]) {
    try {
      return (await chosenEstimator(settings).fromVarx(modelOf(), faults, { ...settings, ...bounds, trial: true }))
        .gains;
    } catch (error) {
      if (!(error instanceof InputError || error instanceof ComputationError)) throw error;
    }
  }
  return undefined;
}
