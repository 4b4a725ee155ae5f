/** The biased minimax probability machine of Ma, Wan and Zhong: error rates that hold for every noise distribution. */
import {
  blocks,
  type Constraint,
  type Diagnostics,
  loadSolver,
  matmul,
  maximize,
  norm1,
  norm2,
  SolveError,
  type Solver,
  variable,
} from "../../../convex/index.js";
import { type Control, checkpoint } from "../../../core/progress.js";
import { Matrix, sideBySide, tabulate } from "../../../linalg/matrix.js";
import { apply, dot, multiply } from "../../../linalg/products.js";
import { svd } from "../../../linalg/spectral.js";
import { normalTail } from "../../../stats/distributions.js";
import { type FaultEffect, faultDirections, profileResponse, type ResidualTest } from "../residual.js";

/** With more reference faults than this, their 2ⁿ⁻¹ choices of sign are not all tried. */
const MOST_ENUMERATED = 6;
/** Solver tolerances. They bound only how far from the best a direction is: its false-alarm bound is exact. */
const [TIGHT, LOOSE] = [1e-9, 1e-4];

/**
 * Each entry of the covariance of the noises in the window may be off by up to `bound`·σᵢ·σⱼ.
 * `response` is the residual's response to each of them, scaled by its σ.
 */
export interface CovarianceBound {
  bound: number;
  response: Matrix;
}

/** Parity vectors of unit worst-case variance, a row each, with the solver's evidence for the last. */
export interface BmpmDirections {
  directions: Matrix;
  diagnostics?: Diagnostics;
  /** Those of eq. (32), for the vector design. */
  singularValues?: number[];
}

interface Direction {
  w: number[];
  /** The least of wᵀ·mean over the reference faults. */
  margin: number;
  diagnostics: Diagnostics;
}

/**
 * Eq. (19) and (20), for a white residual and any number of reference faults with means mᵢ:
 *
 *   maximise    t
 *   subject to  mᵢᵀw ≥ t,   ‖w‖² + ρ·‖Jᵀw‖₁² ≤ 1
 *
 * The second constraint bounds the variance of wᵀr under the worst covariance within the bound ρ. Then the
 * threshold is κ_α and the worst-case detection rate has κ_β = t − κ_α, so the best w does not depend on α.
 * With one reference and ρ = 0 the answer is eq. (21a).
 */
function bestDirection(solver: Solver, means: Matrix, uncertainty?: CovarianceBound): Direction {
  const lengths = means.to2DArray().map((mean) => Math.hypot(...mean));
  const shortest = Math.min(...lengths);
  const [w, t] = [variable(means.columns), variable(1)];
  const units = tabulate(means.rows, means.columns, (i, j) => means.get(i, j) / lengths[i]);
  const shares = lengths.map((length) => shortest / length);
  const spread = uncertainty?.response.transpose().mul(Math.sqrt(uncertainty.bound));
  const constraints: Constraint[] = [matmul(units, w).atLeast(t.times(shares))];
  if (spread) {
    const excess = variable(1);
    constraints.push(norm1(matmul(spread, w)).atMost(excess), norm2(blocks([[w], [excess]])).atMost(1));
  } else constraints.push(norm2(w).atMost(1));
  const result = solver.solve(maximize(t, constraints), { tolerance: spread || means.rows > 1 ? LOOSE : TIGHT });
  if (result.status !== "optimal") throw new SolveError("BMPM design", result);

  const found = result.vector(w);
  const excess = spread ? apply(spread, found).reduce((sum, value) => sum + Math.abs(value), 0) : 0;
  const sd = Math.hypot(...found, excess) || 1;
  const unit = found.map((value) => value / sd);
  return { w: unit, margin: Math.min(...apply(means, unit)), diagnostics: result.diagnostics };
}

