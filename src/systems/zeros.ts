import { EigenvalueDecomposition, solve } from "ml-matrix";
import { Matrix, sideBySide, slice, stacked } from "../linalg/matrix.js";
import { multiply } from "../linalg/products.js";
import { leftNullSpace, RANK_TOLERANCE, requireFinite, svd } from "../linalg/spectral.js";
import { balanced } from "./balance.js";
import type { StateSpace } from "./plant.js";

/** A point of the complex plane. */
export interface Complex {
  re: number;
  im: number;
}

/** The eigenvalues of a square matrix, largest modulus first. */
export function eigenvalues(A: Matrix): Complex[] {
  if (A.rows === 0) return [];
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(requireFinite(A));
  return realEigenvalues
    .map((re, i) => ({ re, im: imaginaryEigenvalues[i] }))
    .sort((a, b) => Math.hypot(b.re, b.im) - Math.hypot(a.re, a.im) || b.im - a.im);
}

/** Orthonormal rows that span the range of M, and others that span the rest. */
function split(M: Matrix, tolerance: number): { range: Matrix; rest: Matrix } {
  const { U, values } = svd(M);
  const kept = slice(U, 0, 0, M.rows, values.filter((value) => value > tolerance).length);
  return { range: kept.transpose(), rest: leftNullSpace(kept) };
}

/** A system with the same finite zeros whose D has full row rank. Outputs that no input reaches pin down states. */
function reduced({ A, B, C, D }: StateSpace, tolerance: number): StateSpace {
  const outputs = split(D, tolerance);
  const [C1, D1] = [multiply(outputs.range, C), multiply(outputs.range, D)];
  const { range: pinned, rest: free } = split(multiply(outputs.rest, C).transpose(), tolerance);
  if (pinned.rows === 0) return { A, B, C: C1, D: D1 };
  const smaller = {
    A: multiply(free, A, free.transpose()),
    B: multiply(free, B),
    C: multiply(stacked([multiply(pinned, A), C1]), free.transpose()),
    D: stacked([multiply(pinned, B), D1]),
  };
  return reduced(smaller, tolerance);
}

function dual({ A, B, C, D }: StateSpace): StateSpace {
  return { A: A.transpose(), B: C.transpose(), C: B.transpose(), D: D.transpose() };
}

/**
 * The λ at which [A − λI, B; C, D] falls below its usual rank, largest modulus first. The system need not be square.
 * The staircase of Emami-Naeini and Van Dooren  leaves an invertible D, and then they are eig(A − B·D⁻¹·C).
 * With no inputs they are the unobservable modes.
 */
export function invariantZeros(system: StateSpace): Complex[] {
  const scaled = balanced(system);
  const tolerance = RANK_TOLERANCE * Math.max(1, sideBySide([scaled.A, scaled.B]).norm());
  const { A, B, C, D } = reduced(dual(reduced(scaled, tolerance)), tolerance);
  return eigenvalues(D.size === 0 || A.size === 0 ? A : Matrix.sub(A, multiply(B, solve(D, C))));
}
