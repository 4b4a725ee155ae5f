import { z } from "zod";
import { LIMITS } from "../../core/limits.js";
import { positiveNumber, wholeNumber } from "../../core/schema.js";
import { innovationFilterSchema } from "../innovation-window.js";
import { lastingGainsSchema } from "../lasting/gains.js";

/** The default detector from a log: a test for sudden changes on VARX innovations, and one for lasting faults. */

export const combinedGainsSchema = z.object({
  kind: z.literal("combined"),
  window: wholeNumber(1, LIMITS.window),
  filter: innovationFilterSchema,
  /** A squared innovation counts for at most this in the steady tests. */
  cap: positiveNumber(),
  /** The weights of the window's energy and then of each output's: with the cap, and without. */
  steadyWeights: z.array(positiveNumber()),
  peakWeights: z.array(positiveNumber()),
  /** The statistic at which the lasting test is at its limit, and at which evidence for a suspect is kept. */
  threshold: positiveNumber(),
  lasting: lastingGainsSchema.optional(),
});
export type CombinedGains = z.infer<typeof combinedGainsSchema>;

/** Missing values among the last p + 1 samples that the sudden test can do without. Its cost goes with their square. */
export function bridgeCapacity({ filter: { past } }: CombinedGains, channels: number): number {
  return Math.min((past + 1) * channels, Math.max(64, 2 * (past + 1)));
}
