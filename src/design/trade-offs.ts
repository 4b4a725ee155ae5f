/** Trade-off curves, to choose a design's options by. */
import { InputError } from "../core/errors.js";
import { fitRegularised } from "../identify/regularised.js";
import { assignChannels, recordsFrom, unbrokenRuns } from "../methods/channels.js";
import type { Curve } from "../methods/designed.js";
import { horizonCurves } from "../methods/horizon/design.js";
import { plantCurves } from "../methods/parity/design.js";
import { type Plant, type PlantDescription, plantFrom } from "../systems/plant.js";
import { rocFromData } from "./calibrate/roc.js";
import { fitModel } from "./fit-model.js";
import type { HealthyRecords } from "./index.js";
import { type DesignOptions, refuseIdleOptions, settingsFrom } from "./settings.js";
import { textbookModel } from "./textbook.js";

/**
 * With `estimate`: the bias, variance and RMSE of Wan's offline estimator against γ_f² and γ_z².
 * Without: the detector's ROC curves, for sensor steps added to the healthy data.
 */
export async function tradeOffs(healthy: HealthyRecords, options: DesignOptions = {}): Promise<Curve[]> {
  const settings = settingsFrom({ ...options, estimator: "offline" });
  refuseIdleOptions(settings, "records");
  if (settings.detector === "subspace" || (settings.textbook && settings.estimate === undefined)) {
    throw new InputError(
      "There are no curves for the subspace or textbook detectors on records. Name faults with --estimate, or use --detector auto.",
    );
  }
  const data = assignChannels(recordsFrom(healthy), settings);
  if (settings.textbook) {
    const runs = data.records.flatMap(unbrokenRuns).map(({ run }) => run);
    return horizonCurves(await textbookModel(data, settings), data.faults, runs, settings);
  }
  const fitted = await fitModel(data, settings);
  if (data.faults.length === 0) {
    const curves = await rocFromData(fitted, settings);
    if (curves.length > 0) return curves;
    throw new InputError(
      `${data.source} is too short to hold out a whole window. Use a longer record or a shorter --window.`,
    );
  }
  const { moments, shape, regularisation, runs, scaling } = fitted;
  const scaled = runs.map((run) =>
    run.map((column, i) => column.map((x) => (x - scaling.offset[i]) / scaling.scale[i])),
  );
  return horizonCurves(fitRegularised(moments, shape, { ...regularisation, drift: [] }), data.faults, scaled, settings);
}

/** The ROC curves of the detector that `designMonitorFromPlant` gives with these options. */
export async function tradeOffsFromPlant(
  plant: Plant | PlantDescription,
  options: DesignOptions = {},
): Promise<Curve[]> {
  const settings = settingsFrom(options);
  refuseIdleOptions(settings, "plant");
  return plantCurves(plantFrom(plant), settings);
}
