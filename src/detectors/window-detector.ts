import { z } from "zod";
import type { Detector } from "../core/stage.js";

export const windowGainsSchema = z.object({ kind: z.literal("window") });
export type WindowGains = z.infer<typeof windowGainsSchema>;

export function createWindowDetector(_gains: WindowGains, _inputs: number, _outputs: number): Detector {
  throw new Error("PLACEHOLDER");
}
