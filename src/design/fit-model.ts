import type { DeadTime } from "../identify/dead-time.js";
import { actsAtOnce, deadTimes } from "../identify/dead-time.js";
import { isAffordable, ordersToTry } from "../identify/order.js";
import { fitRegularised } from "../identify/regularised.js";
import type { PreparedData } from "./prepare.js";
import { prepare } from "./prepare.js";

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
import { chooseOrder, usableRidges } from "../identify/order.js";
import { type Regularisation, restingOffset } from "../identify/regularised.js";
import { earlierDrift, earlierMoments, type StoredTraining } from "../identify/stored-training.js";
import { regressorCount, type VarxShape } from "../identify/varx-model.js";
import { type HealthyData, type LocatedRun, unbrokenRuns } from "../methods/channels.js";
import { recordsDetector } from "./choose-methods.js";
import { inputWarnings, patchyChannel, requireEnough } from "./data-checks.js";
import type { Settings } from "./settings.js";

/** Folds for thresholds, and the fewer, longer ones for choosing the order. */
const FOLDS = 10;
const COARSE_FOLDS = 5;
/** A model with more regressors than this makes do with the coarse folds, to save memory. */
const MANY_REGRESSORS = 1500;

/** A dead time raises the order to itself and this many lags more, if that makes no more regressors than this. */
const LAGS_AFTER_DEAD_TIME = 3;
const MOST_DELAYED_REGRESSORS = 800;
/** Those lags must lower the held-out log det Σe by this much: a tenth of one output's variance. */
const DEAD_TIME_GAIN = 0.1;

export interface FittedModel extends PreparedData {
  /** The dead time that set the order. */
  deadTime?: DeadTime;
  /** Directions in which the data drift, whether or not the model is made to follow them. */
  drift: number[][];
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
  /** Those of the warnings that are about the rows, whatever is fitted to them. */
  dataWarnings: string[];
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

/** The order that reaches the longest dead time which the record can afford, if held-out data bear it out. */
async function reachDeadTime(
  {
    data,
    runs,
    scaling,
    shape,
    regularisation,
    moments,
  }: Pick<FittedModel, "data" | "runs" | "scaling" | "shape" | "regularisation" | "moments">,
  settings: Settings,
): Promise<{ longer?: { past: number; ridge: number; deadTime: DeadTime }; warnings: string[] }> {
  const model = fitRegularised(moments, shape, regularisation);
  const found = deadTimes(runs, model, scaling);
  const orderFor = ({ samples }: DeadTime): number => samples + LAGS_AFTER_DEAD_TIME;
  const equations = (past: number): number => equationCount(runs, past);
  const deadTime = found.find((one) =>
    isAffordable(orderFor(one), data.names.length, equations, MOST_DELAYED_REGRESSORS),
  );
  // An input that acts at once, and correlates again later, is more likely on a cycle than delayed.
  const missed = found.find(
    ({ from, samples }) =>
      from < shape.inputs && samples > (deadTime?.samples ?? 0) && !actsAtOnce(moments, from, shape.inputs),
  );
  const warnings = [missed ?? []]
    .flat()
    .map(
      (one) =>
        `"${data.names[one.from]}" seems to act on "${data.names[one.to]}" after ${one.samples} samples, which takes more lags than ` +
        `this log can fit. Faults there will be hard to see. Use a longer log or fewer channels, or set --past ${orderFor(one)}.`,
    );
  if (!deadTime) return { warnings };
  const widest = { ...shape, past: orderFor(deadTime) };
  const folds = await makeFolds(runs, widest.past, scaling, COARSE_FOLDS, settings);
  const { past, ridge } = await chooseOrder(
    folds,
    [shape.past, widest.past],
    widest,
    regularisation,
    settings,
    DEAD_TIME_GAIN,
  );
  return { longer: past > shape.past ? { past, ridge, deadTime } : undefined, warnings };
}

/** `earlier` is what a monitor kept of its data; its order, ridge, drift and angles are then kept too. */
export async function fitModel(
  logged: HealthyData,
  settings: Settings,
  earlier?: StoredTraining,
): Promise<FittedModel> {
  const prepared = prepare(logged, settings, earlier?.sensors);
  const { data } = prepared;
  const places = data.records.flatMap(unbrokenRuns);
  const runs = places.map((place) => place.run);
  const [inputs, outputs] = [data.inputs.length, data.outputs.length];
  const equations = (past: number): number => equationCount(runs, past);
  const fixedOrder = earlier?.past ?? settings.past;
  const orders = fixedOrder === undefined ? ordersToTry(inputs + outputs, equations) : [fixedOrder];
  const widest = { inputs, outputs, past: Math.max(...orders), feedthrough: settings.feedthrough };
  requireEnough(data, runs, widest, earlier?.count ?? 0);

  const surveys = channelStatistics(runs).map((survey, i) =>
    earlier ? mergeStatistics(earlier.surveys[i], survey) : survey,
  );
  const standard = checkedScaling(surveys, data);
  const foldCount = regressorCount(widest) > MANY_REGRESSORS ? COARSE_FOLDS : FOLDS;
  const centred = await makeFolds(runs, widest.past, standard, foldCount, settings);
  const all = withEarlier(centred, standard, earlier);
  const drift = earlier ? earlierDrift(earlier, standard) : driftOf(centred);
  // With inputs, a drifting output may be explained by them; the robust test already allows for levels it has not seen.
  const mayDrift = inputs === 0 && !recordsDetector(settings)?.allowsForModelError;
  const base: Regularisation = {
    ridge: usableRidges(all.count)[0],
    constant: surveys.flatMap((survey, i) => (isConstant(survey) ? [i] : [])),
    drift: mayDrift ? drift : [],
    noiseFloor: surveys.slice(inputs).map(noiseFloorOf),
  };

  const { folds: wide, scaling } = shifted(centred, standard, restingOffset(all, widest, base));
  const modelFor = async ({
    past,
    ridge,
  }: {
    past: number;
    ridge: number;
  }): Promise<Pick<FittedModel, "folds" | "shape" | "regularisation" | "moments">> => {
    // A lower order can use more of a short or broken record; on a long one, a second pass would gain nothing.
    const refolds = past > widest.past || equations(past) > 1.001 * equations(widest.past);
    const folds = refolds ? await makeFolds(runs, past, scaling, foldCount, settings) : truncateFolds(wide, past);
    return {
      folds,
      shape: { ...widest, past },
      regularisation: { ...base, ridge },
      moments: withEarlier(folds, scaling, earlier),
    };
  };
  const usual = await modelFor(
    earlier ?? (await chooseOrder(mergeFolds(wide, COARSE_FOLDS), orders, widest, base, settings)),
  );
  const delayed =
    fixedOrder === undefined ? await reachDeadTime({ data, runs, scaling, ...usual }, settings) : undefined;
  const model = delayed?.longer ? await modelFor(delayed.longer) : usual;
  const dataWarnings = [...prepared.warnings, ...patchyChannel(data)];
  const warnings = [
    ...dataWarnings,
    ...inputWarnings(all, usual.shape, usual.regularisation, data.names),
    ...(delayed?.warnings ?? []),
  ];
  return {
    ...prepared,
    ...model,
    runs,
    places,
    surveys,
    scaling,
    drift,
    deadTime: delayed?.longer?.deadTime,
    earlier,
    warnings,
    dataWarnings,
  };
}
