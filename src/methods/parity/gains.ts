/** The plainest form of a parity, GLR or BMPM design: a matrix times the latest samples. */
import { z } from "zod";
import { LIMITS } from "../../core/limits.js";
import { matrixSchema, wholeNumber } from "../../core/schema.js";
import { multiply } from "../../linalg/products.js";
import { signatureSchema, signaturesOf } from "./isolation.js";
import type { DenseResidual, ResidualTest } from "./residual.js";

const testFields = { residual: matrixSchema, signatures: z.array(signatureSchema) };

export const evaluationFields = {
  /** The statistic: Σ rᵢ², max |rᵢ|, or the root of the mean of Σ rᵢ² over `span` samples. */
  evaluation: z.enum(["squares", "maximum", "rms"]),
  span: wholeNumber(1, LIMITS.window),
};

export const windowGainsSchema = z.object({
  kind: z.literal("window"),
  /** Samples that are kept. `residual` multiplies them, oldest first, after the prior's state if there is one. */
  window: wholeNumber(1, LIMITS.window + LIMITS.past),
  ...evaluationFields,
  ...testFields,
  /** A Kalman filter that takes each sample as it leaves the window. Only stored monitors have one. */
  prior: z
    .object({
      /** x̂⁺ = predictor·[x̂; sample] */
      predictor: matrixSchema.min(1),
      /** Whether x̂ = 0 is trusted at the first sample. If not, and after every gap, the filter restarts. */
      startsAtZero: z.boolean(),
      /** x̂ = restart·(the first full window) */
      restart: matrixSchema,
      /** For this many samples from then on, `interim` stands in: a test without x̂. It may have no rows. */
      settling: wholeNumber(0, Number.MAX_SAFE_INTEGER),
      interim: z.object(testFields),
    })
    .optional(),
});

export type WindowGains = z.infer<typeof windowGainsSchema>;
export type TestGains = Pick<WindowGains, "residual" | "signatures">;

export function windowGains(residual: DenseResidual, { directions, evaluation, span }: ResidualTest): WindowGains {
  const rows = multiply(directions, residual.gain).to2DArray();
  return {
    kind: "window",
    window: residual.window,
    evaluation,
    span,
    residual: rows,
    signatures: signaturesOf(residual),
  };
}
