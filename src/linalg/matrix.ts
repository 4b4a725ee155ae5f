import { Matrix } from "ml-matrix";
import { InputError } from "../core/errors.js";

export { Matrix };

/** A matrix, or its rows as plain or typed arrays. */
export type MatrixLike = Matrix | readonly ArrayLike<number>[];

/** "3×4" */
export function shapeOf(A: { rows: number; columns: number }): string {
  return `${A.rows}×${A.columns}`;
}

/** A copy of a caller's matrix, checked to be rectangular, finite and of the shape given. `label` names it in errors. */
export function checkedMatrix(value: MatrixLike, label: string, rows?: number, columns?: number): Matrix {
  const data: readonly ArrayLike<number>[] = Matrix.isMatrix(value) ? value.to2DArray() : value;
  if (!Array.isArray(data) || data.some((row) => typeof row !== "object" || typeof row?.length !== "number")) {
    throw new InputError(`${label} must be a matrix, written as a list of rows such as [[1, 0], [0, 1]].`);
  }
  const width = Matrix.isMatrix(value) ? value.columns : (data[0]?.length ?? columns ?? 0);
  const ragged = data.findIndex((row) => row.length !== width);
  if (ragged >= 0) {
    throw new InputError(
      `${label}: row ${ragged + 1} has ${data[ragged].length} entries but row 1 has ${width}. Make the rows equally long.`,
    );
  }
  const wanted = { rows: rows ?? data.length, columns: columns ?? width };
  if (wanted.rows !== data.length || wanted.columns !== width) {
    throw new InputError(`${label} is ${data.length}×${width}, but must be ${shapeOf(wanted)}.`);
  }
  return tabulate(data.length, width, (i, j) => {
    if (Number.isFinite(data[i][j])) return data[i][j];
    const shown = typeof data[i][j] === "string" ? `the text "${data[i][j]}"` : data[i][j];
    throw new InputError(`${label}: row ${i + 1}, column ${j + 1} is ${shown}, but must be a finite number.`);
  });
}

/** Rows of up to this many entries are kept on V8's own heap, where they cost little. */
const SHORT_ROW = 8;

/** `new Matrix` allocates each row apart, which costs more than most uses of the matrix. These rows share a buffer. */
export function zeroMatrix(rows: number, columns: number): Matrix {
  if (columns <= SHORT_ROW || !(rows > 1)) return new Matrix(rows, columns);
  const buffer = new ArrayBuffer(8 * rows * columns);
  const data: Float64Array[] = [];
  for (let i = 0; i < rows; i++) data.push(new Float64Array(buffer, 8 * i * columns, columns));
  return Object.assign(new Matrix(0, columns), { rows, data });
}

/** Row i itself, not a copy, for inner loops. */
export function rowOf(A: Matrix, i: number): Float64Array {
  return (A as unknown as { data: Float64Array[] }).data[i];
}

/** The matrix whose entry (i, j) is `entry(i, j)`. */
export function tabulate(rows: number, columns: number, entry: (i: number, j: number) => number): Matrix {
  const A = zeroMatrix(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0, row = rowOf(A, i); j < columns; j++) row[j] = entry(i, j);
  return A;
}

export function identity(n: number): Matrix {
  return tabulate(n, n, (i, j) => (i === j ? 1 : 0));
}

/** A copy of the rows×columns block of A whose corner is (top, left). It may be empty. */
export function slice(A: Matrix, top: number, left: number, rows: number, columns: number): Matrix {
  const block = zeroMatrix(rows, columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0, to = rowOf(block, i), from = rowOf(A, top + i); j < columns; j++) to[j] = from[left + j];
  }
  return block;
}

/** Writes `block` into A with its corner at (top, left). */
export function place(A: Matrix, block: Matrix, top: number, left: number): void {
  for (let i = 0; i < block.rows; i++)
    for (let j = 0; j < block.columns; j++) A.set(top + i, left + j, block.get(i, j));
}

function join(blocks: readonly Matrix[], down: boolean, across: boolean): Matrix {
  const extent = (adds: boolean, side: "rows" | "columns"): number => {
    if (adds) return blocks.reduce((sum, block) => sum + block[side], 0);
    if (blocks.every((block) => block[side] === blocks[0][side])) return blocks[0][side];
    throw new RangeError(`Cannot join blocks of ${blocks.map(shapeOf).join(", ")}.`);
  };
  const A = zeroMatrix(extent(down, "rows"), extent(across, "columns"));
  let [top, left] = [0, 0];
  for (const block of blocks) {
    place(A, block, top, left);
    if (down) top += block.rows;
    if (across) left += block.columns;
  }
  return A;
}

/** [A B …] */
export function sideBySide(blocks: readonly Matrix[]): Matrix {
  return join(blocks, false, true);
}

/** [A; B; …] */
export function stacked(blocks: readonly Matrix[]): Matrix {
  return join(blocks, true, false);
}

export function blockDiagonal(blocks: readonly Matrix[]): Matrix {
  return join(blocks, true, true);
}

/** A rows×columns grid of blocks shaped like `like`; where `block` gives nothing, the grid is zero. */
export function blockGrid(
  rows: number,
  columns: number,
  like: { rows: number; columns: number },
  block: (i: number, j: number) => Matrix | undefined,
): Matrix {
  const A = zeroMatrix(rows * like.rows, columns * like.columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      const part = block(i, j);
      if (part) place(A, part, i * like.rows, j * like.columns);
    }
  }
  return A;
}

/** The lower block-Toeplitz matrix of an impulse response over `length` samples. Terms past the last given are zero. */
export function blockToeplitz(response: readonly Matrix[], length: number): Matrix {
  return blockGrid(length, length, response[0], (i, j) => (i >= j ? response[i - j] : undefined));
}

/** (A + Aᵀ)/2 */
export function symmetrized(A: Matrix): Matrix {
  return tabulate(A.rows, A.rows, (i, j) => (A.get(i, j) + A.get(j, i)) / 2);
}

/** The entries of A row by row, in `target` if one is given. */
export function flatten(A: Matrix, target: Float64Array = new Float64Array(A.rows * A.columns)): Float64Array {
  const { rows, columns } = A;
  for (let i = 0; i < rows; i++) target.set(rowOf(A, i), i * columns);
  return target;
}

/** The same, column by column. */
export function flattenColumns(A: Matrix, target: Float64Array): void {
  const { rows, columns } = A;
  for (let i = 0; i < rows; i++) for (let j = 0, row = rowOf(A, i); j < columns; j++) target[j * rows + i] = row[j];
}

/** The inverse of `flattenColumns`. */
export function unflattenColumns(rows: number, columns: number, entries: Float64Array): Matrix {
  const A = zeroMatrix(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0, row = rowOf(A, i); j < columns; j++) row[j] = entries[j * rows + i];
  return A;
}

/** The inverse of `flatten`. */
export function unflatten(rows: number, columns: number, entries: ArrayLike<number>): Matrix {
  const A = zeroMatrix(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0, row = rowOf(A, i); j < columns; j++) row[j] = entries[i * columns + j];
  return A;
}
