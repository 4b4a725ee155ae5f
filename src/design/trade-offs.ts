/** Trade-off curves, to choose a design's options by. */

import { InputError } from "../core/errors.js";
import type { Run } from "../identify/moments.js";
import { fitRegularised } from "../identify/regularised.js";
import type { VarxModel } from "../identify/varx-model.js";
import type { HealthyData } from "../methods/channels.js";
import { assignChannels, recordsFrom, selectNames, stageShape, unbrokenRuns } from "../methods/channels.js";
import type { Curve } from "../methods/designed.js";
import type { EstimatorMethod } from "../methods/method.js";
import type { EstimatorGains } from "../methods/registry.js";
import type { Plant } from "../systems/plant.js";
import { faultNames, plantWarnings } from "../systems/plant.js";
import type { PlantDescription } from "../systems/plant-file.js";
import { plantFrom } from "../systems/plant-file.js";
import { simulate } from "../systems/simulate.js";
import { inModelUnits } from "./calibrate/error-bars.js";
import { withCoveringNoise, withWindow } from "./calibrate/fitted-plant.js";
import { rocFromData } from "./calibrate/roc.js";
import type { Methods } from "./choose-methods.js";
import { chooseMethods } from "./choose-methods.js";
import type { EstimatorTrial } from "./estimator-curves.js";
import { measuredCurves } from "./estimator-curves.js";
import { fitModel } from "./fit-model.js";
import { loggedPlant } from "./from-plant-and-log.js";
import { withoutIdleOptions } from "./idle-options.js";
import type { HealthyRecords } from "./index.js";
import type { DesignOptions, Settings } from "./settings.js";
import { settingsFrom } from "./settings.js";
import { textbookModel } from "./textbook.js";

/** Rows of a log, and short simulations of a plant, on which an estimator is measured. */
const MOST_ROWS = 5000;
const SIMULATIONS = 200;

type Tuning = Methods & { settings: Settings; warnings: string[] };
type TunedPlant = { plant: Plant; settings: Settings; warnings: string[] };

/** The settings of `tune`, which traces the estimator if faults are named and the detector if not. */
function tuning(asked: Settings, source: Methods["source"]): Tuning {
  const { detector, estimator, ...route } = chooseMethods(asked, source);
  const methods = { ...route, estimator, detector: estimator ? undefined : detector };
  const unread = "on these curves";
  const ofDetector = estimator ? [...(detector?.options ?? []), "falseAlarmRate", "detector", "validate"] : ["alpha"];
  const idle = [...ofDetector, "onDelay", "offDelay", "gammaZ2", "onlineThreshold"].filter(
    (option) => !(option === "solver" || option === "disturbances" || (option === "detector" && !detector)),
  );
  return {
    ...methods,
    ...withoutIdleOptions(asked, methods, Object.fromEntries(idle.map((option) => [option, unread]))),
  };
}

function withWarnings(curves: Curve[], warnings: string[]): Curve[] {
  return curves.map((curve, i) => (i === 0 && warnings.length > 0 ? { ...curve, warnings } : curve));
}

/** The model, and the healthy runs in its units, as the estimator's design sees them. */
async function estimatorProblem(
  data: HealthyData,
  settings: Settings,
): Promise<{ model: VarxModel; runs: Run[]; units: number[]; scaled: Settings }> {
  if (settings.textbook) {
    const runs = data.records.flatMap(unbrokenRuns).map(({ run }) => run);
    return { model: await textbookModel(data, settings), runs, units: [1], scaled: settings };
  }
  const fitted = await fitModel(data, settings);
  const { moments, shape, regularisation, runs, scaling } = fitted;
  return {
    model: fitRegularised(moments, shape, { ...regularisation, drift: [] }),
    runs: runs.map((run) => run.map((column, i) => column.map((x) => (x - scaling.offset[i]) / scaling.scale[i]))),
    ...inModelUnits(fitted, settings),
  };
}

async function estimatorCurves(
  data: HealthyData,
  method: EstimatorMethod<EstimatorGains>,
  settings: Settings,
): Promise<Curve[]> {
  const { model, runs, units, scaled } = await estimatorProblem(data, settings);
  if (method.curves) return method.curves(model, data.faults, runs, scaled);
  const share = Math.min(1, MOST_ROWS / runs.reduce((sum, run) => sum + run[0].length, 0));
  // An actuator that gives 1 too much was asked for 1 less than the plant got.
  const shift = (channel: number): number =>
    data.faults.some((fault) => fault.channel === channel) ? (channel < model.inputs ? -1 : 1) : 0;
  const faulty = runs
    .slice(0, Math.ceil(share * runs.length))
    .map((run) => run.map((column, i) => column.subarray(0, MOST_ROWS).map((x) => x + shift(i))));
  return measuredCurves(
    {
      method,
      design: (changed) => method.fromVarx(model, data.faults, changed),
      shape: stageShape(data, data.faults.length),
      faulty: () => faulty,
      size: settings.textbook ? "1" : "1 standard deviation",
      unit: units.length === 1 ? units[0] : undefined,
    },
    scaled,
  );
}

