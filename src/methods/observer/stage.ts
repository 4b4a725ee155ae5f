import { z } from "zod";
import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { matrixSchema, wholeNumber } from "../../core/schema.js";
import type { Estimator } from "../../core/stage.js";
import { checkedMatrix, flatten, type Matrix, sideBySide, stacked } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { createWorkspace } from "../../linalg/workspace.js";

/** The filter x⁺ = A·x + B·sample, estimate = C·x + D·sample, started at x = 0. A sample is [inputs; outputs]. */
export const observerGainsSchema = z.object({
  kind: z.literal("observer"),
  A: matrixSchema.max(LIMITS.order),
  B: matrixSchema,
  C: matrixSchema,
  D: matrixSchema,
  /** The standard deviation of each fault's error, once the filter has settled. */
  sd: z.array(z.number().nonnegative()),
  /** Samples for which nothing is reported while the start is forgotten, at first and after each interruption. */
  settling: wholeNumber(0, 1e9),
});
export type ObserverGains = z.infer<typeof observerGainsSchema>;

/** All eigenvalues are inside the unit circle exactly when some power has a norm below 1. This tries up to 2⁴⁰. */
function isStable(A: Matrix): boolean {
  let power = A;
  for (let k = 0; k < 40 && power.norm() >= 0.5; k++) power = multiply(power, power);
  return power.norm() < 0.5;
}

export function createObserverEstimator(
  gains: ObserverGains,
  inputs: number,
  outputs: number,
  faults: number,
): Estimator {
  const [order, channels] = [gains.A.length, inputs + outputs];
  const A = checkedMatrix(gains.A, "The observer's A", order, order);
  const B = checkedMatrix(gains.B, "The observer's B", order, channels);
  const C = checkedMatrix(gains.C, "The observer's C", faults, order);
  const D = checkedMatrix(gains.D, "The observer's D", faults, channels);
  if (gains.sd.length !== faults) {
    throw new InputError(`The observer's sd has ${gains.sd.length} entries, but needs one per fault: ${faults}.`);
  }
  if (!isStable(A)) {
    throw new InputError("The observer's A has an eigenvalue on or outside the unit circle, so it would never settle.");
  }

  // One product does both: after = [x⁺; estimate] = [A B; C D]·before, with before = [x; sample].
  const [rows, columns] = [order + faults, order + channels];
  const { kernels, system, before, after } = createWorkspace({ system: rows * columns, before: columns, after: rows });
  flatten(stacked([sideBySide([A, B]), sideBySide([C, D])]), system);
  const [state, latest] = [after.subarray(0, order), after.subarray(order)];
  const seen = new Float64Array(1);
  const interrupt = (): void => {
    after.fill(0);
    seen[0] = 0;
  };
  return {
    state: [after, seen],
    interrupt,
    push(sample) {
      before.set(state);
      before.set(sample, order);
      after.fill(0);
      kernels.multiplyVector(rows, columns, 1, system.byteOffset, columns, before.byteOffset, after.byteOffset);
      seen[0] = Math.min(seen[0] + 1, gains.settling + 1);
      // A sample large enough to overflow the state would otherwise spoil every later estimate.
      for (let i = 0; i < rows; i++) if (!Number.isFinite(after[i])) interrupt();
    },
    read(estimate, sd) {
      if (seen[0] <= gains.settling) return false;
      estimate.set(latest);
      sd.set(gains.sd);
      return true;
    },
  };
}
