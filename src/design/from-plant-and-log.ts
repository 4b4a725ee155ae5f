/** The route from a plant and a healthy log: the plant is fitted to the log, and its design is calibrated on it. */
import { loadSolver } from "../convex/index.js";
import { InputError } from "../core/errors.js";
import { healthyRange } from "../identify/channel-statistics.js";
import { rowsIn } from "../identify/excerpt.js";
import type { Range } from "../identify/healthy-range.js";
import type { Run } from "../identify/moments.js";
import { fitPlant } from "../identify/plant/fit.js";
import { selectNames, unbrokenRuns } from "../methods/channels.js";
import { type DesignSummary, joinSummaries } from "../methods/summary.js";
import type { RecordLike } from "../records/arrays.js";
import type { StoredReading } from "../records/options.js";
import { faultNames, operatingPoint, type Plant, withFaults } from "../systems/plant.js";
import { partialPlantFrom } from "../systems/plant-file.js";
import type { Design } from "./assemble.js";
import {
  calibratedPlantEstimator,
  type PlantTrial,
  plantTrials,
  withCoveringNoise,
  withWindow,
} from "./calibrate/fitted-plant.js";
import { borneOut } from "./calibrate/promises.js";
import type { Methods } from "./choose-methods.js";
import { fitSummary } from "./describe-fit.js";
import { type FittedModel, fitModel } from "./fit-model.js";
import { plantScaling } from "./from-plant.js";
import { matchLog, usableRuns } from "./plant-log.js";
import type { Settings } from "./settings.js";

type Healthy = RecordLike | readonly RecordLike[];

/** A plant as its log shows it. */
interface LoggedPlant {
  plant: Plant;
  trials: PlantTrial[];
  /** The rows on which promises are tried. */
  runs: Run[];
  range: Range;
  summary: DesignSummary;
  reading?: StoredReading;
}

/** The log's range, as deviations from the plant's operating point. */
function rangeAbout(plant: Plant, { surveys, scaling, moments }: FittedModel): Range {
  const { least, most, centre, whitening, limit } = healthyRange(surveys, scaling, moments);
  const { offset, scale } = scaling;
  const point = operatingPoint(plant);
  const moved = (values: number[]): number[] => values.map((value, c) => value * scale[c] + offset[c] - point[c]);
  const stretched = whitening.map((row) => row.map((value, c) => value / scale[c]));
  return { least: moved(least), most: moved(most), centre: moved(centre), whitening: stretched, limit };
}

export async function loggedPlant(healthy: Healthy, settings: Settings): Promise<LoggedPlant> {
  if (settings.textbook) {
    throw new InputError(
      "--textbook takes a model as exact, so a log has nothing to add. Give the model or the log alone.",
    );
  }
  const { plant: stated, data, validate } = matchLog(partialPlantFrom(settings.model), healthy, settings);
  const feedthrough = stated.D.norm() > 0;
  const alone = await fitModel(data, { ...settings, detector: "varx", feedthrough, validate });
  const frozen = stated.outputs.find((_, i) => alone.regularisation.constant.includes(stated.inputs.length + i));
  if (frozen) {
    throw new InputError(
      `${data.source}: "${frozen}" never moves, so its noise is unknown. Use a log in which that sensor works, or take it out of the plant.`,
    );
  }
  const runs = usableRuns(alone.runs, stated, data.source);
  const validation =
    alone.validation &&
    usableRuns(
      unbrokenRuns(alone.validation).map(({ run }) => run),
      stated,
      alone.validation.source,
    );
  const disturbances = withFaults(stated, selectNames(faultNames(stated), settings.disturbances ?? [], "The plant"));
  const fit = await fitPlant(stated, runs, disturbances, await loadSolver(), settings);
  return {
    plant: fit.plant,
    trials: plantTrials(fit, runs, validation),
    runs: validation ?? runs,
    range: rangeAbout(fit.plant, alone),
    summary: fitSummary(stated, fit, alone, rowsIn(runs)),
    reading: data.records[0].reading,
  };
}

export async function designFromPlantAndLog(
  healthy: Healthy,
  methods: Methods,
  settings: Settings,
): Promise<Design & { reading?: StoredReading }> {
  const { plant, trials, runs, ...found } = await loggedPlant(healthy, settings);
  const { inputs, outputs, sampleTime } = plant;
  const design: Design = { ...found, inputs, outputs, sampleTime, scaling: plantScaling(plant) };
  const designer = methods.detector?.fromPlant;
  if (designer) {
    const windowed = withWindow(plant, settings);
    const covered = await withCoveringNoise(plant, trials, designer, windowed);
    const detector = await designer(covered.plant, windowed);
    design.summary = joinSummaries(design.summary, covered.summary);
    design.detector = { ...detector, summary: await borneOut(detector, plant, runs) };
  }
  const faults = selectNames(faultNames(plant), settings.estimate ?? [], "The plant");
  if (methods.estimator && faults.length > 0) {
    design.estimator = await calibratedPlantEstimator(plant, trials, { method: methods.estimator, faults }, settings);
  }
  return design;
}
