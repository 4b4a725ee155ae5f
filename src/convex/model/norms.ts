import { InputError } from "../../core/errors.js";
import { shapeOf, unflatten } from "../../linalg/matrix.js";
import { dot } from "../../linalg/products.js";
import { svd } from "../../linalg/spectral.js";
import {
  type AffineMap,
  constantMap,
  isConstant,
  largest,
  ONE,
  stackMaps,
  timesIdentity,
  weightedSum,
} from "../program/affine.js";
import { euclideanNorm } from "../program/cones.js";
import type { Block } from "../program/program.js";
import { requireAffine } from "./curvature.js";
import { Expression, expressionOf, mapped, type Operand } from "./expression.js";
import type { Atom } from "./graph.js";
import { SCALAR, sum } from "./operations.js";

/** The convex scalar `atom`(X), for affine X. */
export function applyAtom(where: string, X: Expression, atom: Atom): Expression {
  requireAffine(where, X);
  return new Expression(SCALAR, X.curvature === "constant" ? "constant" : "convex", { kind: "atom", atom }, [X]);
}

/** The trace of the matrix of the given order that `entries` start with. */
export function leadingTrace(order: number, entries: Float64Array): number {
  let total = 0;
  for (let i = 0; i < order; i++) total += entries[i * (order + 1)];
  return total;
}

/** −t ≤ x ≤ t */
function between(x: AffineMap, t: AffineMap): Block {
  const sides = [1, -1].map((sign) =>
    weightedSum(x.offset.length, [
      [1, t],
      [sign, x],
    ]),
  );
  return { cone: { kind: "nonnegative" }, map: stackMaps(sides) };
}

function vectorOf(where: string, operand: Operand, forMatrices: string): Expression {
  const x = expressionOf(operand, where);
  if (x.rows === 1 || x.columns === 1) return x;
  throw new InputError(`${where} needs a vector, but got ${shapeOf(x)}. For a matrix use ${forMatrices}.`);
}

/** The absolute value of each entry. */
export function abs(operand: Operand): Expression {
  const X = expressionOf(operand, "abs");
  requireAffine("abs", X);
  return mapped(X, X.curvature === "constant" ? "constant" : "convex", [X], ([x], builder) => {
    if (isConstant(x)) return constantMap(x.offset.map(Math.abs));
    const t = builder.unknowns(x.offset.length);
    builder.require(between(x, t));
    return t;
  });
}

/** The sum of the absolute entries, of a vector or a matrix. */
export function norm1(operand: Operand): Expression {
  const X = expressionOf(operand, "norm1");
  requireAffine("norm1", X);
  return sum(abs(X));
}

/** The largest absolute entry, of a vector or a matrix. */
export function normInf(operand: Operand): Expression {
  return applyAtom("normInf", expressionOf(operand, "normInf"), {
    value: largest,
    epigraph: between,
    multiplier: (y) => y.reduce((total, entry) => total + entry, 0),
  });
}

const EUCLIDEAN: Atom = {
  value: euclideanNorm,
  epigraph: (x, t) => ({ cone: { kind: "secondOrder" }, map: stackMaps([t, x]) }),
  multiplier: (y) => y[0],
};

/** The Euclidean length of a vector. */
export function norm2(operand: Operand): Expression {
  return applyAtom("norm2", vectorOf("norm2", operand, "normFrobenius or normSpectral"), EUCLIDEAN);
}

/** The root of the sum of the squared entries. */
export function normFrobenius(operand: Operand): Expression {
  return applyAtom("normFrobenius", expressionOf(operand, "normFrobenius"), EUCLIDEAN);
}

/** The largest singular value. ‖X‖ ≤ t is X·Xᵀ ⪯ t²·I, on the shorter side of X. */
export function normSpectral(operand: Operand): Expression {
  const given = expressionOf(operand, "normSpectral");
  const X = given.rows > given.columns ? given.transpose() : given;
  const order = X.rows;
  if (order === 1) return applyAtom("normSpectral", X, EUCLIDEAN);
  return applyAtom("normSpectral", X, {
    value: (x) => svd(unflatten(order, X.columns, x)).values[0],
    epigraph: (x, t) => ({ cone: { kind: "outer", order }, map: stackMaps([timesIdentity(t, order), x, t]) }),
    multiplier: (y) => leadingTrace(order, y) + y[y.length - 1],
  });
}

/** The sum of the squared entries. */
export function sumSquares(operand: Operand): Expression {
  return applyAtom("sumSquares", expressionOf(operand, "sumSquares"), {
    value: (x) => dot(x, x),
    epigraph: (x, t) => ({ cone: { kind: "outer", order: 1 }, map: stackMaps([t, x, ONE]) }),
    multiplier: (y) => y[0],
    isSquare: true,
  });
}
