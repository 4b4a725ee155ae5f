import { InputError } from "../../core/errors.js";
import { brief } from "../../core/text.js";
import { tryCholesky } from "../../linalg/cholesky.js";
import { flatten, identity, Matrix, place, shapeOf, tabulate, unflatten } from "../../linalg/matrix.js";
import { semidefiniteFactor, symmetricEigen } from "../../linalg/spectral.js";
import { type AffineMap, constantMap, largest, timesIdentity, weightedSum } from "../program/affine.js";
import { Constraint } from "./constraint.js";
import { described, requireAffine } from "./curvature.js";
import { type Expression, expressionOf, isScalar, mapped, type Operand } from "./expression.js";
import { operandsFirst } from "./graph.js";
import { constant, layOutVariables } from "./leaves.js";
import { Lowering } from "./lowering.js";
import { applyAtom, leadingTrace, sumSquares } from "./norms.js";
import { diagonalOf, matmul, requireSquare, sum } from "./operations.js";
import { symmetricMap } from "./symmetry.js";

/** X, checked to be symmetric: at once if it holds no parameter, and otherwise at each solve. */
export function symmetric(where: string, X: Expression): Expression {
  requireSquare(where, X);
  requireAffine(where, X);
  const checked = mapped(X, X.curvature, [X], ([map]) => symmetricMap(where, map, X.rows));
  if (!X.parametric) new Lowering(layOutVariables(operandsFirst([X])).maps).lower(checked);
  return checked;
}

/**
 * The constraint X ⪰ 0: the symmetric matrix X has no negative eigenvalue. Its dual value is a matrix.
 * P ⪰ t·I is `psd(P.minus(identity(n).times(t)))`. `P.minus(t)` takes t from every entry, and draws a warning.
 */
export function psd(operand: Operand): Constraint {
  const left = symmetric("psd", expressionOf(operand, "psd"));
  return new Constraint({ kind: "semidefinite", left }, left.rows, left.rows);
}

/** The largest eigenvalue of a symmetric matrix. */
export function largestEigenvalue(operand: Operand): Expression {
  const X = symmetric("largestEigenvalue", expressionOf(operand, "largestEigenvalue"));
  const order = X.rows;
  return applyAtom("largestEigenvalue", X, {
    value: (x) => symmetricEigen(unflatten(order, order, x)).values[0],
    epigraph: (x, t) => ({
      cone: { kind: "semidefinite", order },
      map: weightedSum(order * order, [
        [1, timesIdentity(t, order)],
        [-1, x],
      ]),
    }),
    multiplier: (y) => leadingTrace(order, y),
  });
}

/** The least eigenvalue of S once its diagonal is scaled to ±1, which no units change. −∞ if that cannot be done. */
export function leastScaledEigenvalue(S: Matrix): number {
  const roots = S.diag().map((entry) => Math.sqrt(Math.abs(entry)));
  const scaled = tabulate(S.rows, S.rows, (i, j) => (S.get(i, j) === 0 ? 0 : S.get(i, j) / roots[i] / roots[j]));
  return Number.isFinite(scaled.norm()) ? symmetricEigen(scaled).values[S.rows - 1] : -Infinity;
}

/** That eigenvalue of a weight may be below zero by this much, through rounding. */
const NEGATIVE_ROUNDING = 1e-9;

/** A square R with R·Rᵀ = S. */
function factorOf(S: Matrix): Matrix {
  const L = tryCholesky(S);
  if (L) return L;
  const least = leastScaledEigenvalue(S);
  if (least < -NEGATIVE_ROUNDING) {
    const row = S.diag().findIndex((entry, i) => entry <= 0 && largest(S.getRow(i)) > 0);
    const cause =
      row < 0
        ? `the eigenvalue ${brief(least)} once its diagonal is scaled to 1`
        : `${brief(S.get(row, row))} on the diagonal of row ${row + 1}, which is not a row of zeros`;
    throw new InputError(
      `quadratic: the ${shapeOf(S)} weight has ${cause}, so the form is not convex. The weight must be positive ` +
        "semidefinite. If this is rounding in S = R·Rᵀ, write quadratic(matmul(X, R)).",
    );
  }
  const R = new Matrix(S.rows, S.rows);
  place(R, semidefiniteFactor(S), 0, 0);
  return R;
}

/** The matrix X·S·Xᵀ, which can be bounded above or have its `trace` taken. */
export class Quadratic {
  /** @internal */
  constructor(
    /** @internal X·R, where S = R·Rᵀ. */
    readonly factor: Expression,
  ) {}

  /**
   * The matrix inequality X·S·Xᵀ ⪯ M, for symmetric affine M. Here alone, a scalar stands for that multiple of the
   * identity; one that is added to a matrix, as in `M.plus(t)`, still goes to every entry.
   * Its dual value is the matrix Λ ⪰ 0 of the term tr Λ(X·S·Xᵀ − M) in the Lagrangian.
   */
  atMost(bound: Operand): Constraint {
    const order = this.factor.rows;
    if (bound === Infinity) return matmul(this.factor, new Matrix(this.factor.columns, order)).atMost(bound);
    const given = expressionOf(bound, "atMost");
    const M = isScalar(given) ? given.times(identity(order)) : given;
    if (M.rows !== order || M.columns !== order) {
      throw new InputError(`atMost: the quadratic is ${order}×${order}, but its bound is ${shapeOf(M)}.`);
    }
    const right = symmetric("The bound of a quadratic", M);
    return new Constraint({ kind: "outer", left: this.factor, right }, order, order);
  }
}

/** X·S·Xᵀ for affine X and a positive semidefinite constant or parameter S, by default the identity. */
export function quadratic(operand: Operand, weight?: Operand): Quadratic {
  const X = expressionOf(operand, "quadratic");
  requireAffine("quadratic", X);
  if (weight === undefined) return new Quadratic(X);
  const given = expressionOf(weight, "quadratic");
  if (given.curvature !== "constant" || given.rows !== X.columns || given.columns !== X.columns) {
    throw new InputError(
      `quadratic: X is ${shapeOf(X)}, so S in X·S·Xᵀ must be a constant ${X.columns}×${X.columns}, ` +
        `but it is ${described(given)}. For xᵀ·S·x pass x.transpose().`,
    );
  }
  const S = symmetric("The weight of a quadratic", given);
  const factor = ({ offset }: AffineMap): Matrix => factorOf(unflatten(S.rows, S.rows, offset));
  const R = S.parametric
    ? mapped(S, "constant", [S], ([map]) => constantMap(flatten(factor(map))))
    : constant(factor(new Lowering(new Map()).lower(S)));
  return new Quadratic(matmul(X, R));
}

/** The sum of the diagonal, of a square matrix or of a `quadratic`. */
export function trace(operand: Operand | Quadratic): Expression {
  if (operand instanceof Quadratic) return sumSquares(operand.factor);
  const X = expressionOf(operand, "trace");
  requireSquare("trace", X);
  return sum(diagonalOf(X));
}
