import { InputError } from "../../core/errors.js";
import { checkedMatrix, flatten, Matrix, type MatrixLike, shapeOf, tabulate } from "../../linalg/matrix.js";
import { combine, pickRows, transposeEntries } from "../program/affine.js";
import { Constraint } from "./constraint.js";
import { checkWeights, described, flipped, joined, productCurvature, requireAffine } from "./curvature.js";
import type { Curvature, Node, Operation } from "./graph.js";

/** A number, a column vector as a flat array, or a matrix as a list of rows. */
export type Value = number | ArrayLike<number> | MatrixLike;
export type Operand = Expression | Value;

export interface Shape {
  readonly rows: number;
  readonly columns: number;
}

/** The most entries in one expression. */
export const MAX_ENTRIES = 2 ** 24;

export const isScalar = ({ rows, columns }: Shape): boolean => rows === 1 && columns === 1;

/** A matrix-valued function of variables and parameters. Every method returns a new one. */
export class Expression implements Node {
  readonly rows: number;
  readonly columns: number;
  /** @internal */
  readonly parametric: boolean;

  /** @internal */
  constructor(
    shape: Shape,
    readonly curvature: Curvature,
    /** @internal */
    readonly operation: Operation,
    /** @internal */
    readonly operands: readonly Node[] = [],
  ) {
    if (shape.rows * shape.columns > MAX_ENTRIES) {
      throw new InputError(`An expression of ${shapeOf(shape)} is past the limit of ${MAX_ENTRIES} entries.`);
    }
    this.rows = shape.rows;
    this.columns = shape.columns;
    this.parametric = operation.kind === "parameter" || operands.some((operand) => operand.parametric);
  }

  /** The sum. Here and below, a scalar stands for that value in every entry, never for a multiple of `identity`. */
  plus(other: Operand): Expression {
    return signedSum("plus", this, 1, other);
  }

  minus(other: Operand): Expression {
    return signedSum("minus", this, -1, other);
  }

  /** The product entry by entry, or with a scalar. One factor must be free of variables. See also `matmul`. */
  times(other: Operand): Expression {
    const factor = expressionOf(other, "times");
    const shape = commonShape("times", this, factor, " For a matrix product use matmul.");
    const curvature = productCurvature("times", this, factor);
    const [weight, rest] = factor.curvature === "constant" ? [factor, this] : [this, factor];
    if (isScalar(weight)) return new Expression(shape, curvature, { kind: "scale" }, [weight, rest]);
    return mapped(shape, curvature, [weight, rest], ([{ offset }, map]) => {
      checkWeights(weight, offset, rest);
      return combine(offset.length, (k, add) => add(offset[k], map, isScalar(rest) ? 0 : k));
    });
  }

  transpose(): Expression {
    const { rows, columns } = this;
    return mapped({ rows: columns, columns: rows }, this.curvature, [this], ([map]) =>
      transposeEntries(map, rows, columns),
    );
  }

  /** The rows×columns block whose corner is (top, left), counting from 0. */
  slice(top: number, left: number, rows: number, columns: number): Expression {
    const whole = [top, left, rows - 1, columns - 1].every((value) => Number.isInteger(value) && value >= 0);
    if (!whole || top + rows > this.rows || left + columns > this.columns) {
      throw new InputError(
        `A ${rows}×${columns} block at (${top}, ${left}) does not lie in a ${shapeOf(this)} expression. ` +
          "Rows and columns count from 0.",
      );
    }
    return mapped({ rows, columns }, this.curvature, [this], ([map]) =>
      pickRows(map, rows * columns, (k) => (top + Math.floor(k / columns)) * this.columns + left + (k % columns)),
    );
  }

  /** One entry, counting from 0. */
  entry(row: number, column = 0): Expression {
    return this.slice(row, column, 1, 1);
  }

  /** The constraint this ≤ other, entry by entry; Infinity is no bound. For matrix inequalities see `psd`. */
  atMost(other: Operand): Constraint {
    return inequality("atMost", this, boundOf(other, "atMost"));
  }

