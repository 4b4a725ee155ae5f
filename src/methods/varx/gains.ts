/** The stored tests on VARX innovations, and the directions that follow from them. */

import { z } from "zod";
import { LIMITS } from "../../core/limits.js";
import { positiveNumber, wholeNumber } from "../../core/schema.js";
import { Matrix } from "../../linalg/matrix.js";
import { innovationFilterSchema, whitenedResponse } from "../innovation-window.js";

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

/** A lasting bias that leaves less than this share of its first effect has been absorbed by the model. */
const ABSORBED = 0.02;

function unit(vector: readonly number[], negligible = 0): number[] {
  const norm = Math.hypot(...vector);
  return vector.map((entry) => (norm > negligible ? entry / norm : 0));
}

/** Row j: the unit vector along which an error in output j alone moves the whitened innovation. It is zero before entry j. */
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
