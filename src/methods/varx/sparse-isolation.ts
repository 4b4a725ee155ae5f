/** Several faults at once: the few that together explain a window. */
import { matmul, minimize, norm1, SolveError, type Solver, sumSquares, variable } from "../../convex/index.js";
import type { FaultRegression } from "../../core/stage.js";
import { inversePositive } from "../../linalg/cholesky.js";
import { identity, Matrix } from "../../linalg/matrix.js";
import { apply, dot, gram } from "../../linalg/products.js";

/** One of the faults that explain an alarm together, in its own units. */
export interface FittedFault {
  name: string;
  size: number;
  sd: number;
}

/** A candidate with its signature scaled to unit length. */
interface Atom {
  name: string;
  length: number;
  direction: number[];
}

/** Each fault enters the fit with this many of its signatures: those that match the residual best alone. */
const SIGNATURES_PER_FAULT = 4;
/** A coefficient below this many noise standard deviations is the solver's zero. */
const ZERO = 1e-2;

function atomsOf({ residual, candidates }: FaultRegression): Atom[] {
  const atoms = candidates.flatMap(({ name, signature }) => {
    const length = Math.sqrt(dot(signature, signature));
    return length > 0 ? [{ name, length, direction: Array.from(signature, (entry) => entry / length) }] : [];
  });
  const match = (atom: Atom): number => Math.abs(dot(atom.direction, residual));
  return [...new Set(atoms.map((atom) => atom.name))].flatMap((name) =>
    atoms
      .filter((atom) => atom.name === name)
      .sort((a, b) => match(b) - match(a))
      .slice(0, SIGNATURES_PER_FAULT),
  );
}

/** Least squares on the atoms, dropping the least significant one until all that are left pass `level`. */
function refit(atoms: readonly Atom[], residual: ArrayLike<number>, level: number): FittedFault[] {
  if (atoms.length === 0) return [];
  const D = new Matrix(atoms.map((atom) => atom.direction));
  const covariance = inversePositive(gram(D).add(identity(D.rows).mul(1e-10)));
  const x = apply(covariance, apply(D, residual));
  const scores = x.map((value, i) => Math.abs(value) / Math.sqrt(covariance.get(i, i)));
  const weakest = scores.indexOf(Math.min(...scores));
  if (scores[weakest] < level) return refit(atoms.toSpliced(weakest, 1), residual, level);
  return [...new Set(atoms.map((atom) => atom.name))].map((name) => {
    const total = atoms.map((atom) => (atom.name === name ? 1 / atom.length : 0));
    return { name, size: dot(total, x), sd: Math.sqrt(dot(total, apply(covariance, total))) };
  });
}

/**
 * The lasso (Tibshirani, 1996) picks the faults,
 *
 *   minimise ½‖r − D·x‖² + λ‖x‖₁,
 *
 * with λ one standard deviation above the largest match that noise alone gives; least squares then sizes them.
 */
export function sparseFit(evidence: FaultRegression, solver: Solver): FittedFault[] {
  const atoms = atomsOf(evidence);
  if (atoms.length === 0) return [];
  const lambda = Math.sqrt(2 * Math.log(evidence.candidates.length)) + 1;
  const D = new Matrix(atoms.map((atom) => atom.direction)).transpose();
  const x = variable(atoms.length);
  const misfit = sumSquares(matmul(D, x).minus(Array.from(evidence.residual)));
  const result = solver.solve(minimize(misfit.times(0.5).plus(norm1(x).times(lambda))));
  if (result.status !== "optimal") throw new SolveError("sparse fit", result);
  const picked = result.vector(x).map((value) => Math.abs(value) > ZERO);
  const faults = refit(
    atoms.filter((_, i) => picked[i]),
    evidence.residual,
    lambda,
  );
  return faults.sort((a, b) => Math.abs(b.size / b.sd) - Math.abs(a.size / a.sd));
}
