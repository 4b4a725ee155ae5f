/** The ways to get a monitor. */

import { InputError } from "../core/errors.js";
import type { Control } from "../core/progress.js";
import { unknownKeys } from "../core/text.js";
import { assignChannels, commonSampleTime, recordsFrom } from "../methods/channels.js";
import { type Monitor, monitorOf } from "../monitor/monitor.js";
import type { RecordLike } from "../records/arrays.js";
import { pickChannels } from "../records/select.js";
import { type Plant, type PlantDescription, plantFrom } from "../systems/plant.js";
import { assemble } from "./assemble.js";
import { chooseMethods } from "./choose-methods.js";
import { designFromData } from "./from-data.js";
import { designFromPlant } from "./from-plant.js";
import { withoutIdleOptions } from "./idle-options.js";
import { type DesignOptions, settingsFrom } from "./settings.js";
import { designTextbook } from "./textbook.js";

/** One record of healthy operation, or several. */
export type HealthyRecords = RecordLike | readonly RecordLike[];

/**
 * Designs a monitor from healthy records. With no options, every channel is watched at a 1% false-alarm rate.
 * With `model`, that plant is fitted to the records, and the monitor is a plant's.
 */
export async function designMonitor(healthy: HealthyRecords, options: DesignOptions = {}): Promise<Monitor> {
  const asked = settingsFrom(options);
  const methods = chooseMethods(asked, "records");
  const { settings, warnings } = withoutIdleOptions(asked, methods);
  if (methods.fitted) {
    const design = await (await import("./from-plant-and-log.js")).designFromPlantAndLog(healthy, methods, settings);
    return monitorOf({ ...assemble(design, settings, warnings), reading: design.reading });
  }
  const data = assignChannels(recordsFrom(healthy), settings);
  const stages = methods.detector?.fromRecords
    ? { detector: await methods.detector.fromRecords(data.records, settings, data.inputs.length) }
    : await (settings.textbook ? designTextbook : designFromData)(data, settings);
  return monitorOf({ ...assemble({ ...data, ...stages }, settings, warnings), reading: data.records[0].reading });
}

/** Designs a monitor from a plant model. Its summary says which faults it can see, and how small. */
export async function designMonitorFromPlant(
  model: Plant | PlantDescription,
  options: DesignOptions = {},
): Promise<Monitor> {
  const asked = settingsFrom(options);
  const methods = chooseMethods(asked, "plant");
  const { settings, warnings } = withoutIdleOptions(asked, methods);
  return monitorOf(assemble(await designFromPlant(plantFrom(model), methods, settings), settings, warnings));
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
  const { inputs, outputs, sampleTime, options, scaling, training, sensors, detector, estimator, summary, reading } =
    monitor.toJSON();
  if (!training || !scaling) {
    throw new InputError(
      "This monitor keeps nothing of its healthy data: it came from --model, --textbook or --detector subspace. " +
        "Design it again from all the records.",
    );
  }
  const { window, horizon } = summary.figures;
  const channels = { inputs, outputs, ignore: undefined, estimate: estimator?.faults };
  const kept = { ...options, ...channels, window, horizon, signal: control.signal, onProgress: control.onProgress };
  const settings = settingsFrom(kept as DesignOptions);
  const records = recordsFrom(healthy).map((record) => pickChannels(record, monitor.channels));
  const data = { ...assignChannels(records, settings), sampleTime: commonSampleTime(records, sampleTime) };
  const relations = detector?.gains.kind === "combined" ? detector.gains.lasting?.relations : undefined;
  const stages = await designFromData(data, settings, { ...training, scaling, sensors, relations });
  const warnings = unknownKeys(
    control,
    ["signal", "onProgress"],
    "addHealthyData, which keeps the monitor's own options",
  );
  return monitorOf({ ...assemble({ ...data, ...stages }, settings, warnings), reading });
}
