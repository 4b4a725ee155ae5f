/** From healthy records to a regularised model, and to the folds on which everything else is calibrated. */

import { InputError } from "../core/errors.js";
import {
  type ChannelStatistics,
  channelStatistics,
  isConstant,
  mergeStatistics,
  noiseFloorOf,
  scalingOf,
} from "../identify/channel-statistics.js";
import { DRIFT_ORDER, driftDirections } from "../identify/drift.js";
import { equationCount, type Fold, makeFolds, mergeFolds, totalMoments, truncateFolds } from "../identify/folds.js";
import { combineMoments, type Moments, type Run, rescaleMoments, type Scaling } from "../identify/moments.js";
import { chooseOrder, highestOrder, usableRidges } from "../identify/order.js";
import { type Regularisation, restingOffset } from "../identify/regularised.js";
import { earlierDrift, earlierMoments, type StoredTraining } from "../identify/stored-training.js";
import { regressorCount, type VarxShape } from "../identify/varx-model.js";
import { type HealthyData, type LocatedRun, unbrokenRuns } from "../methods/channels.js";
import { recordsDetector } from "./choose-methods.js";
import { inputWarnings, patchyChannel, requireEnough } from "./data-checks.js";
import type { Settings } from "./settings.js";

/** Folds for thresholds; and the fewer, longer ones for choosing the order. */
const [FOLDS, COARSE_FOLDS] = [10, 5];
/** A model with more regressors than this makes do with the coarse folds, to save memory. */
const MANY_REGRESSORS = 1500;

export interface FittedModel {
  data: HealthyData;
  runs: Run[];
  /** Where each run begins, for messages. */
  places: LocatedRun[];
  surveys: ChannelStatistics[];
  scaling: Scaling;
  shape: VarxShape;
  regularisation: Regularisation;
  /** Of the records given now. */
  folds: Fold[];
  /** Of those and of all that the monitor learnt before. */
  moments: Moments;
  earlier?: StoredTraining;
  warnings: string[];
}

function checkedScaling(surveys: readonly ChannelStatistics[], { names, source }: HealthyData): Scaling {
  const scaling = scalingOf(surveys);
  const lost = scaling.scale.findIndex((scale) => !(scale > 0 && scale < Infinity));
  if (lost < 0) return scaling;
  throw new InputError(
    `${source}: the values of "${names[lost]}" are too large or small to square. Rescale that channel.`,
  );
}

function withEarlier(folds: readonly Fold[], scaling: Scaling, earlier?: StoredTraining): Moments {
  return earlier ? combineMoments(totalMoments(folds), earlierMoments(earlier, scaling)) : totalMoments(folds);
}

/** The folds and their scaling, once each channel's offset has moved by `by` scaled units. */
function shifted(
  folds: readonly Fold[],
  { offset, scale }: Scaling,
  by: number[],
): { folds: Fold[]; scaling: Scaling } {
  const change = { offset: by, scale: by.map(() => 1) };
  return {
    folds: folds.map((fold) => ({ ...fold, moments: rescaleMoments(fold.moments, change) })),
    scaling: { offset: offset.map((value, i) => value + by[i] * scale[i]), scale },
  };
}

function driftOf(folds: readonly Fold[]): number[][] {
  const short = truncateFolds(folds, Math.min(folds[0].moments.past, DRIFT_ORDER));
  return driftDirections(
    totalMoments(short),
    mergeFolds(short, 4).map((fold) => fold.moments),
  );
}

/** `earlier` is what a monitor kept of its data; its order, ridge and drift are then kept too. */
export async function fitModel(data: HealthyData, settings: Settings, earlier?: StoredTraining): Promise<FittedModel> {
  const places = data.records.flatMap(unbrokenRuns);
  const runs = places.map((place) => place.run);
  const [inputs, outputs] = [data.inputs.length, data.outputs.length];
  const equations = (past: number): number => equationCount(runs, past);
  const fixedOrder = earlier?.past ?? settings.past;
  const widest = {
    inputs,
    outputs,
    past: fixedOrder ?? highestOrder(inputs + outputs, equations),
    feedthrough: settings.feedthrough,
  };
  requireEnough(data, runs, widest, earlier?.count ?? 0);

  const surveys = channelStatistics(runs).map((survey, i) =>
    earlier ? mergeStatistics(earlier.surveys[i], survey) : survey,
  );
  const standard = checkedScaling(surveys, data);
  const foldCount = regressorCount(widest) > MANY_REGRESSORS ? COARSE_FOLDS : FOLDS;
  const centred = await makeFolds(runs, widest.past, standard, foldCount, settings);
  const all = withEarlier(centred, standard, earlier);
  // With inputs, a drifting output may be explained by them; the robust test already allows for levels it has not seen.
  const mayDrift = inputs === 0 && !recordsDetector(settings)?.allowsForModelError;
  const base: Regularisation = {
    ridge: usableRidges(all.count)[0],
    constant: surveys.flatMap((survey, i) => (isConstant(survey) ? [i] : [])),
    drift: earlier ? earlierDrift(earlier, standard) : mayDrift ? driftOf(centred) : [],
    noiseFloor: surveys.slice(inputs).map(noiseFloorOf),
  };
  const { folds: wide, scaling } = shifted(centred, standard, restingOffset(all, widest, base));
  const { past, ridge } =
    earlier ?? (await chooseOrder(mergeFolds(wide, COARSE_FOLDS), widest, base, fixedOrder !== undefined, settings));

  // A lower order can use more of a short or broken record; on a long one, a second pass would gain nothing.
  const worthRefolding = equations(past) > 1.001 * equations(widest.past);
  const folds = worthRefolding ? await makeFolds(runs, past, scaling, foldCount, settings) : truncateFolds(wide, past);
  const [shape, regularisation] = [
    { ...widest, past },
    { ...base, ridge },
  ];
  const warnings = [...patchyChannel(data), ...inputWarnings(all, shape, regularisation, data.names)];
  const moments = withEarlier(folds, scaling, earlier);
  return { data, runs, places, surveys, scaling, shape, regularisation, folds, moments, earlier, warnings };
}
