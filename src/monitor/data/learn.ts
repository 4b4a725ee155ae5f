/** From healthy records to a regularised model, and to the folds on which everything else is calibrated. */
import { InputError } from "../../core/errors.js";
import { DRIFT_ORDER, driftDirections } from "../../identify/drift.js";
import { equationCount, type Fold, makeFolds, mergeFolds, totalMoments, truncateFolds } from "../../identify/folds.js";
import { combineMoments, type Moments, type Run, type Scaling } from "../../identify/moments.js";
import { chooseOrder, highestOrder } from "../../identify/order.js";
import type { Regularisation } from "../../identify/regularised.js";
import { requireIdentifiable } from "../../identify/varx.js";
import { regressorCount, type VarxShape } from "../../identify/varx-model.js";
import { type HealthyData, type LocatedRun, unbrokenRuns } from "../channels.js";
import type { Settings } from "../settings.js";
import { isRobust } from "./detector-choice.js";
import { type ChannelSurvey, isConstant, mergeSurveys, noiseFloorOf, scalingOf, surveyChannels } from "./survey.js";
import { earlierDrift, earlierMoments, type Training } from "./training.js";

/** Folds for thresholds; and the fewer, longer ones for choosing the order. */
const [FOLDS, COARSE_FOLDS] = [10, 5];
/** Fewer equations than this say nothing of a plant, whatever its size. */
const FEWEST_EQUATIONS = 20;

export interface Learning {
  data: HealthyData;
  runs: Run[];
  /** Where each run begins, for messages. */
  places: LocatedRun[];
  surveys: ChannelSurvey[];
  scaling: Scaling;
  shape: VarxShape;
  regularisation: Regularisation;
  /** Of the records given now. */
  folds: Fold[];
  /** Of those and of all that the monitor learnt before. */
  moments: Moments;
  earlier?: Training;
}

function requireEnough(data: HealthyData, runs: readonly Run[], shape: VarxShape, known: number): void {
  const empty = data.names.find((_, i) => data.records.every((record) => record.columns[i].every(Number.isNaN)));
  if (empty) throw new InputError(`${data.source}: channel "${empty}" has no good value. Leave it out with --ignore.`);
  const equations = equationCount(runs, shape.past);
  // Cross-validation fits on four fifths.
  requireIdentifiable(shape, known + equations, data.source, COARSE_FOLDS / (COARSE_FOLDS - 1));
  if (equations >= FEWEST_EQUATIONS) return;
  throw new InputError(
    `${data.source} is too short: it gives ${equations} usable samples, and at least ${FEWEST_EQUATIONS} are needed. ` +
      "A few hundred give a useful monitor.",
  );
}

/** `earlier` is what a monitor kept of its data; its order and ridge are then kept too. */
export async function learn(data: HealthyData, settings: Settings, earlier?: Training): Promise<Learning> {
  const places = data.records.flatMap(unbrokenRuns);
  const runs = places.map((place) => place.run);
  const [inputs, outputs] = [data.inputs.length, data.outputs.length];
  const equations = (past: number): number => equationCount(runs, past);
  const fixedOrder = earlier?.past ?? settings.past;
  const widest: VarxShape = {
    inputs,
    outputs,
    past: fixedOrder ?? highestOrder(inputs + outputs, equations),
    feedthrough: settings.feedthrough,
  };
  requireEnough(data, runs, widest, earlier?.count ?? 0);

  const surveys = surveyChannels(runs).map((survey, i) =>
    earlier ? mergeSurveys(earlier.surveys[i], survey) : survey,
  );
  const scaling = scalingOf(surveys);
  if (!scaling.scale.every((scale) => scale > 0 && scale < Infinity)) {
    const name = data.names[scaling.scale.findIndex((scale) => !(scale > 0 && scale < Infinity))];
    throw new InputError(
      `${data.source}: the values of "${name}" are too large or small to square. Rescale that channel.`,
    );
  }
  const foldCount = regressorCount(widest) > 1500 ? COARSE_FOLDS : FOLDS;
  const wide = await makeFolds(runs, widest.past, scaling, foldCount, settings);

  const base: Regularisation = {
    ridge: 0,
    constant: surveys.flatMap((survey, i) => (isConstant(survey) ? [i] : [])),
    drift: earlier ? earlierDrift(earlier, scaling) : [],
    noiseFloor: surveys.slice(inputs).map(noiseFloorOf),
  };
  // With inputs, a drifting output may be explained by them; the robust test already allows for levels it has not seen.
  if (!earlier && inputs === 0 && !isRobust(settings, inputs)) {
    const short = truncateFolds(wide, Math.min(widest.past, DRIFT_ORDER));
    base.drift = driftDirections(
      totalMoments(short),
      mergeFolds(short, 4).map((fold) => fold.moments),
    );
  }
  const { past, ridge } =
    earlier ?? (await chooseOrder(mergeFolds(wide, COARSE_FOLDS), widest, base, fixedOrder !== undefined, settings));

  // A lower order can use more of a short or broken record; on a long one, a second pass would gain nothing.
  const worthRefolding = equations(past) > 1.001 * equations(widest.past);
  const folds = worthRefolding ? await makeFolds(runs, past, scaling, foldCount, settings) : truncateFolds(wide, past);
  const fresh = totalMoments(folds);
  const moments = earlier ? combineMoments(fresh, earlierMoments(earlier, scaling)) : fresh;
  const [shape, regularisation] = [
    { ...widest, past },
    { ...base, ridge },
  ];
  return { data, runs, places, surveys, scaling, shape, regularisation, folds, moments, earlier };
}
