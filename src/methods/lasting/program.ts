import type { Matrix } from "ml-matrix";
import { variable } from "../../convex/model/leaves.js";
import { norm2 } from "../../convex/model/norms.js";
import { matmul } from "../../convex/model/operations.js";
import { minimize } from "../../convex/model/problem.js";
import { SolveError } from "../../convex/result.js";
import type { Solver } from "../../convex/solver.js";
import { ComputationError } from "../../core/errors.js";
import { cholesky } from "../../linalg/cholesky.js";
import { flatten, slice } from "../../linalg/matrix.js";
import { apply } from "../../linalg/products.js";
import { borrowWorkspace } from "../../linalg/workspace.js";
import { FEATURES } from "./gains.js";

/**
 * One output as a sparse function of the other channels: the square-root group lasso (Bunea, Lederer and She, 2014),
 *
 *   minimise ‖y − X·w‖/√N + λ·Σ_c ‖w_c‖,
 *
 * where w_c are the weights of channel c's features. Its λ does not depend on the size of the noise. The first term
 * is ‖R·[−w; 1]‖ for any R with Rᵀ·R = cov([X y]), so the program's size does not depend on N.
 *
 * A `covariance` here is that of [X y], with each channel's `FEATURES` columns together.
 */

/** λ, for channels of unit variance. */
export const SPARSITY = 0.1;
/** A group of weights shorter than this is the solver's zero. */
const ZERO = 3e-3;
const TOLERANCE = 1e-4;

export interface SparseFit {
  weights: number[];
  /** ‖y − X·w‖/√N */
  misfit: number;
}

/** The length of each channel's weights. */
export function groupNorms(weights: readonly number[]): number[] {
  return Array.from({ length: weights.length / FEATURES }, (_, c) =>
    Math.hypot(...weights.slice(c * FEATURES, (c + 1) * FEATURES)),
  );
}

export function solveRelation(covariance: Matrix, solver: Solver): SparseFit {
  const size = covariance.rows - 1;
  const R = cholesky(covariance, "The channels' covariance").transpose();
  const w = variable(size);
  const misfit = norm2(matmul(slice(R, 0, 0, size + 1, size), w).minus(R.getColumn(size)));
  const groups = Array.from({ length: size / FEATURES }, (_, c) => norm2(w.slice(c * FEATURES, 0, FEATURES, 1)));
  const problem = minimize(groups.reduce((cost, group) => cost.plus(group.times(SPARSITY)), misfit));
  const result = solver.solve(problem, { tolerance: TOLERANCE });
  if (result.status !== "optimal") throw new SolveError("relation between the channels", result);
  const solved = result.vector(w);
  const norms = groupNorms(solved);
  const weights = solved.map((weight, i) => (norms[Math.floor(i / FEATURES)] > ZERO ? weight : 0));
  return { weights, misfit: Math.hypot(...apply(R, [...weights, -1])) };
}

/** Least squares with a penalty on each squared weight. */
export function ridgeFit(covariance: Matrix, penalties: readonly number[]): number[] {
  const size = penalties.length;
  if (size === 0) return [];
  // The factor's last row is L⁻¹ times the right-hand side, whether or not the last pivot is positive.
  const { kernels, a } = borrowWorkspace({ a: (size + 1) ** 2 });
  flatten(covariance, a);
  for (let i = 0; i < size; i++) a[i * (size + 2)] += penalties[i];
  const failed = kernels.cholesky(size + 1, a.byteOffset, size + 1);
  if (failed > 0 && failed <= size)
    throw new ComputationError("The channels' covariance is not positive definite to working precision.");
  const weights = a.subarray(size * (size + 1), size * (size + 2));
  kernels.solveUpper(size, a.byteOffset, size + 1, weights.byteOffset, 1, size);
  return Array.from(weights);
}

/** With these penalties `ridgeFit` has the program's optimality conditions, on the channels that the answer uses. */
export function equivalentPenalties({ weights, misfit }: SparseFit): number[] {
  return groupNorms(weights).flatMap((norm) => Array(FEATURES).fill((SPARSITY * misfit) / norm));
}
