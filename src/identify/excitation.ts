import { cholesky } from "../linalg/cholesky.js";
import { tabulate } from "../linalg/matrix.js";
import type { Moments } from "./moments.js";
import { regressorIndex, type VarxShape } from "./varx-model.js";

/** A channel whose lags are predicted to within this share of their power carries no information of its own. */
const DEPENDENT = 1e-11;
/** For an input alone the test is looser, so that a sine rounded to four digits is still known as one. */
const PREDICTABLE = 1e-7;
/** Keeps the factorisation going past a dependent regressor. */
const JITTER = 1e-13;

/** The share of each regressor's power that the ones before it do not explain. */
function ownShares(moments: Moments, indices: readonly number[]): number[] {
  const roots = indices.map((index) => Math.sqrt(moments.products.get(index, index)) || 1);
  const correlation = tabulate(indices.length, indices.length, (i, j) => {
    return moments.products.get(indices[i], indices[j]) / (roots[i] * roots[j]) + (i === j ? JITTER : 0);
  });
  return cholesky(correlation, "The regressors' correlation")
    .diag()
    .map((pivot) => pivot ** 2);
}

function lagsOf(shape: VarxShape, channel: number): number[] {
  return Array.from({ length: shape.past + 1 }, (_, lag) => regressorIndex(shape, lag, channel)).filter((i) => i >= 0);
}

/** What is wrong with each input that does not vary richly enough to identify its lags, a sentence each. */
export function poorlyExcitedInputs(moments: Moments, shape: VarxShape, names: readonly string[]): string[] {
  return names.slice(0, shape.inputs).flatMap((name, channel) => {
    const lags = lagsOf(shape, channel);
    const order = ownShares(moments, lags).filter((share) => share > PREDICTABLE).length;
    if (order === lags.length) return [];
    const cause = order <= 1 ? "it is dead: it never moves" : "it is no richer than a ramp or a few sines";
    return [
      `Poor excitation of input "${name}": ${cause}, so only ${order} of its ${lags.length} lags can be identified. ` +
        "Log the plant while that input varies irregularly, or leave it out with --ignore.",
    ];
  });
}

/** A sentence on the first channel whose regressors follow exactly from the others, if there is one. */
export function dependentChannel(moments: Moments, shape: VarxShape, names: readonly string[]): string | undefined {
  const indices = names.flatMap((_, channel) => lagsOf(shape, channel));
  const first = ownShares(moments, indices).findIndex((share) => share < DEPENDENT);
  if (first < 0) return undefined;
  return (
    `Poor excitation: channel "${names[indices[first] % names.length]}" is constant, or follows exactly from its own ` +
    "past and other channels (a copy, or feedback with no reference signal). Leave it out with --ignore, or excite the plant."
  );
}
