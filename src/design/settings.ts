import { z } from "zod";
import type { Control } from "../core/progress.js";
import { validated } from "../core/schema.js";
import { methodOptions } from "../methods/method.js";
import { DETECTORS, ESTIMATORS } from "../methods/registry.js";
import type { MonitorContent } from "../monitor/file.js";
import type { RecordLike } from "../records/arrays.js";
import type { Plant, PlantDescription } from "../systems/plant.js";

const settingsSchema = z.strictObject({
  ...methodOptions,
  detector: z.enum(["auto", ...DETECTORS.map(({ name }) => name), "none"]).default("auto"),
  /** Default: `tracking`, or Wan's `online` under `textbook` or when a γ is given. */
  estimator: z.enum(ESTIMATORS.map(({ name }) => name)).optional(),
});

interface UnstoredOptions extends Control {
  /** Another healthy record on which to set thresholds and error bars, instead of cross-validating. */
  validate?: RecordLike;
  /** A plant to fit to the healthy records, which give its operating point and noise. The design is then a plant's. */
  model?: Plant | PlantDescription;
}

/** Everything is optional: orders, windows, regularisation and thresholds then come from the data or the plant. */
export type DesignOptions = z.input<typeof settingsSchema> & UnstoredOptions;

/** The options once checked, with their defaults. */
export type Settings = z.output<typeof settingsSchema> & UnstoredOptions;

export function settingsFrom(options: DesignOptions): Settings {
  const { signal, onProgress, validate, model, ...stored } = options;
  return { ...validated(settingsSchema, stored, "Options"), signal, onProgress, validate, model };
}

/** The settings as the monitor file records them. */
export function storedOptions({
  signal: _signal,
  onProgress: _progress,
  validate: _record,
  model: _plant,
  ...stored
}: Settings): MonitorContent["options"] {
  return JSON.parse(JSON.stringify(stored));
}
