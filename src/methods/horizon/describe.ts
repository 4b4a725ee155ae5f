import { brief, percent } from "../../core/text.js";
import type { Matrix } from "../../linalg/matrix.js";
import { multiplyTransposed } from "../../linalg/products.js";
import type { DesignSummary } from "../summary.js";

/** A gain that misses more than this share of a constant fault gets a warning. */
const TOLERABLE_LOSS = 0.3;

/** What share of a constant fault a gain recovers. `response` is the residual of each unit one; `cure` ends the warning. */
export function recoverySummary(gain: Matrix, response: Matrix, names: readonly string[], cure: string): DesignSummary {
  const shares = multiplyTransposed(gain, response).diag();
  const warnings = names.flatMap((name, i) =>
    Math.abs(1 - shares[i]) > TOLERABLE_LOSS
      ? [`A constant fault of 1 on "${name}" is estimated as about ${brief(shares[i], 2)}. ${cure}`]
      : [],
  );
  const text = names.map((name, i) => `${percent(shares[i])} on ${name}`).join(", ");
  return { facts: [{ label: "Constant fault recovered", text }], warnings, figures: { recovery: shares } };
}
