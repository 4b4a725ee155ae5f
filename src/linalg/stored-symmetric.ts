import type { Matrix } from "ml-matrix";
/** A symmetric matrix in a file: its rows, or for a large one its lower triangle as doubles in base64, which is quick to read. */
import { z } from "zod";
import { fromBase64, toBase64 } from "../core/base64.js";
import { InputError } from "../core/errors.js";
import { matrixSchema } from "../core/schema.js";
import { checkedMatrix, tabulate } from "./matrix.js";

export const storedSymmetricSchema = z.union([matrixSchema, z.string()]);
export type StoredSymmetric = z.infer<typeof storedSymmetricSchema>;

/** A matrix with more rows than this is packed. */
const MOST_ROWS = 100;

const triangle = (rows: number): number => (rows * (rows + 1)) / 2;

export function storeSymmetric(A: Matrix): StoredSymmetric {
  if (A.rows <= MOST_ROWS) return A.to2DArray();
  const lower = new Float64Array(triangle(A.rows));
  for (let i = 0, at = 0; i < A.rows; i++) for (let j = 0; j <= i; j++) lower[at++] = A.get(i, j);
  return toBase64(lower);
}

/** `label` names it if it is not of this size. */
export function readSymmetric(stored: StoredSymmetric, label: string, size: number): Matrix {
  if (typeof stored !== "string") return checkedMatrix(stored, label, size, size);
  const bytes = z.base64().safeParse(stored).success ? fromBase64(stored) : undefined;
  if (bytes?.byteLength !== 8 * triangle(size)) throw new InputError(`${label} are damaged. Design the monitor again.`);
  const lower = new Float64Array(bytes);
  return checkedMatrix(
    tabulate(size, size, (i, j) => lower[triangle(Math.max(i, j)) + Math.min(i, j)]),
    label,
  );
}
