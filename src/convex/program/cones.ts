import { blockGrid, identity, Matrix, unflatten } from "../../linalg/matrix.js";
import { congruence, gram } from "../../linalg/products.js";
import { symmetricEigen, symmetricFunction } from "../../linalg/spectral.js";
import { largest } from "./affine.js";
import type { Cone } from "./program.js";

/** The columns of X in an outer cone of `size` entries. */
export function outerColumns(order: number, size: number): number {
  return (size - 1) / order - order;
}

/** A member of an outer cone, or of its dual, taken apart. */
export function outerParts(order: number, entries: Float64Array): { M: Matrix; X: Matrix; t: number } {
  return {
    M: unflatten(order, order, entries),
    X: unflatten(order, outerColumns(order, entries.length), entries.subarray(order * order)),
    t: entries[entries.length - 1],
  };
}

export function euclideanNorm(entries: Float64Array): number {
  const size = largest(entries);
  return size > 0 ? size * Math.sqrt(entries.reduce((sum, entry) => sum + (entry / size) ** 2, 0)) : size;
}

function smallestEigenvalue(A: Matrix): number {
  return symmetricEigen(A).values[A.rows - 1];
}

/** [M X; Xᵀ t·I] has the same smallest eigenvalue with the square root of X·Xᵀ in place of a wide X. */
function outerViolation(order: number, entries: Float64Array): number {
  const { M, X, t } = outerParts(order, entries);
  const root = symmetricFunction(gram(X), (value) => Math.sqrt(Math.max(value, 0)));
  const parts = [
    [M, root],
    [root, Matrix.mul(identity(order), t)],
  ];
  return -smallestEigenvalue(blockGrid(2, 2, M, (i, j) => parts[i][j]));
}

/** The dual of the outer cone holds (Λ, W, τ) with Λ ⪰ 0 and tr(Wᵀ·Λ⁻¹·W) ≤ 4τ. */
function outerDualViolation(order: number, entries: Float64Array): number {
  const { M: Lambda, X: W, t: tau } = outerParts(order, entries);
  const shift = 1e-16 * largest(entries);
  if (shift === 0) return 0;
  const { values, vectors } = symmetricEigen(Lambda);
  const energies = congruence(vectors.transpose(), gram(W)).diag();
  const needed = (extra: number): number =>
    energies.reduce((sum, energy, i) => sum + energy / (4 * (Math.max(values[i], 0) + extra)), 0);
  // Adding `extra` to Λ's eigenvalues and the shortfall to τ reaches the cone; take the cheapest such move.
  const moves = Array.from({ length: 17 }, (_, k) => shift * 10 ** k).map((extra) =>
    Math.max(extra, needed(extra) - tau),
  );
  return Math.max(Math.min(...moves), -values[order - 1]);
}

/** How far `entries` are outside the cone: the most negative entry or eigenvalue, as a positive number. */
export function violation(cone: Cone, entries: Float64Array): number {
  switch (cone.kind) {
    case "zero":
      return largest(entries);
    case "nonnegative":
      return entries.reduce((most, entry) => Math.max(most, -entry), 0);
    case "secondOrder":
      return Math.max(0, euclideanNorm(entries.subarray(1)) - entries[0]);
    case "semidefinite":
      return Math.max(0, -smallestEigenvalue(unflatten(cone.order, cone.order, entries)));
    case "outer":
      return Math.max(0, outerViolation(cone.order, entries));
  }
}

/** The same for the dual cone. */
export function dualViolation(cone: Cone, entries: Float64Array): number {
  if (cone.kind === "zero") return 0;
  return cone.kind === "outer" ? outerDualViolation(cone.order, entries) : violation(cone, entries);
}

/** Whether each entry is a constraint of its own. */
export function isEntrywise(cone: Cone): boolean {
  return cone.kind === "zero" || cone.kind === "nonnegative";
}
