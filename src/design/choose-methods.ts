/** From the names in the settings, `auto` included, to rows of the table of methods. */

import { InputError } from "../core/errors.js";
import { listed } from "../core/text.js";
import type { DetectorMethod, EstimatorMethod } from "../methods/method.js";
import type { DetectorGains, EstimatorGains } from "../methods/registry.js";
import { detectors, estimators } from "../methods/registry.js";
import type { Settings } from "./settings.js";

type Source = "records" | "plant";

export type DetectorRow = DetectorMethod<DetectorGains>;

function named<Row extends { name: string }>(rows: readonly Row[], name: string): Row {
  return rows.find((row) => row.name === name) as Row;
}

/** The detector for records, if any. With inputs, which may move freely, `auto` allows for the model's error. */
export function recordsDetector({ detector, textbook, inputs }: Settings): DetectorRow | undefined {
  if (detector === "none") return undefined;
  const driven = [inputs ?? []].flat().some((item) => item !== "");
  const row = named(detectors, detector !== "auto" ? detector : driven || textbook ? "varx" : "varx-nominal");
  if (row.fromVarx || row.fromRecords) return row;
  throw new InputError(
    `The ${detector} detector needs a plant. Give one with --model, or use --detector auto on this record.`,
  );
}

/** The detector for a plant, if any. `auto` is the one that finds the smallest faults, unless BMPM's options are given. */
function plantDetector({ detector, alpha, covarianceBound }: Settings): DetectorRow | undefined {
  if (detector === "none") return undefined;
  const automatic = alpha === undefined && covarianceBound === undefined ? "smoothed-glr" : "bmpm-vector";
  const row = named(detectors, detector === "auto" ? automatic : detector);
  if (row.fromPlant) return row;
  const choices = detectors.filter(({ fromPlant }) => fromPlant).map(({ name }) => name);
  throw new InputError(`The detector "${detector}" is not designed from a plant. Choose from ${listed(choices)}.`);
}

/** `tracking`, unless the options are those of Wan's estimators. */
export function chosenEstimator({ estimator, textbook, gammaF2, gammaZ2 }: Settings): EstimatorMethod<EstimatorGains> {
  const isWan = textbook || gammaF2 !== undefined || gammaZ2 !== undefined;
  return named(estimators, estimator ?? (isWan ? "online" : "tracking"));
}

/** What a design is made of. */
export interface Methods {
  source: Source;
  /** Whether the plant is fitted to records. */
  fitted?: boolean;
  detector?: DetectorRow;
  estimator?: EstimatorMethod<EstimatorGains>;
}

/** `given` is what the caller was handed. Records with a `model` get the methods of a plant. */
export function chooseMethods(settings: Settings, given: Source): Methods {
  const fitted = given === "records" && settings.model !== undefined;
  const source = fitted ? "plant" : given;
  const detector = (source === "plant" ? plantDetector : recordsDetector)(settings);
  // A detector that works on the records themselves leaves no model for an estimator.
  const estimating = settings.estimate !== undefined && !(source === "records" && detector?.fromRecords);
  if (detector || estimating)
    return { source, fitted, detector, estimator: estimating ? chosenEstimator(settings) : undefined };
  throw new InputError("With --detector none there is nothing to design. Name faults with --estimate.");
}