  /** The constraint this ≥ other, entry by entry; −Infinity is no bound. */
  atLeast(other: Operand): Constraint {
    return inequality("atLeast", boundOf(other, "atLeast"), this);
  }

  equals(other: Operand): Constraint {
    const right = expressionOf(other, "equals");
    const { rows, columns } = commonShape("equals", this, right);
    for (const side of [this, right]) requireAffine("equals", side);
    return new Constraint({ kind: "equals", left: this, right }, rows, columns);
  }
}

/** The expression that `lower` builds from the maps of its operands. */
export function mapped(
  shape: Shape,
  curvature: Curvature,
  operands: readonly Node[],
  lower: Extract<Operation, { kind: "map" }>["lower"],
): Expression {
  return new Expression(shape, curvature, { kind: "map", lower }, operands);
}

/** A checked copy of a value. `label` names it in errors. Only a bound may have infinite entries. */
export function matrixOf(value: Value, label: string, isBound = false): Matrix {
  const listed = typeof value === "number" ? [value] : isBound && Matrix.isMatrix(value) ? value.to2DArray() : value;
  const isFlat = !Matrix.isMatrix(listed) && typeof listed === "object" && typeof listed?.[0] === "number";
  const rows = (isFlat ? Array.from(listed as ArrayLike<number>, (entry) => [entry]) : listed) as MatrixLike;
  const matrix = isBound && Array.isArray(rows) ? checkedBounds(rows, label) : checkedMatrix(rows, label);
  if (matrix.rows * matrix.columns === 0) throw new InputError(`${label} is ${shapeOf(matrix)}, with no entries.`);
  return matrix;
}

function checkedBounds(rows: number[][], label: string): Matrix {
  const finite = rows.map(
    (row) => row?.map?.((entry) => (entry === Infinity || entry === -Infinity ? 0 : entry)) ?? row,
  );
  const checked = checkedMatrix(finite, label);
  return tabulate(checked.rows, checked.columns, (i, j) => rows[i][j]);
}

export function expressionOf(operand: Operand, where: string, isBound = false): Expression {
  if (operand instanceof Expression) return operand;
  const matrix = matrixOf(operand, `The constant given to ${where}`, isBound);
  return new Expression(matrix, "constant", { kind: "constant", entries: flatten(matrix) });
}

function boundOf(operand: Operand, where: "atMost" | "atLeast"): Expression {
  const bound = expressionOf(operand, where, true);
  const impossible = where === "atMost" ? -Infinity : Infinity;
  if (bound.operation.kind !== "constant" || !bound.operation.entries.includes(impossible)) return bound;
  throw new InputError(`${where}: no number is within the bound ${impossible}. For no bound write ${-impossible}.`);
}

export function commonShape(where: string, a: Shape, b: Shape, hint = ""): Shape {
  if (isScalar(a)) return b;
  if (isScalar(b) || (a.rows === b.rows && a.columns === b.columns)) return a;
  throw new InputError(
    `${where}: the shapes ${shapeOf(a)} and ${shapeOf(b)} differ. They must be equal, or one a scalar.` +
      (a.rows === b.columns && a.columns === b.rows && !hint ? " A flat array is a column; transpose one." : hint),
  );
}

function signedSum(where: string, left: Expression, sign: 1 | -1, other: Operand): Expression {
  const right = expressionOf(other, where);
  const curvature = joined(where, [left.curvature, sign > 0 ? right.curvature : flipped(right.curvature)]);
  return new Expression(commonShape(where, left, right), curvature, { kind: "sum", weights: [1, sign] }, [left, right]);
}

function inequality(where: string, left: Expression, right: Expression): Constraint {
  const { rows, columns } = where === "atMost" ? commonShape(where, left, right) : commonShape(where, right, left);
  if (left.curvature === "concave" || right.curvature === "convex") {
    throw new InputError(
      `${where}: ${described(left)} ≤ ${described(right)} is not a convex constraint. ` +
        "A norm or a square can be bounded from above only.",
    );
  }
  return new Constraint({ kind: "atMost", left, right }, rows, columns);
}
