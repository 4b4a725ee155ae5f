import { z } from "zod";
import { LIMITS } from "../core/limits.js";
import { wholeNumber } from "../core/schema.js";
import type { Detector, Suspect } from "../core/stage.js";
import { InnovationWindow, innovationFilterSchema } from "../identify/innovation-window.js";

export const varxGainsSchema = z.object({
  kind: z.literal("varx"),
  window: wholeNumber(1, LIMITS.window),
  filter: innovationFilterSchema,
});

export type VarxGains = z.infer<typeof varxGainsSchema>;

export class VarxDetector implements Detector {
  readonly state: readonly Float64Array[];
  private readonly window: InnovationWindow;

  constructor(gains: VarxGains, inputs: readonly string[], outputs: readonly string[]) {
    this.window = new InnovationWindow(gains.filter, inputs.length, outputs.length, gains.window);
    this.state = this.window.state;
  }

  push(sample: Float64Array): void {
    this.window.push(sample);
  }

  interrupt(): void {
    this.window.interrupt();
  }

  statistic(): number {
    if (!this.window.full || !this.window.decorrelate()) return NaN;
    const { kernels, white } = this.window.memory;
    return kernels.dot(white.length, white.byteOffset, white.byteOffset);
  }

  suspects(): Suspect[] {
    return [];
  }
}
