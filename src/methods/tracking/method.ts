import type { EstimatorKind, EstimatorMethod } from "../method.js";
import { trackingToC } from "./c.js";
import type { TrackingGains } from "./gains.js";
import { trackingGainsSchema } from "./gains.js";
import { TrackingEstimator } from "./stage.js";

const kind: EstimatorKind<TrackingGains> = {
  schema: trackingGainsSchema,
  create: (gains, { channels, faults }) => new TrackingEstimator(gains, channels.length, faults),
  toC: trackingToC,
};

export const tracking = {
  name: "tracking",
  help: "follows biases, drifts and slow waves",
  kind,
  options: ["horizon", "faultSize", "solver"],
  plantOptions: ["horizon", "faultSize", "solver", "disturbances"],
  effort: { folds: 4, samples: 20_000 },
  fromVarx: async (model, faults, settings) =>
    (await import("./design.js")).designTrackingFromData(model, faults, settings),
  fromPlant: async (plant, faults, settings) =>
    (await import("./design.js")).designTrackingFromPlant(plant, faults, settings),
} as const satisfies EstimatorMethod<TrackingGains>;
