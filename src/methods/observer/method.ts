import type { EstimatorKind } from "../method.js";
import { observerToC } from "./c.js";
import type { ObserverGains } from "./stage.js";
import { createObserverEstimator, observerGainsSchema } from "./stage.js";

export const observerKind: EstimatorKind<ObserverGains> = {
  schema: observerGainsSchema,
  create: (gains, { channels, outputs, faults }) =>
    createObserverEstimator(gains, channels.length - outputs, outputs, faults),
  toC: observerToC,
};
