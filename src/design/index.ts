/** The ways to get a monitor. */
import { InputError } from "../core/errors.js";
import type { Control } from "../core/progress.js";
import { assignChannels, commonSampleTime, type HealthyData, recordsFrom } from "../methods/channels.js";
import { designHorizonFromPlant } from "../methods/horizon/design.js";
import { designPlantDetector } from "../methods/parity/design.js";
import { selectNames } from "../methods/parity/reference-faults.js";
import { designVibrationDetector } from "../methods/subspace/design.js";
import { designTrackingFromPlant } from "../methods/tracking/design.js";
import { type Monitor, monitorOf } from "../monitor/monitor.js";
import type { RecordLike } from "../records/arrays.js";
import { pickChannels } from "../records/select.js";
import { faultNames, type Plant, type PlantDescription, plantFrom, withFaults } from "../systems/plant.js";
import { assemble, type DesignedStages, type NamedEstimator } from "./assemble.js";
import { designFromData } from "./from-data.js";
import { type DesignOptions, estimatorOf, refuseIdleOptions, type Settings, settingsFrom } from "./settings.js";
import { designTextbook } from "./textbook.js";

/** One record of healthy operation, or several. */
export type HealthyRecords = RecordLike | readonly RecordLike[];

async function stagesFromData(data: HealthyData, settings: Settings): Promise<DesignedStages> {
  if (settings.detector !== "subspace") return (settings.textbook ? designTextbook : designFromData)(data, settings);
  return { detector: await designVibrationDetector(data.records, settings) };
}

/** Designs a monitor from healthy records. With no options, every channel is watched at a 1% false-alarm rate. */
export async function designMonitor(healthy: HealthyRecords, options: DesignOptions = {}): Promise<Monitor> {
  const settings = settingsFrom(options);
  refuseIdleOptions(settings, "records");
  const data = assignChannels(recordsFrom(healthy), settings);
  return monitorOf(assemble({ ...data, ...(await stagesFromData(data, settings)) }, settings));
}

async function plantEstimator(plant: Plant, settings: Settings): Promise<NamedEstimator | undefined> {
  const named = (spec: Settings["estimate"]): string[] => selectNames(faultNames(plant), spec ?? [], "The plant");
  const [faults, disturbances] = [named(settings.estimate), named(settings.disturbances)];
  if (faults.length === 0) return undefined;
  if (estimatorOf(settings) === "tracking") {
    return { ...(await designTrackingFromPlant(plant, faults, disturbances, settings)), faults };
  }
  if (disturbances.length > 0) {
    throw new InputError(
      "Only the tracking estimator decouples --disturbances. Use it, or list the disturbances under --estimate as well as the faults.",
    );
  }
  return { ...(await designHorizonFromPlant(withFaults(plant, faults), settings)), faults };
}

/** Designs a monitor from a plant model. Its summary says which faults it can see, and how small. */
export async function designMonitorFromPlant(
  model: Plant | PlantDescription,
  options: DesignOptions = {},
): Promise<Monitor> {
  const settings = settingsFrom(options);
  refuseIdleOptions(settings, "plant");
  const plant = plantFrom(model);
  const detector = settings.detector === "none" ? undefined : await designPlantDetector(plant, settings);
  return monitorOf(assemble({ ...plant, detector, estimator: await plantEstimator(plant, settings) }, settings));
}

/**
 * A new monitor that has also learnt from these healthy records, such as those of a new operating point. The earlier
 * records are not needed. Options, order and windows stay; thresholds and error bars are calibrated again, and keep
 * at least their margin over theory.
 */
export async function addHealthyData(
  monitor: Monitor,
  healthy: HealthyRecords,
  control: Control = {},
): Promise<Monitor> {
  const { inputs, outputs, sampleTime, options, scaling, training, estimator, summary } = monitor.toJSON();
  if (!training || !scaling) {
    throw new InputError(
      "This monitor keeps nothing of its healthy data: it came from a plant, --textbook or --detector subspace. " +
        "Design it again from all the records.",
    );
  }
  const { window, horizon } = summary.figures;
  const channels = { inputs, outputs, ignore: undefined, estimate: estimator?.faults };
  const kept = { ...options, ...channels, window, horizon, signal: control.signal, onProgress: control.onProgress };
  const settings = settingsFrom(kept as DesignOptions);
  const records = recordsFrom(healthy).map((record) => pickChannels(record, monitor.channels));
  const data = { ...assignChannels(records, settings), sampleTime: commonSampleTime(records, sampleTime) };
  return monitorOf(
    assemble({ ...data, ...(await designFromData(data, settings, { ...training, scaling })) }, settings),
  );
}
