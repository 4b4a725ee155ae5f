/** The one list of stored gains, and of what runs them. A new method adds its schema and its case here. */
import { z } from "zod";
import type { Detector, Estimator } from "../core/stage.js";
import { varxGainsSchema } from "../detectors/varx.js";
import { VarxDetector } from "../detectors/varx-detector.js";
import { createWindowDetector, windowGainsSchema } from "../detectors/window-detector.js";
import { createHorizonEstimator, horizonGainsSchema } from "../estimators/horizon/estimator.js";
import { createObserverEstimator, observerGainsSchema } from "../estimators/observer.js";
import { TrackingEstimator, trackingGainsSchema } from "../estimators/tracking/estimator.js";
import { createSubspaceDetector, subspaceGainsSchema } from "../vibration/subspace-detector.js";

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
