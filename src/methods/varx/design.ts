/** The design of the tests on VARX innovations. */
import { z } from "zod";
import { LIMITS } from "../../core/limits.js";
import { positiveNumber, wholeNumber } from "../../core/schema.js";
import type { VarxModel } from "../../identify/varx-model.js";
import { Matrix } from "../../linalg/matrix.js";
import { chiSquareThreshold } from "../../stats/distributions.js";
import { innovationFilter, innovationFilterSchema, whitenedResponse } from "../innovation-window.js";

export const varxGainsSchema = z.object({
  kind: z.literal("varx"),
  window: wholeNumber(1, LIMITS.window),
  filter: innovationFilterSchema,
  /** The weight c of the test on each output alone. Absent in the published test. */
  outputWeight: positiveNumber().optional(),
  /** The weight of the test for a lasting bias on each channel. Absent in the published test. */
  biasWeights: z.array(z.number().min(0)).optional(),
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

/** A lasting bias that leaves less than this share of its first effect has been absorbed by the model. */
const ABSORBED = 0.02;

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

function unit(vector: readonly number[], negligible = 0): number[] {
  const norm = Math.hypot(...vector);
  return vector.map((entry) => (norm > negligible ? entry / norm : 0));
}

/** Row j: the unit vector along which an error in output j alone moves the whitened innovation. */
export function outputDirections({ filter: { whitening } }: VarxGains): number[][] {
  return whitening.map((row, j) => unit(whitening.map((other) => other[row.length - whitening.length + j])));
}

/** Row j: the unit vector along which a lasting bias on channel j moves it; zero if that bias leaves no trace. */
export function biasDirections({ filter }: VarxGains, channels: number): number[][] {
  const all = Array.from({ length: channels }, (_, j) => j);
  const response = whitenedResponse(filter, channels - filter.whitening.length, all);
  const steady = response.reduce((sum, h) => Matrix.add(sum, h));
  return all.map((j) =>
    unit(steady.getColumn(j), ABSORBED * Math.max(...response.map((h) => Math.hypot(...h.getColumn(j))))),
  );
}
