import { InputError } from "../../core/errors.js";
import { identity as identityMatrix } from "../../linalg/matrix.js";
import { type AffineMap, unknownsMap } from "../program/affine.js";
import { Expression, expressionOf, type Shape, type Value } from "./expression.js";
import type { Node } from "./graph.js";

export function checkedShape(where: string, rows: number, columns: number): Shape {
  if ([rows, columns].every((size) => Number.isInteger(size) && size >= 1)) return { rows, columns };
  throw new InputError(`${where}: the size is ${rows}×${columns}, but both must be whole numbers of at least 1.`);
}

/** A matrix to solve for. `variable(n)` is a column, and `variable()` a scalar. */
export function variable(rows = 1, columns = 1): Expression {
  return new Expression(checkedShape("variable", rows, columns), "affine", { kind: "variable", symmetric: false });
}

/** A symmetric matrix to solve for. */
export function symmetricVariable(order: number): Expression {
  const shape = checkedShape("symmetricVariable", order, order);
  return new Expression(shape, "affine", { kind: "variable", symmetric: true });
}

/** A constant whose value is given at each solve, in the `parameters` option. It may multiply variables. */
export function parameter(rows = 1, columns = 1): Expression {
  return new Expression(checkedShape("parameter", rows, columns), "constant", { kind: "parameter" });
}

/** A value as an expression, so that it can start a chain such as `constant(b).minus(x)`. */
export function constant(value: Value): Expression {
  return expressionOf(value, "constant");
}

/** The identity matrix. In a matrix inequality, `identity(n).times(t)` is t·I, where a bare t would fill every entry. */
export function identity(order: number): Expression {
  checkedShape("identity", order, order);
  return constant(identityMatrix(order));
}

/** The place of entry (i, j) of a symmetric matrix in its lower triangle, row by row. Order n takes (n, 0) places. */
export function packedIndex(i: number, j: number): number {
  return i >= j ? (i * (i + 1)) / 2 + j : packedIndex(j, i);
}

/** Numbers the unknowns of the variables among `nodes`, in order. A symmetric one has only its lower triangle. */
export function layOutVariables(nodes: readonly Node[]): { maps: Map<Node, AffineMap>; unknowns: number } {
  const maps = new Map<Node, AffineMap>();
  let unknowns = 0;
  for (const node of nodes) {
    const { operation, rows, columns } = node;
    if (operation.kind !== "variable") continue;
    const packed = (k: number): number => packedIndex(Math.floor(k / rows), k % rows);
    maps.set(
      node,
      unknownsMap(rows * columns, (k) => unknowns + (operation.symmetric ? packed(k) : k)),
    );
    unknowns += operation.symmetric ? (rows * (rows + 1)) / 2 : rows * columns;
  }
  return { maps, unknowns };
}
