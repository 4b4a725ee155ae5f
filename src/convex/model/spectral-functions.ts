/** Functions of a matrix that are the optimum of a small semidefinite program in unknowns of their own. */
import { logDeterminant, tryCholesky } from "../../linalg/cholesky.js";
import { type Matrix, unflatten } from "../../linalg/matrix.js";
import { svd } from "../../linalg/spectral.js";
import { type AffineMap, combine, constantMap, isConstant, pickRows, stackMaps } from "../program/affine.js";
import { requireAffine } from "./curvature.js";
import { type Expression, expressionOf, mapped, type Operand } from "./expression.js";
import type { Builder } from "./graph.js";
import { packedIndex } from "./leaves.js";
import { leastScaledEigenvalue, symmetric } from "./matrix-inequalities.js";
import { SCALAR } from "./operations.js";

/** At an answer, a singular matrix may be indefinite by about the tolerance. Up to this, its determinant reads as 0. */
const NEARLY_SINGULAR = 1e-4;

/** Requires the symmetric matrix to be ⪰ 0 whose entry (i, j), for i ≥ j, is that row of that map, or else zero. */
function requirePsd(builder: Builder, order: number, lower: (i: number, j: number) => [AffineMap, number] | undefined) {
  const map = combine(order * order, (k, add) => {
    const [i, j] = [Math.floor(k / order), k % order];
    const source = lower(Math.max(i, j), Math.min(i, j));
    if (source) add(1, ...source);
  });
  builder.require({ cone: { kind: "semidefinite", order }, map });
}

/** The sum of the singular values. It is the least (tr U + tr V)/2 with [U X; Xᵀ V] ⪰ 0. */
export function normNuclear(operand: Operand): Expression {
  const X = expressionOf(operand, "normNuclear");
  requireAffine("normNuclear", X);
  const { rows, columns } = X;
  return mapped(SCALAR, X.curvature === "constant" ? "constant" : "convex", [X], ([x], builder) => {
    if (isConstant(x)) return constantMap([svd(unflatten(rows, columns, x.offset)).values.reduce((a, b) => a + b)]);
    const [U, V] = [rows, columns].map((order) => builder.unknowns(packedIndex(order, 0)));
    requirePsd(builder, rows + columns, (i, j) => {
      if (i < rows) return [U, packedIndex(i, j)];
      return j < rows ? [x, j * columns + i - rows] : [V, packedIndex(i - rows, j - rows)];
    });
    return combine(1, (_, add) => {
      for (let i = 0; i < rows; i++) add(0.5, U, packedIndex(i, i));
      for (let i = 0; i < columns; i++) add(0.5, V, packedIndex(i, i));
    });
  });
}

function rootDeterminantOf(X: Matrix): number {
  const L = tryCholesky(X);
  if (L) return Math.exp(logDeterminant(L) / X.rows);
  return leastScaledEigenvalue(X) >= -NEARLY_SINGULAR ? 0 : -Infinity;
}

/** A new unknown t that is at most the geometric mean of the scalars: a tree of u² ≤ a·b, filled up with t itself. */
function belowGeometricMean(scalars: AffineMap[], builder: Builder): AffineMap {
  if (scalars.length === 1) return scalars[0];
  const t = builder.unknowns(1);
  const queue = Array.from({ length: 2 ** Math.ceil(Math.log2(scalars.length)) }, (_, i) => scalars[i] ?? t);
  while (queue.length > 1) {
    const [a, b] = queue.splice(0, 2);
    const u = a === t || queue.length === 0 ? t : builder.unknowns(1);
    if (a !== t) builder.require({ cone: { kind: "outer", order: 1 }, map: stackMaps([a, u, b]) });
    queue.push(u);
  }
  return t;
}

/**
 * (det X)^(1/n) for symmetric X of order n, which is concave, and implies X ⪰ 0. It has the maximisers of log det X.
 * It is the greatest geometric mean of the diagonal of a lower triangular L with [X L; Lᵀ diag L] ⪰ 0.
 */
export function rootDeterminant(operand: Operand): Expression {
  const X = symmetric("rootDeterminant", expressionOf(operand, "rootDeterminant"));
  const n = X.rows;
  return mapped(SCALAR, X.curvature === "constant" ? "constant" : "concave", [X], ([x], builder) => {
    if (isConstant(x)) return constantMap([rootDeterminantOf(unflatten(n, n, x.offset))]);
    const L = builder.unknowns(packedIndex(n, 0));
    requirePsd(builder, 2 * n, (i, j) => {
      if (i < n) return [x, i * n + j];
      return j === i || (j < n && j >= i - n) ? [L, packedIndex(j % n, i - n)] : undefined;
    });
    const diagonal = Array.from({ length: n }, (_, i) => pickRows(L, 1, () => packedIndex(i, i)));
    return belowGeometricMean(diagonal, builder);
  });
}
