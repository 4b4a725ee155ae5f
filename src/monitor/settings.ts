import { z } from "zod";
import { InputError } from "../core/errors.js";
import type { Control } from "../core/progress.js";
import { validated } from "../core/schema.js";
import type { RecordLike } from "../records/arrays.js";
import type { MonitorContent } from "./file.js";
import { commonOptions } from "./options.js";
import { plantOptions } from "./plant/options.js";
import { vibrationOptions } from "./vibration/options.js";

const settingsSchema = z.strictObject({ ...commonOptions, ...plantOptions, ...vibrationOptions });

interface UnstoredOptions extends Control {
  /** Another healthy record on which to set thresholds and error bars, instead of cross-validating. */
  validate?: RecordLike;
}

/** Everything is optional: orders, windows, regularisation and thresholds then come from the data or the plant. */
export type DesignOptions = z.input<typeof settingsSchema> & UnstoredOptions;

/** The options once checked, with their defaults. */
export type Settings = z.output<typeof settingsSchema> & UnstoredOptions;

export function settingsFrom(options: DesignOptions): Settings {
  const { signal, onProgress, validate, ...stored } = options;
  const settings = validated(settingsSchema, stored, "Options");
  if (settings.detector === "none" && settings.estimate === undefined) {
    throw new InputError("With --detector none there is nothing to design. Name faults with --estimate.");
  }
  const needsFaults = (["estimator", "gammaF2", "gammaZ2", "hankelColumns"] as const).find(
    (key) => key in stored && stored[key] !== undefined,
  );
  if (needsFaults && settings.estimate === undefined) {
    throw new InputError(`The option ${needsFaults} has no effect until faults are named with --estimate.`);
  }
  return { ...settings, signal, onProgress, validate };
}

/** The settings as the monitor file records them. */
export function storedOptions({
  signal: _signal,
  onProgress: _progress,
  validate: _record,
  ...stored
}: Settings): MonitorContent["options"] {
  return JSON.parse(JSON.stringify(stored));
}
