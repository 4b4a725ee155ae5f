import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { type Control, checkpoint } from "../core/progress.js";
import { cholesky, solveLower, solveUpper, tryCholesky } from "../linalg/cholesky.js";
import { identity, type Matrix, slice, symmetrized } from "../linalg/matrix.js";
import { gram } from "../linalg/products.js";
import { scaleColumns } from "../linalg/spectral.js";
import { dependentChannel, poorlyExcitedInputs } from "./excitation.js";
import { equationCount, momentsInSteps } from "./folds.js";
import { type Moments, type Run, unscaled } from "./moments.js";
import { regressorCount, type VarxModel, type VarxShape } from "./varx-model.js";

/** Refuses a model that is too large to fit, or that has more unknowns than `equations` can determine. */
export function requireIdentifiable(shape: VarxShape, equations: number, source: string, margin = 1): void {
  const regressors = regressorCount(shape);
  const channels = shape.inputs + shape.outputs;
  if (regressors > LIMITS.regressors) {
    throw new InputError(
      `--past ${shape.past} on ${channels} channels makes ${regressors} regressors, and the limit is ` +
        `${LIMITS.regressors}. Lower --past or use fewer channels.`,
    );
  }
  const needed = Math.ceil(margin * (regressors + shape.outputs));
  if (equations < needed) {
    throw new InputError(
      `${source} is too short: order ${shape.past} on ${channels} channels needs at least ${needed + shape.past} ` +
        `good rows in a row, and it gives ${equations} usable ${equations === 1 ? "equation" : "equations"}. ` +
        "Use a longer record, fewer channels or a lower --past.",
    );
  }
}

/** L with L·Lᵀ = Z·Zᵀ + diag(penalty), and L⁻¹·Z·Yᵀ. */
function normalEquations(
  moments: Moments,
  shape: VarxShape,
  penalty: readonly number[],
): { L: Matrix; reduced: Matrix } {
  const regressors = regressorCount(shape);
  const ZZ = slice(moments.products, 0, 0, regressors, regressors);
  for (const [i, weight] of penalty.entries()) ZZ.set(i, i, ZZ.get(i, i) + weight);
  const L = cholesky(ZZ, "The regressors' Gram matrix");
  const ZY = slice(moments.products, 0, moments.products.rows - shape.outputs, regressors, shape.outputs);
  return { L, reduced: solveLower(L, ZY) };
}

/** Ξ = Y·Zᵀ·(Z·Zᵀ + diag(penalty))⁻¹ alone: Dong et al. (2012), eq. (16), when there is no penalty. */
export function fitMarkovParameters(moments: Moments, shape: VarxShape, penalty: readonly number[]): Matrix {
  const { L, reduced } = normalEquations(moments, shape, penalty);
  return solveUpper(L, reduced).transpose();
}

/** Ξ with its uncertainty, and Σe by Dong's eq. (18). With a penalty, `precision` is that of the posterior. */
export function fitVarx(moments: Moments, shape: VarxShape, penalty: readonly number[] = []): VarxModel {
  const { inputs, outputs, past, feedthrough } = shape;
  const { L, reduced } = normalEquations(moments, shape, penalty);
  const precisionRoot = solveLower(L, identity(L.rows));
  const precision = gram(precisionRoot.transpose());
  const fitted = L.rows - penalty.reduce((sum, weight, i) => sum + weight * precision.get(i, i), 0);
  const first = moments.products.rows - outputs;
  const residual = slice(moments.products, first, first, outputs, outputs).sub(gram(reduced.transpose()));
  const markovParameters = solveUpper(L, reduced).transpose();
  // What the normal equations leave includes the penalty's own cost.
  if (penalty.length > 0) residual.sub(gram(scaleColumns(markovParameters, penalty.map(Math.sqrt))));
  return {
    inputs,
    outputs,
    past,
    feedthrough,
    markovParameters,
    innovationCovariance: symmetrized(residual).div(moments.count - fitted),
    precision,
    precisionRoot,
    samples: moments.count,
  };
}

/**
 * The plain least-squares model of the papers, from unbroken runs of samples [inputs, outputs] as they are: no offset,
 * scaling or regularisation. Or an error that says why the data cannot give one.
 */
export async function plainVarx(
  runs: readonly Run[],
  shape: VarxShape,
  names: readonly string[],
  source: string,
  control?: Control,
): Promise<VarxModel> {
  requireIdentifiable(shape, equationCount(runs, shape.past), source);
  const moments = await momentsInSteps(runs, shape.past, unscaled(names.length), control);
  const problem = poorlyExcitedInputs(moments, shape, names)[0] ?? dependentChannel(moments, shape, names);
  if (problem) throw new InputError(`${source}: ${problem}`);
  await checkpoint(control, "Fitting the model");
  const model = fitVarx(moments, shape);
  if (!tryCholesky(model.innovationCovariance)) {
    throw new InputError(
      `${source}: an output is predicted exactly, so its noise cannot be measured. Leave out computed channels with --ignore.`,
    );
  }
  return model;
}
