/** What parity, GLR and BMPM designs all reduce to: a matrix times the latest samples. */
import { z } from "zod";
import { LIMITS } from "../../core/limits.js";
import { matrixSchema, wholeNumber } from "../../core/schema.js";
import { multiply } from "../../linalg/products.js";
import { signatureSchema, signaturesOf } from "./isolation.js";
import type { Residual, ResidualTest } from "./residual.js";

const testFields = { residual: matrixSchema, signatures: z.array(signatureSchema) };

export const windowGainsSchema = z.object({
  kind: z.literal("window"),
  /** Samples that are kept. `residual` multiplies them, oldest first, after the prior's state if there is one. */
  window: wholeNumber(1, LIMITS.window + LIMITS.past),
  /** The statistic: Σ rᵢ², max |rᵢ|, or the root of the mean of Σ rᵢ² over `span` samples. */
  evaluation: z.enum(["squares", "maximum", "rms"]),
  span: wholeNumber(1, LIMITS.window),
  ...testFields,
  /** A Kalman filter that takes each sample as it leaves the window. */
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

export function testGains(residual: Residual, { directions }: ResidualTest): TestGains {
  return { residual: multiply(directions, residual.gain).to2DArray(), signatures: signaturesOf(residual) };
}

/** The stored form of a test on a residual, without its prior. */
export function windowGains(residual: Residual, test: ResidualTest): WindowGains {
  const { evaluation, span } = test;
  return { kind: "window", window: residual.window, evaluation, span, ...testGains(residual, test) };
}
