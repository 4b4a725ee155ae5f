import { z } from "zod";
import { LIMITS } from "../../core/limits.js";
import { matrixSchema, probability, wholeNumber } from "../../core/schema.js";
import { blockToeplitz, Matrix, slice } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { type InnovationFilter, innovationFilterSchema } from "../innovation-window.js";

const channel = wholeNumber(0, LIMITS.channels);

/** What Algorithm 3 needs to state (53) again at each sample. Channels are places in a sample [u; y]. */
const onlineSchema = z.object({
  faults: z.array(z.object({ channel, degree: wholeNumber(0, LIMITS.past) })),
  hankelColumns: wholeNumber(1, LIMITS.past),
  hankelChannels: z.array(channel).max(LIMITS.channels),
  gammaF2: probability(),
  /** The fixed gain is kept while ‖z‖² over the horizon is below this: Wan's α over λmin of (D.4). */
  leastEnergy: z.number().min(0),
  /** The multiplier of (43b) in the offline design, from which the first sample starts. */
  multiplier: matrixSchema,
  solver: z.enum(["auto", "scs"]),
});

/**
 * A receding-horizon estimator: f̂(k − delay) = gain·r. The residual r stacks, oldest first, the filter's whitened
 * innovations over the last `horizon` samples, computed as if all samples before those were zero.
 */
export const horizonGainsSchema = z.object({
  kind: z.literal("horizon"),
  horizon: wholeNumber(1, LIMITS.window),
  filter: innovationFilterSchema,
  /** faults × (horizon · outputs) */
  gain: matrixSchema,
  /** The r that a unit constant fault causes, a row per fault. If present, error bars include the bias on it. */
  constantResponse: matrixSchema.optional(),
  /** Absent when the gain is fixed. */
  online: onlineSchema.optional(),
});

export type HorizonGains = z.infer<typeof horizonGainsSchema>;
export type OnlineGains = z.infer<typeof onlineSchema>;

/** The stored form of a fixed gain. Without `constantResponse` its error bars are the paper's. */
export function fixedGains(filter: InnovationFilter, gain: Matrix, constantResponse?: Matrix): HorizonGains {
  const horizon = gain.columns / filter.whitening.length;
  const bars = constantResponse && { constantResponse: constantResponse.to2DArray() };
  return { kind: "horizon", horizon, filter, gain: gain.to2DArray(), ...bars };
}

/** The fixed gain as a filter on the samples themselves, by (16): f̂ = weights·[z(k−L+1); …; z(k)]. */
export function sampleWeights({ filter: { past, whitening }, horizon, gain }: HorizonGains): Matrix {
  const F = new Matrix(whitening);
  const channels = F.columns / (past + 1);
  const byLag = Array.from({ length: past + 1 }, (_, lag) => slice(F, 0, (past - lag) * channels, F.rows, channels));
  return multiply(new Matrix(gain), blockToeplitz(byLag, horizon));
}
