import type { EstimatorKind, EstimatorMethod } from "../method.js";
import { trackingToC } from "./c.js";
import type { TrackingGains } from "./gains.js";
import { trackingGainsSchema } from "./gains.js";
import { checksFor, InformedEstimator } from "./informed.js";
import { TrackingEstimator } from "./stage.js";

const kind: EstimatorKind<TrackingGains> = {
  schema: trackingGainsSchema,
  create(gains, shape) {
    const estimator = new TrackingEstimator(gains, shape.channels.length, shape.faults);
    return gains.checks ? new InformedEstimator(estimator, gains.checks, shape) : estimator;
  },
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
  informed: (gains, lasting, faults, errors) => ({ ...gains, checks: checksFor(lasting, faults, errors) }),
  fromPlant: async (plant, faults, settings) =>
    (await import("./design.js")).designTrackingFromPlant(plant, faults, settings),
} as const satisfies EstimatorMethod<TrackingGains>;
