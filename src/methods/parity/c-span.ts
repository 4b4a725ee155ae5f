/** span.ts in C. */

import type { CFragment } from "../c/fragment.js";
import { c } from "../c/syntax.js";
import type { ResidualTest } from "./residual.js";

/** Defines push_size and detector_statistic. Setting `known` to 0 empties the span. */
export function spanPart({ span, evaluation }: Pick<ResidualTest, "span" | "evaluation">): CFragment {
  return {
    constants: [["DETECTOR_SPAN", span, "Residuals in one decision"]],
    tables: [],
    fields: [
      ["known", "long", "Entries of sizes that are known"],
      ["sizes", span, "The size of the latest residuals"],
    ],
    code: c`
static void push_size(Detector *d, double size)
{
    *slide(DETECTOR_SPAN, 1, d->sizes) = size;
    if (d->known < DETECTOR_SPAN) d->known++;
}

/* NAN until the window has filled. */
static double detector_statistic(const Detector *d)
{
    double sum = 0.0;
    if (d->known < DETECTOR_SPAN) return NAN;
    for (int i = 0; i < DETECTOR_SPAN; i++) sum += d->sizes[i];
    return ${evaluation === "rms" ? "sqrt(sum / DETECTOR_SPAN)" : "sum"};
}`,
  };
}
