import { withFaults } from "../../systems/plant.js";
import type { EstimatorKind, EstimatorMethod, OptionName } from "../method.js";
import { horizonToC } from "./c.js";
import type { HorizonSettings } from "./design.js";
import type { HorizonGains } from "./gains.js";
import { horizonGainsSchema } from "./gains.js";
import { createHorizonEstimator } from "./stage.js";

const kind: EstimatorKind<HorizonGains> = {
  schema: horizonGainsSchema,
  create: (gains, { channels, outputs, faults }) =>
    createHorizonEstimator(gains, channels.length - outputs, outputs, faults),
  toC: horizonToC,
};

type Row<Name> = EstimatorMethod<HorizonGains> & { name: Name };

function horizonMethod<Name extends HorizonSettings["estimator"]>(
  name: Name,
  help: string,
  options: readonly OptionName[],
): Row<Name> {
  return {
    name,
    help,
    kind,
    options: ["horizon", "hankelColumns", ...options],
    // A plant has no identification error to be robust against.
    plantOptions: ["horizon"],
    effort: { folds: 3, samples: 1_500 },
    fromVarx: async (model, faults, settings) =>
      (await import("./design.js")).designHorizonFromData(model, faults, { ...settings, estimator: name }),
    fromPlant: async (plant, faults, settings) =>
      (await import("./from-plant.js")).designHorizonFromPlant(withFaults(plant, faults), settings),
  };
}

function robustMethod<Name extends "offline" | "online">(
  name: Name,
  help: string,
  options: readonly OptionName[],
): Row<Name> {
  return {
    ...horizonMethod(name, help, ["gammaF2", "gammaZ2", "solver", ...options]),
    curves: async (...problem) => (await import("./trade-offs.js")).horizonCurves(...problem),
  };
}

export const nominal = horizonMethod("nominal", "least squares, for faults that vary freely", []);
export const offline = robustMethod("offline", "the same, robust to identification error", []);
export const online = robustMethod("online", "robust, and solved again at each sample", ["onlineThreshold"]);
