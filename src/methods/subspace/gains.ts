import { z } from "zod";
import { LIMITS } from "../../core/limits.js";
import { matrixSchema, positiveNumber, probability, vectorSchema, wholeNumber } from "../../core/schema.js";
import { MOST_DECIMATION, ROWS } from "../../modal/find-modes.js";

/** A `Pole` of the scaled, decimated samples. */
const poleSchema = z.object({
  omega: positiveNumber().max(2 * Math.PI),
  damping: z.number().gt(-1).lt(1),
  real: vectorSchema,
  imaginary: vectorSchema,
});

const modeSchema = poleSchema.extend({
  name: z.string(),
  /** The 0-based sensors at which the shape is watched, relative to the first. They order the mode's parameters θ. */
  sensors: z.array(wholeNumber(0, LIMITS.channels)).min(1),
  /** ∂θ/∂loss, one column per element. Absent if no mode of the structure matches this one. */
  sensitivity: matrixSchema.optional(),
});

/** Each block's modes are found anew and compared with the healthy ones. */
const twoSampleSchema = z.object({
  kind: z.literal("two-sample"),
  falseAlarmRate: probability(),
  /**
   * For each mode: the covariance of its healthy θ, that estimate's degrees of freedom, and θ's healthy wander
   * (sd).
   */
  errors: z.array(z.object({ covariance: matrixSchema, degrees: positiveNumber(), wander: vectorSchema })),
  /** Poles that are known but not watched, so that they are not mistaken for a watched one. */
  others: z.array(poleSchema),
  /** Whether each block's subspace is fitted by SCS. */
  solver: z.literal("scs").optional(),
});

/** The paper's test: θ − θ₀ is estimated by gain·vec(H) − bias, with `covariance` divided by the number of windows. */
const textbookSchema = z.object({
  kind: z.literal("textbook"),
  gain: matrixSchema,
  bias: vectorSchema,
  covariance: matrixSchema,
});

export const subspaceGainsSchema = z.object({
  kind: z.literal("subspace"),
  /** Samples are used as (value − offset)/scale, and then decimated. */
  offset: vectorSchema,
  scale: z.array(positiveNumber()),
  decimation: wholeNumber(1, MOST_DECIMATION),
  lags: wholeNumber(2, ROWS.most),
  /** Raw samples per decision. */
  block: wholeNumber(1, 1e9),
  modes: z.array(modeSchema).min(1).max(LIMITS.order),
  test: z.discriminatedUnion("kind", [twoSampleSchema, textbookSchema]),
  /** The names of the structure's stiffness elements. */
  elements: z.array(z.string()),
});

export type SubspaceGains = z.infer<typeof subspaceGainsSchema>;
export type WatchedMode = z.infer<typeof modeSchema>;
export type TwoSampleGains = z.infer<typeof twoSampleSchema>;
export type TextbookGains = z.infer<typeof textbookSchema>;
