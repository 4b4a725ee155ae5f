import type { CDetector } from "./c/fragment.js";

/** The one table of methods. Names, help, stored schemas, option checks and the C export all come from it. */

import { z } from "zod";
import type { Detector, Estimator, StageShape } from "../core/stage.js";
import type { CFragment } from "./c/fragment.js";
import { varx, varxNominal } from "./combined/method.js";
import { nominal, offline, online } from "./horizon/method.js";
import type { DetectorMethod, EstimatorMethod, StageKind } from "./method.js";
import { observerKind } from "./observer/method.js";
import { bmpmScalar, bmpmVector, glr, parity, smoothedGlr, windowKind } from "./parity/method.js";
import { subspace } from "./subspace/method.js";
import { tracking } from "./tracking/method.js";
import { varxKind } from "./varx/method.js";

export const DETECTORS = [varx, varxNominal, parity, glr, smoothedGlr, bmpmScalar, bmpmVector, subspace] as const;

export const ESTIMATORS = [tracking, nominal, offline, online] as const;

export type DetectorName = (typeof DETECTORS)[number]["name"];
export type EstimatorName = (typeof ESTIMATORS)[number]["name"];
export type DetectorGains = z.infer<
  ((typeof DETECTORS)[number]["kind"] | typeof varxKind | typeof windowKind)["schema"]
>;
export type EstimatorGains = z.infer<((typeof ESTIMATORS)[number]["kind"] | typeof observerKind)["schema"]>;

/** The rows, without the types of their own gains. */
export const detectors: readonly DetectorMethod<DetectorGains>[] = DETECTORS;
export const estimators: readonly EstimatorMethod<EstimatorGains>[] = ESTIMATORS;

/** The schema of any of these kinds of gains, and the kind of given gains. */
function kindsOf<Gains extends { kind: string }, Running, Code>(
  kinds: readonly StageKind<Gains, Running, Code>[],
): { names: string[]; schema: z.ZodType<Gains>; of(gains: Gains): StageKind<Gains, Running, Code> } {
  const byName = new Map(kinds.map((kind) => [kind.schema.shape.kind.value, kind]));
  const schemas = [...byName.values()].map(({ schema }) => schema) as unknown as [z.ZodObject];
  return {
    names: [...byName.keys()],
    schema: z.discriminatedUnion("kind", schemas) as unknown as z.ZodType<Gains>,
    of: (gains) => byName.get(gains.kind) as StageKind<Gains, Running, Code>,
  };
}

export const detectorKinds = kindsOf<DetectorGains, Detector, CDetector>([
  ...detectors.map(({ kind }) => kind),
  varxKind,
  windowKind,
]);

/** An observer is the user's own design, so it has no row. */
export const estimatorKinds = kindsOf<EstimatorGains, Estimator, CFragment>([
  ...estimators.map(({ kind }) => kind),
  observerKind,
]);

export async function createDetector(gains: DetectorGains, shape: StageShape): Promise<Detector> {
  return detectorKinds.of(gains).create(gains, shape);
}

export async function createEstimator(gains: EstimatorGains, shape: StageShape): Promise<Estimator> {
  return estimatorKinds.of(gains).create(gains, shape);
}
