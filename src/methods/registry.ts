/** The one list of stored gains, and of what runs them. A new method adds its schema and its case here. */
import { z } from "zod";
import type { Detector, Estimator } from "../core/stage.js";
import { createHorizonEstimator, horizonGainsSchema } from "./horizon/stage.js";
import { createObserverEstimator, observerGainsSchema } from "./observer/stage.js";
import { createWindowDetector, windowGainsSchema } from "./parity/stage.js";
import { createSubspaceDetector, subspaceGainsSchema } from "./subspace/stage.js";
import { TrackingEstimator, trackingGainsSchema } from "./tracking/stage.js";
import { varxGainsSchema } from "./varx/design.js";
import { VarxDetector } from "./varx/stage.js";

export const detectorGainsSchema = z.discriminatedUnion("kind", [
  varxGainsSchema,
  windowGainsSchema,
  subspaceGainsSchema,
]);
export const estimatorGainsSchema = z.discriminatedUnion("kind", [
  trackingGainsSchema,
  horizonGainsSchema,
  observerGainsSchema,
]);

export type DetectorGains = z.infer<typeof detectorGainsSchema>;
export type EstimatorGains = z.infer<typeof estimatorGainsSchema>;

export async function createDetector(
  gains: DetectorGains,
  inputs: readonly string[],
  outputs: readonly string[],
): Promise<Detector> {
  switch (gains.kind) {
    case "varx":
      return new VarxDetector(gains, [...inputs, ...outputs], outputs.length);
    case "window":
      return createWindowDetector(gains, inputs.length, outputs.length);
    case "subspace":
      return createSubspaceDetector(gains, outputs.length);
  }
}

export async function createEstimator(
  gains: EstimatorGains,
  inputs: number,
  outputs: number,
  faults: number,
): Promise<Estimator> {
  switch (gains.kind) {
    case "tracking":
      return new TrackingEstimator(gains, inputs + outputs, faults);
    case "observer":
      return createObserverEstimator(gains, inputs, outputs, faults);
    case "horizon":
      return createHorizonEstimator(gains, inputs, outputs, faults);
  }
}
