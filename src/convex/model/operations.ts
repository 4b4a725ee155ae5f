import { InputError } from "../../core/errors.js";
import { shapeOf } from "../../linalg/matrix.js";
import { combine, pickRows } from "../program/affine.js";
import { checkWeights, joined, productCurvature } from "./curvature.js";
import { type Expression, expressionOf, mapped, type Operand, type Shape } from "./expression.js";
import { checkedShape } from "./leaves.js";

export const SCALAR: Shape = { rows: 1, columns: 1 };

function product(A: Expression, B: Expression): Expression {
  if (A.columns !== B.rows) {
    throw new InputError(
      `matmul: cannot multiply ${shapeOf(A)} by ${shapeOf(B)}, as the first has ${A.columns} columns ` +
        `and the second ${B.rows} rows. A flat array is a column; to multiply by a scalar use times.`,
    );
  }
  const [inner, columns] = [A.columns, B.columns];
  const constantFirst = A.curvature === "constant";
  return mapped({ rows: A.rows, columns }, productCurvature("matmul", A, B), [A, B], ([a, b]) => {
    if (constantFirst) checkWeights(A, a.offset, B);
    else checkWeights(B, b.offset, A);
    return combine(A.rows * columns, (entry, add) => {
      const [start, j] = [Math.floor(entry / columns) * inner, entry % columns];
      for (let k = 0; k < inner; k++) {
        if (constantFirst) add(a.offset[start + k], b, k * columns + j);
        else add(b.offset[k * columns + j], a, start + k);
      }
    });
  });
}

/** The matrix product, from the left. At most one factor may hold variables. */
export function matmul(first: Operand, second: Operand, ...rest: Operand[]): Expression {
  return [first, second, ...rest].map((factor) => expressionOf(factor, "matmul")).reduce(product);
}

/** The Kronecker product, whose block (i, j) is Aᵢⱼ·B. One factor must be free of variables. */
export function kron(left: Operand, right: Operand): Expression {
  const [A, B] = [expressionOf(left, "kron"), expressionOf(right, "kron")];
  const [rows, columns] = [A.rows * B.rows, A.columns * B.columns];
  const constantFirst = A.curvature === "constant";
  return mapped({ rows, columns }, productCurvature("kron", A, B), [A, B], ([a, b]) => {
    if (constantFirst) checkWeights(A, a.offset, B);
    else checkWeights(B, b.offset, A);
    return combine(rows * columns, (entry, add) => {
      const [i, j] = [Math.floor(entry / columns), entry % columns];
      const inA = Math.floor(i / B.rows) * A.columns + Math.floor(j / B.columns);
      const inB = (i % B.rows) * B.columns + (j % B.columns);
      if (constantFirst) add(a.offset[inA], b, inB);
      else add(b.offset[inB], a, inA);
    });
  });
}

/** The same entries in another shape, read and written row by row as in NumPy. MATLAB goes by columns. */
export function reshape(operand: Operand, rows: number, columns = 1): Expression {
  const [X, shape] = [expressionOf(operand, "reshape"), checkedShape("reshape", rows, columns)];
  if (rows * columns === X.rows * X.columns) return mapped(shape, X.curvature, [X], ([map]) => map);
  throw new InputError(`reshape: the ${X.rows * X.columns} entries of ${shapeOf(X)} do not fill ${shapeOf(shape)}.`);
}

/** The sum of all entries. */
export function sum(operand: Operand): Expression {
  const X = expressionOf(operand, "sum");
  return mapped(SCALAR, X.curvature, [X], ([map]) =>
    combine(1, (_, add) => {
      for (let k = 0; k < map.offset.length; k++) add(1, map, k);
    }),
  );
}

export function requireSquare(where: string, X: Shape): void {
  if (X.rows !== X.columns) throw new InputError(`${where} needs a square matrix, but got ${shapeOf(X)}.`);
}

/** The diagonal of a square matrix, as a column. */
export function diagonalOf(operand: Operand): Expression {
  const X = expressionOf(operand, "diagonalOf");
  requireSquare("diagonalOf", X);
  const n = X.rows;
  return mapped({ rows: n, columns: 1 }, X.curvature, [X], ([map]) => pickRows(map, n, (i) => i * (n + 1)));
}

/** The square matrix with a vector on its diagonal. */
export function diagonalMatrix(operand: Operand): Expression {
  const x = expressionOf(operand, "diagonalMatrix");
  if (x.rows > 1 && x.columns > 1) throw new InputError(`diagonalMatrix needs a vector, but got ${shapeOf(x)}.`);
  const n = x.rows * x.columns;
  return mapped({ rows: n, columns: n }, x.curvature, [x], ([map]) =>
    pickRows(map, n * n, (k) => (k % (n + 1) === 0 ? k / (n + 1) : -1)),
  );
}

/** For each row or column of a block matrix: which block it is in, and its place there. */
function places(sizes: readonly number[]): [number, number][] {
  return sizes.flatMap((size, block) => Array.from({ length: size }, (_, i): [number, number] => [block, i]));
}

/** A block matrix from its rows of blocks. The number 0 stands for a zero block of whatever size fits. */
export function blocks(grid: readonly (readonly Operand[])[]): Expression {
  const across = Array.isArray(grid) && Array.isArray(grid[0]) ? grid[0].length : 0;
  if (across === 0 || grid.some((row) => !Array.isArray(row) || row.length !== across)) {
    throw new InputError("blocks needs equally long rows of blocks, such as [[A, B], [C, 0]].");
  }
  const parts = grid.map((row) => row.map((part) => (part === 0 ? undefined : expressionOf(part, "blocks"))));
  const heights = parts.map((row) => row.find((part) => part)?.rows ?? 1);
  const widths = parts[0].map((_, j) => parts.find((row) => row[j])?.[j]?.columns ?? 1);
  const present: Expression[] = [];
  const numbers = parts.map((row, i) =>
    row.map((part, j) => {
      if (!part) return -1;
      if (part.rows === heights[i] && part.columns === widths[j]) return present.push(part) - 1;
      throw new InputError(
        `blocks: the block in row ${i + 1}, column ${j + 1} is ${shapeOf(part)}, ` +
          `but its neighbours need ${heights[i]}×${widths[j]}.`,
      );
    }),
  );
  const [rows, columns] = [places(heights), places(widths)];
  const curvature = joined(
    "blocks",
    present.map((part) => part.curvature),
  );
  return mapped({ rows: rows.length, columns: columns.length }, curvature, present, (maps) =>
    combine(rows.length * columns.length, (k, add) => {
      const [[I, i], [J, j]] = [rows[Math.floor(k / columns.length)], columns[k % columns.length]];
      if (numbers[I][J] >= 0) add(1, maps[numbers[I][J]], i * widths[J] + j);
    }),
  );
}
