import { z } from "zod";
import type { Detector } from "../core/stage.js";

export const subspaceGainsSchema = z.object({ kind: z.literal("subspace") });
export type SubspaceGains = z.infer<typeof subspaceGainsSchema>;

export function createSubspaceDetector(_gains: SubspaceGains, _outputs: number): Detector | Promise<Detector> {
  throw new Error("PLACEHOLDER");
}