/** The test is two-sided, so each reference may lie on either side. These are the choices of side to try. */
function signChoices(means: Matrix): number[][] {
  const rows = means.to2DArray();
  if (rows.length <= MOST_ENUMERATED) {
    return Array.from({ length: 2 ** (rows.length - 1) }, (_, bits) => rows.map((_, i) => ((bits >> i) & 1 ? -1 : 1)));
  }
  const sideOf = (mean: number[], w: number[]): number => (dot(mean, w) < 0 ? -1 : 1);
  const consensus = rows.reduce(
    (w, mean) => {
      const weight = sideOf(mean, w) / Math.hypot(...mean);
      return w.map((value, j) => value + weight * mean[j]);
    },
    rows[0].map(() => 0),
  );
  return [rows.map((mean) => sideOf(mean, consensus))];
}

/** The scalar design, §3: one parity vector for all the reference faults, whose means are the rows of `means`. */
export async function scalarDirections(means: Matrix, uncertainty?: CovarianceBound): Promise<BmpmDirections> {
  const solver = await loadSolver();
  const designs = signChoices(means).map((signs) => {
    const signed = tabulate(means.rows, means.columns, (i, j) => signs[i] * means.get(i, j));
    return { signed, ...bestDirection(solver, signed) };
  });
  const nominal = designs.reduce((best, design) => (design.margin > best.margin ? design : best));
  const { w, diagnostics } = uncertainty ? bestDirection(solver, nominal.signed, uncertainty) : nominal;
  return { directions: new Matrix([w]), diagnostics };
}

/**
 * The vector design, §4: a scalar design for each reference fault of eq. (33), the right singular vectors of
 * Σ₀^(−½)·H̄f. Unless `raw`, the faults are first brought to one scale, so that their units do not matter.
 */
export async function vectorDirections(
  faults: readonly FaultEffect[],
  options: Control & { basis?: number; raw: boolean },
  uncertainty?: CovarianceBound,
): Promise<BmpmDirections> {
  const solver = await loadSolver();
  const span = faultDirections(faults, options.basis);
  const scaleOf = (fault: FaultEffect): number => (options.raw || faults.length === 1 ? 1 : fault.scale);
  const H = sideBySide(faults.map((fault) => Matrix.div(profileResponse(fault, options.basis), scaleOf(fault))));
  const { U, values } = svd(multiply(span, H));
  const means = multiply(U.transpose(), span);
  const directions = new Matrix(means.rows, means.columns);
  let diagnostics: Diagnostics | undefined;
  for (let i = 0; i < means.rows; i++) {
    await checkpoint(options, "Designing parity vectors", i / means.rows);
    const design = bestDirection(solver, means.getRowVector(i), uncertainty);
    directions.setRow(i, design.w);
    diagnostics = design.diagnostics;
  }
  return { directions, diagnostics, singularValues: values };
}

/** Chebyshev's bound on false alarms, eq. (25), summed over the components of the test. */
export function worstFalseAlarmRate(components: number, threshold: number): number {
  return Math.min(1, components / threshold ** 2);
}

/** The chance of an alarm if the components are independent and Gaussian, of unit variance. */
export function gaussianAlarmRate(mean: readonly number[], threshold: number): number {
  const beyond = (value: number): number => Math.min(1, normalTail(threshold - value) + normalTail(threshold + value));
  return 0 - Math.expm1(mean.reduce((sum, value) => sum + Math.log1p(-beyond(value)), 0));
}

/**
 * The test ‖r‖∞ > κ_α, eq. (24) and (36). Without α, κ_α is set so that the bound on the whole test's false alarms
 * is `falseAlarmRate`. The detection rate is the worst case of Theorem 2, for the component that moves most.
 */
export function bmpmTest(directions: Matrix, falseAlarmRate: number, alpha?: number): ResidualTest {
  const thresholdFor = (rate: number): number => Math.sqrt(directions.rows / rate);
  return {
    directions,
    evaluation: "maximum",
    span: 1,
    threshold: alpha === undefined ? thresholdFor(falseAlarmRate) : Math.sqrt(alpha / (1 - alpha)),
    thresholdFor,
    detectionRate(mean, threshold) {
      const margin = Math.max(0, ...mean.map((value) => Math.abs(value) - threshold));
      return margin ** 2 / (1 + margin ** 2);
    },
  };
}