/**
 * With `estimate`: an estimator's bias, variance and RMSE. Wan's `offline`, the default here, is traced against γ_f²
 * and γ_z²; `tracking` and `nominal` against their horizon. Without: the detector's ROC curves, for sensor steps added
 * to the healthy data. With `model`, the curves of `tradeOffsFromPlant` for that plant, once it is fitted to them.
 */
export async function tradeOffs(healthy: HealthyRecords, options: DesignOptions = {}): Promise<Curve[]> {
  if (options.model !== undefined) return plantCurves(options, "records", (chosen) => fittedFor(healthy, chosen));
  const usual = options.estimate === undefined ? undefined : "offline";
  const { settings, warnings, detector, estimator } = tuning(
    settingsFrom({ ...options, estimator: options.estimator ?? usual }),
    "records",
  );
  if (!estimator && (settings.textbook || !detector?.fromVarx)) {
    throw new InputError(
      `There are no curves for the ${settings.textbook ? "textbook" : detector?.name} detector on records. Name faults with --estimate, or use --detector auto.`,
    );
  }
  const data = assignChannels(recordsFrom(healthy), settings);
  if (!estimator) return withWarnings(await rocFromData(await fitModel(data, settings), settings), warnings);
  if (estimator.name === "online") {
    warnings.push(
      "The online estimator's gain changes at each sample. These curves are of the offline gain, which has the same bound γ_f².",
    );
  }
  return withWarnings(await estimatorCurves(data, estimator, settings), warnings);
}

/**
 * The ROC curves of the detector that `designMonitorFromPlant` gives with these options; or, with `estimate` and
 * `estimator`, that estimator's errors against its horizon.
 */
export async function tradeOffsFromPlant(
  model: Plant | PlantDescription,
  options: DesignOptions = {},
): Promise<Curve[]> {
  const plant = plantFrom(model);
  return plantCurves(options, "plant", async ({ settings }) => ({ plant, settings, warnings: plantWarnings(plant) }));
}

/** The plant as the design would fit it, with the noise that its detector would be calibrated to. */
async function fittedFor(healthy: HealthyRecords, { settings, detector }: Tuning): Promise<TunedPlant> {
  const { plant, trials, summary } = await loggedPlant(healthy, settings);
  if (!detector?.fromPlant) return { plant, settings, warnings: summary.warnings };
  const windowed = withWindow(plant, settings);
  const covered = await withCoveringNoise(plant, trials, detector.fromPlant, windowed);
  return { plant: covered.plant, settings: windowed, warnings: [...summary.warnings, ...covered.summary.warnings] };
}

async function plantCurves(
  options: DesignOptions,
  given: Methods["source"],
  plantFor: (chosen: Tuning) => Promise<TunedPlant>,
): Promise<Curve[]> {
  const asked = settingsFrom(options);
  const tracesDetector = asked.estimate !== undefined && asked.estimator === undefined && asked.detector !== "none";
  const chosen = tuning(tracesDetector ? { ...asked, estimate: undefined } : asked, given);
  const { detector, estimator } = chosen;
  const { settings, ...found } = await plantFor(chosen);
  // Gains act on deviations, so the curves are the same at any operating point.
  const plant = { ...found.plant, u0: undefined, y0: undefined };
  const warnings = [...chosen.warnings, ...found.warnings];
  if (tracesDetector)
    warnings.push("--estimate has no effect on a plant's ROC curves. Add --estimator for that estimator's curves.");
  if (!estimator) return withWarnings((await detector?.curvesFromPlant?.(plant, settings)) ?? [], warnings);
  const names = selectNames(faultNames(plant), settings.estimate ?? [], "The plant");
  const faults = names.map((fault) => ({ fault, size: 1 }));
  const trial: EstimatorTrial = {
    method: estimator,
    design: (changed) => estimator.fromPlant(plant, names, changed),
    shape: stageShape(plant, names.length),
    // Each run is one horizon long, so that an unstable plant has no time to overflow.
    faulty: (samples) =>
      Array.from({ length: SIMULATIONS }, (_, k) => simulate(plant, { samples, faults, seed: k + 1 }).columns),
    size: "1",
    unit: 1,
  };
  return withWarnings(await measuredCurves(trial, settings), warnings);
}
