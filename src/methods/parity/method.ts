import type { DetectorKind, DetectorMethod, OptionName } from "../method.js";
import { windowToC } from "./c.js";
import type { WindowGains } from "./gains.js";
import { windowGainsSchema } from "./gains.js";
import { kalmanToC } from "./kalman/c.js";
import { type KalmanGains, kalmanGainsSchema } from "./kalman/gains.js";
import { KalmanDetector } from "./kalman/stage.js";
import type { WindowMethod } from "./options.js";
import { WindowDetector } from "./stage.js";

const kind: DetectorKind<KalmanGains> = {
  schema: kalmanGainsSchema,
  create: (gains, { channels }) => new KalmanDetector(gains, channels.length),
  toC: kalmanToC,
};

export const windowKind: DetectorKind<WindowGains> = {
  schema: windowGainsSchema,
  create: (gains, { channels }) => new WindowDetector(gains, channels.length),
  toC: windowToC,
};

type Row<Name> = DetectorMethod<KalmanGains, WindowGains> & { name: Name };

function plantMethod<Name extends WindowMethod>(name: Name, help: string, options: readonly OptionName[]): Row<Name> {
  return {
    name,
    help,
    kind,
    options: ["window", "watch", "disturbances", "referenceFault", "solver", ...options],
    fromPlant: async (plant, settings) => (await import("./design.js")).designPlantDetector(plant, name, settings),
    curvesFromPlant: async (plant, settings) => (await import("./design.js")).plantCurves(plant, name, settings),
  };
}

function bmpmMethod<Name extends "bmpm-scalar" | "bmpm-vector">(
  name: Name,
  help: string,
  options: readonly OptionName[],
): Row<Name> {
  return {
    ...plantMethod(name, help, ["alpha", "covarianceBound", ...options]),
    fromVarx: async (model, { names, scales }, settings) =>
      (await import("./bmpm/from-varx.js")).designBmpmFromData(model, names, { ...settings, detector: name }, scales),
    ifRaised:
      "The sizes and rates that BMPM promises are for its theoretical threshold, which this record raised. Expect to need larger faults.",
  };
}

export const parity = plantMethod("parity", "the RMS of a plant's parity relations", ["rmsWindow"]);
export const glr = plantMethod("glr", "a likelihood ratio on those relations", ["basis"]);
export const smoothedGlr = plantMethod("smoothed-glr", "the same, sharpened by a Kalman filter", ["basis"]);
export const bmpmScalar = bmpmMethod("bmpm-scalar", "one relation, with rates that hold for any noise", []);
export const bmpmVector = bmpmMethod("bmpm-vector", "the same with several relations", ["basis"]);
