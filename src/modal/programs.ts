/** The fits of Basseville et al. (1997) as cone programs, under either criterion g of eq. (31). */
import { EigenvalueDecomposition, QrDecomposition } from "ml-matrix";
import {
  type Constraint,
  diagonalMatrix,
  type Expression,
  matmul,
  minimize,
  norm2,
  normFrobenius,
  normSpectral,
  SolveError,
  type Solver,
  variable,
} from "../convex/index.js";
import { InputError } from "../core/errors.js";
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
/** The rows of a spectral norm that SCS is given. */
const WORST_ROWS = 4;
/** The most rows that it is given where they cannot be split. */
const LARGEST_SPECTRAL_ORDER = 10;

function sizeOf(A: Matrix, criterion: Criterion): number {
  return criterion === "frobenius" ? A.norm() : svd(A).values[0];
}

function orthonormalRows(A: Matrix): Matrix {
  return new QrDecomposition(A.transpose()).orthogonalMatrix.transpose();
}

/** The X that minimises g(residual). */
function solveFit(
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
 * The B that minimises g(B·Vᵀ − N) for orthonormal V. SCS takes a spectral norm by cuts, whose number grows with the
 * square of its rows. So a tall one is split along the left singular vectors of the Frobenius fit's residual: only
 * the worst few rows can decide the norm, and the others, which stay orthogonal to them, keep that fit.
 */
function fitRows(Vt: Matrix, N: Matrix, criterion: Criterion, solver: Solver): Matrix {
  if (criterion === "frobenius" || N.rows <= WORST_ROWS) {
    const B = variable(N.rows, Vt.rows);
    return solveFit("subspace fit", B, matmul(B, Vt).minus(N), [], criterion, solver);
  }
  const B = fitRows(Vt, N, "frobenius", solver);
  const { U } = svd(multiply(B, Vt).sub(N));
  const worst = slice(U, 0, 0, U.rows, Math.min(WORST_ROWS, U.columns)).transpose();
  const change = fitRows(Vt, multiply(worst, N), criterion, solver).sub(multiply(worst, B));
  return multiply(worst.transpose(), change).add(B);
}

/**
 * The instrumental-variable fit (80):  minimise g(Aᵀ·earlier − next).
 * It is solved for B = Aᵀ·U·D, where earlier = U·D·Vᵀ, so that SCS sees orthonormal data.
 */
export function fitAutoregression(earlier: Matrix, next: Matrix, criterion: Criterion, solver: Solver): Matrix {
  const Vt = svd(earlier).V.transpose();
  return multiply(fitRows(Vt, next, criterion, solver), Vt, pseudoInverse(earlier));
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

/**
 * The shift-invariance fit (17):  minimise g(upper·F − lower).
 * If that F is not stable and `stable` is set, its real basis T of eigenvectors is kept and its poles a + ib are
 * fitted again. F = T·G·T⁻¹ is linear in them, since G is made of the blocks (a b; −b a):
 *
 *   minimise    g(upper·T·G·T⁻¹ − lower)
 *   subject to  ‖(a, b)‖ ≤ ρ < 1 for each pole.
 */
export function fitTransition(
  { upper, lower }: { upper: Matrix; lower: Matrix },
  { criterion, stable }: { criterion: Criterion; stable: boolean },
  solver: Solver,
): Matrix {
  const free = fitAutoregression(upper.transpose(), lower.transpose(), criterion, solver).transpose();
  const {
    eigenvectorMatrix: T,
    realEigenvalues: x,
    imaginaryEigenvalues: y,
  } = new EigenvalueDecomposition(requireFinite(free));
  if (!stable || x.every((real, j) => Math.hypot(real, y[j]) <= STABLE_RADIUS)) return free;
  const n = T.rows;
  if (criterion === "spectral" && n > LARGEST_SPECTRAL_ORDER) {
    throw new InputError(
      `The stable spectral fit takes an order of at most ${LARGEST_SPECTRAL_ORDER}, and this one is ${n}. ` +
        "Use --criterion frobenius, or a lower --order.",
    );
  }
  // A conjugate pair has two columns, the one with y > 0 first, and one row of `poles`.
  const firsts = y.flatMap((imaginary, j) => (imaginary >= 0 ? [j] : []));
  const spread = tabulate(n, firsts.length, (j, k) => Number(j - Number(y[j] < 0) === firsts[k]));
  const turn = tabulate(n, n, (i, j) => (j === i + Math.sign(y[i]) ? j - i : 0));
  const poles = variable(firsts.length, 2);
  const [a, b] = [0, 1].map((part) => diagonalMatrix(matmul(spread, poles.slice(0, part, firsts.length, 1))));
  const F = matmul(T, a.plus(matmul(b, turn)), pseudoInverse(T));
  const bounds = firsts.map((_, k) => norm2(poles.slice(k, 0, 1, 2)).atMost(STABLE_RADIUS));
  return solveFit("stable shift-invariance fit", F, matmul(upper, F).minus(lower), bounds, criterion, solver);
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
