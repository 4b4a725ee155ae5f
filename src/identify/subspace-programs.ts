/** The fits of Basseville et al. (1997) as cone programs, under either criterion g of eq. (31). */
import { EigenvalueDecomposition, QrDecomposition } from "ml-matrix";
import {
  type Constraint,
  type Expression,
  matmul,
  minimize,
  normFrobenius,
  normSpectral,
  SolveError,
  type Solver,
  variable,
} from "../convex/index.js";
import { solveLower } from "../linalg/cholesky.js";
import { identity, type Matrix, slice, tabulate } from "../linalg/matrix.js";
import { multiply, multiplyTransposed } from "../linalg/products.js";
import { leftNullSpace, pseudoInverse, requireFinite, svd } from "../linalg/spectral.js";
import { companion, type Realisation, shiftEquation, type WeightedHankel, yuleWalker } from "./subspace.js";

/** The root of the sum of the squared singular values, or the largest of them. */
export const CRITERIA = ["frobenius", "spectral"] as const;
export type Criterion = (typeof CRITERIA)[number];

/** Rounds of the subspace fit, and the relative gain in one below which it has settled. */
const MOST_ROUNDS = 60;
const SETTLED = 1e-6;
/** The largest modulus of a pole under the stability constraint. */
const STABLE_RADIUS = 0.9999;

function sizeOf(A: Matrix, criterion: Criterion): number {
  return criterion === "frobenius" ? A.norm() : svd(A).values[0];
}

function orthonormalRows(A: Matrix): Matrix {
  return new QrDecomposition(A.transpose()).orthogonalMatrix.transpose();
}

/** The X that minimises g(residual). */
function fitted(
  task: string,
  X: Expression,
  residual: Expression,
  constraints: Constraint[],
  criterion: Criterion,
  solver: Solver,
): Matrix {
  const cost = criterion === "frobenius" ? normFrobenius(residual) : normSpectral(residual);
  const result = solver.solve(minimize(cost, constraints));
  if (result.status !== "optimal") throw new SolveError(task, result);
  return result.value(X);
}

/**
 * The instrumental-variable fit (80):  minimise g(Aᵀ·earlier − next).
 * It is solved for B = Aᵀ·U·D, where earlier = U·D·Vᵀ, so that SCS sees orthonormal data.
 */
export function fitAutoregression(earlier: Matrix, next: Matrix, criterion: Criterion, solver: Solver): Matrix {
  const Vt = svd(earlier).V.transpose();
  const B = variable(next.rows, Vt.rows);
  const best = fitted("instrumental-variable fit", B, matmul(B, Vt).minus(next), [], criterion, solver);
  return multiply(best, Vt, pseudoInverse(earlier));
}

/**
 * The subspace fit (34): Sᵀ with orthonormal rows, `order` fewer than H has, that minimises g(Sᵀ·H).
 * SᵀS = I is not convex. In its place stands the linear SᵀS₀ = I, whose solutions are Sᵀ = S₀ᵀ − Aᵀ·P₀ᵀ for the
 * complement P₀ of S₀:
 *
 *   minimise  g(S₀ᵀ·H − Aᵀ·P₀ᵀ·H).
 *
 * With P₀ the first rows of the identity this is the fit (80). Since SᵀS ⪰ I, making the answer orthonormal can only
 * lower g; it is then the next S₀. The rounds are a subspace iteration, and end at the SVD's optimum.
 */
export function fitKernel(H: Matrix, order: number, criterion: Criterion, solver: Solver): Matrix {
  let kernel = slice(identity(H.rows), order, 0, H.rows - order, H.rows);
  for (let round = 0, size = Infinity; round < MOST_ROUNDS; round++) {
    const signal = leftNullSpace(kernel.transpose());
    const At = fitAutoregression(multiply(signal, H), multiply(kernel, H), criterion, solver);
    kernel = orthonormalRows(multiply(At, signal).neg().add(kernel));
    const reached = sizeOf(multiply(kernel, H), criterion);
    if (size - reached <= SETTLED * reached) break;
    size = reached;
  }
  return kernel;
}

/** A real basis of eigenvectors. In it F is block diagonal, and its norm is the largest modulus of a pole. */
function modalBasis(F: Matrix): Matrix {
  const { eigenvectorMatrix: T, imaginaryEigenvalues } = new EigenvalueDecomposition(requireFinite(F));
  const length = (j: number): number =>
    Math.hypot(...T.getColumn(j), ...T.getColumn(j + Math.sign(imaginaryEigenvalues[j])));
  const lengths = imaginaryEigenvalues.map((_, j) => length(j));
  return tabulate(T.rows, T.columns, (i, j) => T.get(i, j) / lengths[j]);
}

/**
 * The shift-invariance fit (17):
 *
 *   minimise    g(upper·F − lower)
 *   subject to  ‖T⁻¹·F·T‖ ≤ ρ < 1, if `stable`.
 *
 * The bound keeps every pole within radius ρ, whatever T is. T is the modal basis of the unconstrained fit, so a fit
 * that is already stable is left as it is.
 */
export function fitTransition(
  { upper, lower }: { upper: Matrix; lower: Matrix },
  { criterion, stable }: { criterion: Criterion; stable: boolean },
  solver: Solver,
): Matrix {
  const free = fitAutoregression(upper.transpose(), lower.transpose(), criterion, solver).transpose();
  if (!stable) return free;
  const T = modalBasis(free);
  const inverse = pseudoInverse(T);
  if (sizeOf(multiply(inverse, free, T), "spectral") <= STABLE_RADIUS) return free;
  const G = variable(T.rows, T.rows);
  const residual = matmul(multiply(upper, T), G, inverse).minus(lower);
  const bound = normSpectral(G).atMost(STABLE_RADIUS);
  return multiply(T, fitted("stable shift-invariance fit", G, residual, [bound], criterion, solver), inverse);
}

/** A model of the given order with every fit solved as a cone program. */
export function programmedRealisation(
  { covariances, weighting, weighted, W1 }: WeightedHankel,
  order: number,
  rules: { criterion: Criterion; stable: boolean },
  solver: Solver,
): Realisation {
  if (weighting === "iv") {
    const { earlier, next } = yuleWalker(covariances, order);
    return companion(fitAutoregression(earlier, next, rules.criterion, solver));
  }
  const signal = leftNullSpace(fitKernel(weighted, order, rules.criterion, solver).transpose());
  const O = multiplyTransposed(solveLower(W1, identity(W1.rows)), signal);
  const F = fitTransition(shiftEquation(O, covariances.channels), rules, solver);
  return { F, H: slice(O, 0, 0, covariances.channels, order) };
}
