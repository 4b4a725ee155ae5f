import type { RecordLike } from "../records/arrays.js";
import type { Plant } from "../systems/plant.js";
import { plantFrom, withFaults } from "../systems/plant.js";
import { assemble, type Design } from "./assemble.js";
import { assignChannels, recordsFrom } from "./channels.js";
import { designFromData } from "./data/design.js";
import { designTextbook } from "./data/textbook.js";
import { designHorizonFromPlant } from "./horizon/design.js";
import { type Monitor, monitorOf } from "./monitor.js";
import { designPlantDetector } from "./plant/detector.js";
import { type DesignOptions, settingsFrom } from "./settings.js";
import { designVibrationDetector } from "./vibration/detector.js";

export async function designMonitor(
  healthy: RecordLike | readonly RecordLike[],
  options: DesignOptions = {},
): Promise<Monitor> {
  const settings = settingsFrom(options);
  const data = assignChannels(recordsFrom(healthy), settings);
  const parts =
    settings.detector === "subspace"
      ? { detector: await designVibrationDetector(data.records, settings) }
      : await (settings.textbook ? designTextbook : designFromData)(data, settings);
  return monitorOf(assemble({ ...data, ...parts }, settings));
}

export async function designMonitorFromPlant(
  model: Parameters<typeof plantFrom>[0],
  options: DesignOptions = {},
): Promise<Monitor> {
  const settings = settingsFrom(options);
  const plant: Plant = plantFrom(model);
  const names =
    typeof settings.estimate === "string" ? settings.estimate.split(",") : (settings.estimate ?? []).map(String);
  const faulty = names.length > 0 ? withFaults(plant, names) : undefined;
  const design: Design = {
    ...plant,
    detector: settings.detector === "none" ? undefined : await designPlantDetector(plant, settings),
    estimator: faulty && {
      ...(await designHorizonFromPlant(faulty, { ...settings, estimator: "nominal" })),
      faults: faulty.faults,
    },
  };
  return monitorOf(assemble(design, settings));
}
