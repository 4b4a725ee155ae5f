/**
 * The lasso (Tibshirani, 1996) that proposes a few steps to explain a residual r:
 *
 *   minimise ½‖r − D·x‖² + ½·RIDGE·‖x‖² + λ‖x‖₁.
 *
 * D has thousands of columns for a wide plant, and few are used. So the program is solved on a working set, which
 * gains the column that most breaks the optimality condition |dᵀ(r − D·x)| ≤ λ until none does.
 */
import { matmul, minimize, norm1, SolveError, type Solver, sumSquares, variable } from "../../convex/index.js";
import { cholesky } from "../../linalg/cholesky.js";
import { Matrix } from "../../linalg/matrix.js";
import type { Steps } from "./steps.js";

/** Makes the answer unique where steps are linearly dependent. */
export const RIDGE = 1e-4;
/** The optimality condition counts as met within this share of λ. */
const SLACK = 1e-4;
/** A coefficient below this many noise standard deviations is the solver's zero. */
const ZERO = 1e-4;
/** A residual that needs more rounds, or more steps at once, is not a few faults. */
const MOST_ROUNDS = 60;
const MOST_STEPS = 16;

/** The program on a working set, as ½xᵀGx − bᵀx + λ‖x‖₁. `start` is optimal but for its last entry, which is 0. */
interface WorkingSet {
  G: number[][];
  b: number[];
  lambda: number;
  start: number[];
  /** The sign with which the last entry enters. */
  sign: number;
}

function solveByScs({ G, b, lambda }: WorkingSet, solver: Solver): number[] {
  const x = variable(b.length);
  const misfit = sumSquares(matmul(cholesky(new Matrix(G)).transpose(), x)).times(0.5);
  const result = solver.solve(minimize(misfit.minus(matmul(new Matrix([b]), x)).plus(norm1(x).times(lambda))));
  if (result.status !== "optimal") throw new SolveError("sparse fit", result);
  return result.vector(x).map((value) => (Math.abs(value) > ZERO ? value : 0));
}

/** G⁻¹·b for a small positive definite G. A `Matrix` would cost more to make than to factor. */
export function solveSmall(G: readonly number[][], b: readonly number[]): number[] {
  const rows = G.map((row, i) => [...row, b[i]]);
  for (const [k, pivot] of rows.entries()) {
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[k] / pivot[k];
      for (let j = k; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  }
  return rows.map((row, i) => row[b.length] / row[i]);
}

/** With the signs fixed the optimum solves a linear system. x moves towards it, and an entry that reaches 0 leaves. */
function solveByActiveSet({ G, b, lambda, start, sign }: WorkingSet): number[] {
  const x = [...start];
  const signs = x.map((value) => Math.sign(value) || sign);
  for (let active = [...x.keys()]; ; active = active.filter((i) => signs[i] !== 0)) {
    const goal = solveSmall(
      active.map((i) => active.map((j) => G[i][j])),
      active.map((i) => b[i] - lambda * signs[i]),
    );
    const reach = active.map((i, k) => (goal[k] * signs[i] < 0 ? x[i] / (x[i] - goal[k]) : 1));
    const share = Math.min(1, ...reach);
    for (const [k, i] of active.entries()) x[i] += share * (goal[k] - x[i]);
    if (!(share < 1)) return x;
    const leaving = active[reach.indexOf(share)];
    x[leaving] = signs[leaving] = 0;
  }
}

/** DᵀD + RIDGE·I, for some of the steps. */
export function ridgedGram(steps: Steps, chosen: readonly number[]): number[][] {
  return steps.gram(chosen).map((row, i) => row.with(i, 1 + RIDGE));
}

/** The steps that the lasso uses, and their coefficients. With a `solver`, SCS solves each working set. */
export function lasso(steps: Steps, lambda: number, solver?: Solver): { chosen: number[]; x: number[] } {
  let [chosen, x]: number[][] = [[], []];
  for (let round = 0; round < MOST_ROUNDS && chosen.length < MOST_STEPS; round++) {
    const slopes = steps.matches.slice();
    for (const [k, step] of chosen.entries()) {
      const column = steps.column(step);
      for (let i = 0; i < slopes.length; i++) slopes[i] -= x[k] * column[i];
    }
    for (const step of chosen) slopes[step] = 0;
    let worst = 0;
    for (let i = 1; i < slopes.length; i++) if (Math.abs(slopes[i]) > Math.abs(slopes[worst])) worst = i;
    if (!(Math.abs(slopes[worst]) > lambda * (1 + SLACK))) break;
    const working = [...chosen, worst];
    const G = ridgedGram(steps, working);
    const b = working.map((step) => steps.matches[step]);
    const set = { G, b, lambda, start: [...x, 0], sign: Math.sign(slopes[worst]) };
    const solved = solver ? solveByScs(set, solver) : solveByActiveSet(set);
    chosen = working.filter((_, k) => solved[k] !== 0);
    x = solved.filter((value) => value !== 0);
  }
  return { chosen, x };
}
