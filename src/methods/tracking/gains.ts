import { z } from "zod";
import { LIMITS } from "../../core/limits.js";
import { matrixSchema, positiveNumber, vectorSchema, wholeNumber } from "../../core/schema.js";
import { innovationFilterSchema } from "../innovation-window.js";
import { lastingGainsSchema } from "../lasting/gains.js";

const gainSchema = z.object({
  /** The walk's standard deviation per sample, and the prior probability of it. */
  rate: z.number().min(0),
  prior: positiveNumber(),
  /** A row per fault, acting on the window, oldest sample first. */
  gain: matrixSchema,
  /** Each fault's mean square error, with its lag. */
  variance: vectorSchema,
});

export const trackingGainsSchema = z.object({
  kind: z.literal("tracking"),
  filter: innovationFilterSchema,
  horizon: wholeNumber(1, LIMITS.window),
  /** The faults' prior sizes. */
  sizes: z.array(positiveNumber()).optional(),
  /** One per set of moving faults. Component i of `projection`·window has variance 1 + (rate·strengths[i])². */
  walks: z
    .array(z.object({ projection: matrixSchema, strengths: vectorSchema, gains: z.array(gainSchema).min(1) }))
    .min(1),
  /** The relations of the estimated sensors to the other channels, which correct the slow part of their errors. */
  checks: z
    .object({
      lasting: lastingGainsSchema,
      /** Per relation: the fault that it corrects, and what a lasting 1 of each fault adds to its residual. */
      faults: z.array(wholeNumber(0, LIMITS.channels - 1)),
      effects: matrixSchema,
      /** Per relation: the RMS of that fault's held-out errors, each over its error bar in theory. */
      errors: vectorSchema,
    })
    .optional(),
});

export type TrackingGains = z.infer<typeof trackingGainsSchema>;
