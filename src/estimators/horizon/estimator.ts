import { z } from "zod";
import type { Estimator } from "../../core/stage.js";

export const horizonGainsSchema = z.object({ kind: z.literal("horizon") });
export type HorizonGains = z.infer<typeof horizonGainsSchema>;

export async function createHorizonEstimator(
  _gains: HorizonGains,
  _inputs: number,
  _outputs: number,
  _faults: number,
): Promise<Estimator> {
  throw new Error("PLACEHOLDER");
}
