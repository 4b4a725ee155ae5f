import { z } from "zod";
import { LIMITS } from "../core/limits.js";
import { positiveNumber, wholeNumber } from "../core/schema.js";
import type { Detector, Evidence, Suspect } from "../core/stage.js";
import { InnovationWindow, innovationFilter, innovationFilterSchema } from "../identify/innovation-window.js";
import type { VarxModel } from "../identify/varx-model.js";
import { chiSquareThreshold } from "../stats/distributions.js";
import { StepIsolation } from "./step-isolation.js";
import { rankSuspects } from "./suspects.js";

export const varxGainsSchema = z.object({
  kind: z.literal("varx"),
  window: wholeNumber(1, LIMITS.window),
  filter: innovationFilterSchema,
  /** The weight c of the test on each output alone. Absent in the published test. */
  outputWeight: positiveNumber().optional(),
});

export type VarxGains = z.infer<typeof varxGainsSchema>;

export interface VarxTest {
  window: number;
  falseAlarmRate: number;
  /** Whether to allow for the error of the identified model. */
  robust: boolean;
  /** Whether to add the test on each output alone. */
  eachOutput: boolean;
}

/**
 * Dong et al. (2012), Algorithm 1: τ = eᵀ·(S ⊗ Σe)⁻¹·e over the window, eq. (39), which is χ² with L·ℓ degrees of
 * freedom. The nominal test takes S = I.
 *
 * Among many outputs, τ dilutes a fault that touches one. With `eachOutput` the statistic is max(τ, c·τ₁, …, c·τ_ℓ),
 * where τⱼ is the part of τ in the direction of output j, χ² with L degrees of freedom. Half of the false-alarm rate
 * goes to τ and half is shared by the τⱼ; c gives them all one threshold.
 */
export function designVarxDetector(model: VarxModel, test: VarxTest): { gains: VarxGains; threshold: number } {
  const { window, falseAlarmRate, robust } = test;
  const gains: VarxGains = { kind: "varx", window, filter: innovationFilter(model, robust) };
  const degrees = window * model.outputs;
  if (!test.eachOutput || model.outputs === 1) return { gains, threshold: chiSquareThreshold(falseAlarmRate, degrees) };
  const threshold = chiSquareThreshold(falseAlarmRate / 2, degrees);
  const outputWeight = threshold / chiSquareThreshold(falseAlarmRate / 2 / model.outputs, window);
  return { gains: { ...gains, outputWeight }, threshold };
}

/** Row j: the unit vector along which an error in output j alone moves the whitened innovation. */
export function outputDirections({ filter }: VarxGains): number[][] {
  const { whitening } = filter;
  return whitening.map((row, j) => {
    const column = whitening.map((other) => other[row.length - whitening.length + j]);
    const norm = Math.hypot(...column);
    return column.map((entry) => entry / norm);
  });
}

export class VarxDetector implements Detector {
  readonly state: readonly Float64Array[];
  private readonly window: InnovationWindow<"directions" | "along">;
  private readonly isolation: StepIsolation;
  private readonly outputWeight: number;
  /** τⱼ */
  private readonly energies: Float64Array;

  /** `names` are the inputs, then the `outputs` outputs. */
  constructor(
    gains: VarxGains,
    private readonly names: readonly string[],
    outputs: number,
  ) {
    this.window = new InnovationWindow(gains.filter, names.length, outputs, gains.window, {
      directions: outputs * outputs,
      along: outputs * gains.window,
    });
    this.window.memory.directions.set(outputDirections(gains).flat());
    this.isolation = new StepIsolation(gains.filter, this.window, names.length);
    this.outputWeight = gains.outputWeight ?? 0;
    this.energies = new Float64Array(outputs);
    this.state = this.window.state;
  }

  push(sample: Float64Array): void {
    this.window.push(sample);
  }

  interrupt(): void {
    this.window.interrupt();
  }

  statistic(): number {
    if (!this.window.full) return NaN;
    // S fails to factor only for regressors some 1e8 times their healthy size, which no model error excuses.
    if (!this.window.decorrelate()) return Number.MAX_VALUE;
    const { kernels, white } = this.window.memory;
    const total = kernels.dot(white.length, white.byteOffset, white.byteOffset);
    return this.outputWeight > 0 ? Math.max(total, this.outputWeight * this.measureOutputs()) : total;
  }

  suspect(): string {
    const scores = this.score();
    let best = 0;
    for (let j = 1; j < scores.length; j++) if (scores[j] > scores[best]) best = j;
    return this.names[best];
  }

  suspects(): Suspect[] {
    const scores = this.score();
    const { sizes } = this.isolation;
    return rankSuspects(this.names.map((name, j) => ({ name, score: scores[j], size: sizes[j] || undefined })));
  }

  evidence(): Evidence {
    return this.isolation.evidence(this.names);
  }

  /** Fills `energies` and returns the largest. */
  private measureOutputs(): number {
    const { kernels, white, directions, along } = this.window.memory;
    const { outputs, length } = this.window;
    let largest = 0;
    along.fill(0);
    for (let j = 0; j < outputs; j++) {
      const [direction, row] = [directions.byteOffset + 8 * j * outputs, along.byteOffset + 8 * j * length];
      kernels.combineRows(outputs, length, 1, white.byteOffset, length, direction, row);
      this.energies[j] = kernels.dot(length, row, row);
      largest = Math.max(largest, this.energies[j]);
    }
    return largest;
  }

  /** Each channel's best step; or, for a sensor, a rise in its noise if that explains more. Noise has no size. */
  private score(): Float64Array {
    const { scores, sizes } = this.isolation;
    const { outputs, length } = this.window;
    this.isolation.fit();
    this.measureOutputs();
    for (let j = 0, channel = scores.length - outputs; j < outputs; j++, channel++) {
      const rise = this.energies[j] / length;
      const noisier = rise > 1 ? length * (rise - 1 - Math.log(rise)) - 2 * Math.log(length) : 0;
      if (noisier <= scores[channel]) continue;
      scores[channel] = noisier;
      sizes[channel] = 0;
    }
    return scores;
  }
}
