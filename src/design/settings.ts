import { z } from "zod";
import { InputError } from "../core/errors.js";
import type { Control } from "../core/progress.js";
import { validated } from "../core/schema.js";
import { flagOf } from "../core/text.js";
import { type CommonSettings, commonOptions } from "../methods/options.js";
import { plantOptions } from "../methods/parity/options.js";
import { vibrationOptions } from "../methods/subspace/options.js";
import type { MonitorContent } from "../monitor/file.js";
import type { RecordLike } from "../records/arrays.js";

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
  return { ...validated(settingsSchema, stored, "Options"), signal, onProgress, validate };
}

/** `tracking`, unless the options are those of Wan's estimators. */
export function estimatorOf(settings: CommonSettings): NonNullable<CommonSettings["estimator"]> {
  const { estimator, textbook, gammaF2, gammaZ2 } = settings;
  return estimator ?? (textbook || gammaF2 !== undefined || gammaZ2 !== undefined ? "online" : "tracking");
}

/** Refuses an option that the design would pass over, since its user expects something of it. */
export function refuseIdleOptions(settings: Settings, from: "records" | "plant"): void {
  const refuse = (keys: readonly string[], reason: string): void => {
    const given = keys.find((key) => settings[key as keyof Settings] !== undefined);
    if (given) throw new InputError(`${flagOf(given)} has no effect ${reason}.`);
  };
  const { detector, estimate } = settings;
  if (estimate === undefined) {
    if (detector === "none")
      throw new InputError("With --detector none there is nothing to design. Name faults with --estimate.");
    refuse(["gammaF2", "gammaZ2", "faultSize"], "until faults are named with --estimate");
  } else if (estimatorOf(settings) === "tracking") {
    refuse(["gammaF2", "gammaZ2"], "on the tracking estimator. Add --estimator offline or online, or leave it out");
  } else refuse(["faultSize"], "on Wan's estimators. Use --estimator tracking, or leave it out");

  if (detector !== "subspace") refuse(Object.keys(vibrationOptions), "without --detector subspace");
  if (from === "plant") {
    refuse(["inputs", "outputs", "ignore", "validate"], "with --model, whose file names the channels and their noise");
  } else if (detector === "subspace") {
    refuse(
      ["inputs", "estimate", "validate", "past", "window", ...Object.keys(plantOptions)],
      "on the subspace detector, which works from outputs alone, a --block at a time",
    );
  } else if (!detector.startsWith("bmpm")) refuse(Object.keys(plantOptions), "without --model or a BMPM detector");
  if (settings.textbook) refuse(["validate"], "with --textbook, whose thresholds are theoretical");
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
