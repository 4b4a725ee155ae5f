import { z } from "zod";
import { LIMITS } from "../../core/limits.js";
import { matrixSchema, positiveNumber, vectorSchema, wholeNumber } from "../../core/schema.js";

/** The stored test for lasting faults, in scaled units. */

/** Every channel enters a relation by its value, and by its exponential averages with these poles. A kernel counts on three. */
export const FEATURE_POLES = [0.7, 0.95, 0.99];
/** Of every feature: the value itself is an average with the pole 0. */
export const ALL_POLES = [0, ...FEATURE_POLES];
export const FEATURES = ALL_POLES.length;
/** The poles of a residual's two averages. */
export const QUICK = 0.8;
export const SLOW = 0.95;
/** A residual counts as this many of its quick limits at most, so that one spike raises no alarm and none lingers. */
export const CLIP = 3;
/** The slow averages stop at this many of their limits, so that an alarm clears soon after its fault. */
export const WIND_UP = 2;
/** A limit is about this many standard deviations. */
export const LIMIT_SDS = 4;

/** What the other channels imply for one output: offset + Σ weights·features. */
const relationSchema = z.object({
  channel: wholeNumber(0, LIMITS.channels - 1),
  sources: z.array(wholeNumber(0, LIMITS.channels - 1)),
  /** A row per source. */
  weights: matrixSchema,
  offset: z.number(),
  /** The residual's RMS, and its mean distance from its slow average. */
  sd: z.number().min(0),
  scatter: z.number().min(0),
  /** On the quick and the slow average, and on the slow average of that distance. */
  limits: z.object({ quick: positiveNumber(), slow: positiveNumber(), scatter: positiveNumber() }),
  /** What the limits are widened by at a start, when the sources' averages are not known. */
  atStart: z.number().min(0),
});
export type Relation = z.infer<typeof relationSchema>;

const spanSchema = z.object({ least: z.number(), most: z.number() });

export const lastingGainsSchema = z.object({
  /** One for each output, then those of any inputs. */
  relations: z.array(relationSchema),
  /** What each input's value and averages covered in the healthy data. */
  inputs: z.array(z.array(spanSchema).length(FEATURES)),
  /** Directions in which those data drifted, how to measure along each, and how far they went. */
  drifts: z.array(spanSchema.extend({ direction: vectorSchema, measure: vectorSchema })),
});
export type LastingGains = z.infer<typeof lastingGainsSchema>;

/** What a lasting bias of 1 on a channel adds to a relation's residual. */
export function steadyGain({ channel, sources, weights }: Relation, biased: number): number {
  return biased === channel ? 1 : -(weights[sources.indexOf(biased)]?.reduce((sum, weight) => sum + weight) ?? 0);
}
