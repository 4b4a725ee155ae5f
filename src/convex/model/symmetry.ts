import { InputError } from "../../core/errors.js";
import { type AffineMap, largest, transposeEntries, weightedSum } from "../program/affine.js";

/** Mirrored entries may differ by this share of their size, which covers rounding in products such as A·P·Aᵀ. */
const ROUNDING = 1e-9;

function rowSizes({ starts, values, offset }: AffineMap): [Float64Array, Float64Array] {
  return [offset.map(Math.abs), offset.map((_, k) => largest(values.subarray(starts[k], starts[k + 1])))];
}

/** The exactly symmetric part of a square matrix that must be symmetric but for rounding. */
export function symmetricMap(where: string, map: AffineMap, order: number): AffineMap {
  const mirrored = transposeEntries(map, order, order);
  const half = (sign: number): AffineMap =>
    weightedSum(order * order, [
      [0.5, map],
      [0.5 * sign, mirrored],
    ]);
  const errors = rowSizes(half(-1));
  for (const [part, sizes] of rowSizes(map).entries()) {
    const allowed = ROUNDING * largest(sizes);
    const k = errors[part].findIndex((error) => error > allowed);
    if (k < 0) continue;
    const [i, j] = [Math.floor(k / order) + 1, (k % order) + 1];
    throw new InputError(
      `${where} needs a symmetric matrix, but row ${i}, column ${j} of this ${order}×${order} one differs from ` +
        `row ${j}, column ${i}. Use symmetricVariable, and mirror each block with transpose().`,
    );
  }
  return half(1);
}
