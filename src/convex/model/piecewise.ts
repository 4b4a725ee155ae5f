/** Maxima, minima and the penalties that are made of pieces. */
import { InputError } from "../../core/errors.js";
import {
  type AffineMap,
  combine,
  constantMap,
  difference,
  isConstant,
  stackMaps,
  weightedSum,
} from "../program/affine.js";
import { described, requireAffine } from "./curvature.js";
import { commonShape, type Expression, expressionOf, mapped, type Operand, type Shape } from "./expression.js";
import type { Builder } from "./graph.js";
import { SCALAR } from "./operations.js";

/** `size` upper bounds, for a stack of candidates in which row k competes for bound k mod size. */
function upperBounds(size: number, candidates: AffineMap, builder: Builder): AffineMap {
  if (isConstant(candidates)) {
    const most = new Float64Array(size).fill(-Infinity);
    for (const [k, value] of candidates.offset.entries()) most[k % size] = Math.max(most[k % size], value);
    return constantMap(most);
  }
  const t = builder.unknowns(size);
  const map = combine(candidates.offset.length, (k, add) => {
    add(1, t, k % size);
    add(-1, candidates, k);
  });
  builder.require({ cone: { kind: "nonnegative" }, map });
  return t;
}

/** The greatest for the sign 1, and the least for −1. */
function extreme(where: string, sign: 1 | -1, operands: Operand[]): Expression {
  const given = operands.map((operand) => expressionOf(operand, where));
  const wrong = given.find(({ curvature }) => curvature === (sign > 0 ? "concave" : "convex"));
  if (wrong) throw new InputError(`${where} of ${described(wrong)} is neither convex nor concave.`);
  const shape = given.length === 1 ? SCALAR : given.reduce<Shape>((a, b) => commonShape(where, a, b), SCALAR);
  const size = shape.rows * shape.columns;
  const curvature = given.every((part) => part.curvature === "constant") ? "constant" : sign > 0 ? "convex" : "concave";
  return mapped(shape, curvature, given, (maps, builder) => {
    const candidates = stackMaps(maps.map((map) => weightedSum(Math.max(size, map.offset.length), [[sign, map]])));
    return weightedSum(size, [[sign, upperBounds(size, candidates, builder)]]);
  });
}

/** Of one operand, its greatest entry. Of several, the greatest entry by entry. They may be convex. */
export function max(first: Operand, ...others: Operand[]): Expression {
  return extreme("max", 1, [first, ...others]);
}

/** Of one operand, its least entry. Of several, the least entry by entry. They may be concave. */
export function min(first: Operand, ...others: Operand[]): Expression {
  return extreme("min", -1, [first, ...others]);
}

/** The positive part max(x, 0) of each entry. */
export function pos(operand: Operand): Expression {
  return extreme("pos", 1, [operand, 0]);
}

const huberValue = (size: number, M: number): number => (size <= M ? size * size : M * (2 * size - M));

/**
 * Huber's penalty of each entry: x² while |x| ≤ M, the `threshold`, and 2M·|x| − M² beyond.
 * It is the least of u² + 2M·|x − u| over u.
 */
export function huber(operand: Operand, threshold = 1): Expression {
  const X = expressionOf(operand, "huber");
  requireAffine("huber", X);
  if (!(Number.isFinite(threshold) && threshold > 0)) {
    throw new InputError(`huber: the threshold is ${threshold}, but must be a number above 0.`);
  }
  return mapped(X, X.curvature === "constant" ? "constant" : "convex", [X], ([x], builder) => {
    if (isConstant(x)) return constantMap(x.offset.map((v) => huberValue(Math.abs(v), threshold)));
    const size = x.offset.length;
    const u = builder.unknowns(size);
    const excess = upperBounds(size, stackMaps([difference(size, x, u), difference(size, u, x)]), builder);
    return weightedSum(size, [
      [1, builder.squaresOf(u)],
      [2 * threshold, excess],
    ]);
  });
}
