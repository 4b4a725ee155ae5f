import { z } from "zod";
import { LIMITS } from "../../core/limits.js";
import { matrixSchema, positiveNumber, probability, vectorSchema, wholeNumber } from "../../core/schema.js";
import { Matrix } from "../../linalg/matrix.js";
import { apply } from "../../linalg/products.js";
import { MOST_DECIMATION, ROWS } from "../../modal/find-modes.js";

/** Each band is decimated at least twice as much as the next. */
const MOST_BANDS = Math.ceil(Math.log2(MOST_DECIMATION));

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

/** The covariance of a mode's healthy θ, that estimate's degrees of freedom, and θ's healthy wander (sd). */
const errorsSchema = z.object({ covariance: matrixSchema, degrees: positiveNumber(), wander: vectorSchema });

/** Each block's modes are found anew and compared with the healthy ones. Designs now write `tracked` instead. */
const twoSampleSchema = z.object({
  kind: z.literal("two-sample"),
  falseAlarmRate: probability(),
  errors: z.array(errorsSchema),
  /** Poles that are known but not watched, so that they are not mistaken for a watched one. */
  others: z.array(poleSchema),
  /** Whether each block's subspace is fitted by SCS. */
  solver: z.literal("scs").optional(),
});

/** The healthy blocks' means of the monitor's inputs. Standardised, they are whitening·(value − centre). */
const conditionsSchema = z.object({
  centre: vectorSchema,
  whitening: matrixSchema,
  least: vectorSchema,
  most: vectorSchema,
});

/** The lowest and the highest ω. */
const intervalSchema = z.tuple([z.number(), z.number()]);
const decimationSchema = wholeNumber(1, MOST_DECIMATION);
const lagsSchema = wholeNumber(2, ROWS.most);

/** The same in several bands, under conditions, and with sensors that may fail. Every ω is per raw sample. */
const trackedSchema = twoSampleSchema.extend({
  kind: z.literal("tracked"),
  /** From the slowest to the fastest. They replace the gains' own decimation and lags. */
  bands: z
    .array(z.object({ decimation: decimationSchema, lags: lagsSchema, range: intervalSchema }))
    .min(1)
    .max(MOST_BANDS),
  /** `loadings` and `slopes` are those of a `Variation`. */
  errors: z.array(
    errorsSchema.extend({ band: wholeNumber(0, MOST_BANDS), loadings: vectorSchema, slopes: matrixSchema.optional() }),
  ),
  conditions: conditionsSchema.optional(),
  /** Poles that some healthy block showed, so that they are not called new. */
  passing: z.array(poleSchema),
  exclude: z.array(intervalSchema),
  maxDamping: probability(),
  /** Each sensor's healthy `levelsOf`. */
  levels: vectorSchema,
  /** Samples for which a sensor may stop before it has failed. */
  patience: wholeNumber(1, 1e9),
  /** To name a new mode's frequency; 1 if it is not known. */
  sampleRate: positiveNumber(),
  /** Whether the blocks were fitted to the healthy records, so that each record should end one. */
  wholeRecords: z.boolean(),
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
  decimation: decimationSchema,
  lags: lagsSchema,
  /** Raw samples per decision. */
  block: wholeNumber(1, 1e9),
  modes: z.array(modeSchema).min(1).max(LIMITS.order),
  test: z.discriminatedUnion("kind", [trackedSchema, twoSampleSchema, textbookSchema]),
  /** The names of the structure's stiffness elements. */
  elements: z.array(z.string()),
});

export type SubspaceGains = z.infer<typeof subspaceGainsSchema>;
export type WatchedMode = z.infer<typeof modeSchema>;
export type TwoSampleGains = z.infer<typeof twoSampleSchema>;
export type TrackedGains = z.infer<typeof trackedSchema>;
export type Conditions = z.infer<typeof conditionsSchema>;
export type TextbookGains = z.infer<typeof textbookSchema>;

/** The decimation and lags of each stream of covariances. */
export function bandsOf(gains: SubspaceGains): readonly Pick<SubspaceGains, "decimation" | "lags">[] {
  return gains.test.kind === "tracked" ? gains.test.bands : [gains];
}

/** What a unit of each condition does to a mode's frequency, as a share of it. */
export function effectsOf({ test }: SubspaceGains, mode: number): number[] {
  const slopes = test.kind === "tracked" && test.errors[mode].slopes;
  return slopes && test.conditions ? apply(new Matrix(test.conditions.whitening).transpose(), slopes[0]) : [];
}
