import { InputError } from "../../core/errors.js";
import { type AffineMap, largest, transposeEntries, weightedSum } from "../program/affine.js";

/** Mirrored entries may differ by this share of their rows' size, which covers rounding in products such as A·P·Aᵀ. */
const ROUNDING = 1e-9;
/** They may also differ by this share of the largest entry, as where a whole row is rounding left in place of zeros. */
const NOISE = 1e-13;

/** The constant of each entry, and its largest coefficient. */
function rowSizes({ starts, values, offset }: AffineMap): [Float64Array, Float64Array] {
  const slopes = new Float64Array(offset.length);
  for (let i = 0; i < slopes.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) slopes[i] = Math.max(slopes[i], Math.abs(values[k]));
  }
  return [offset.map(Math.abs), slopes];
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
    const roots = Array.from({ length: order }, (_, i) =>
      Math.sqrt(largest(sizes.subarray(i * order, (i + 1) * order))),
    );
    const noise = NOISE * largest(sizes);
    const k = errors[part].findIndex(
      (error, at) => error > noise + ROUNDING * roots[Math.floor(at / order)] * roots[at % order],
    );
    if (k < 0) continue;
    const [i, j] = [Math.floor(k / order) + 1, (k % order) + 1];
    throw new InputError(
      `${where} needs a symmetric matrix, but row ${i}, column ${j} of this ${order}×${order} one differs from ` +
        `row ${j}, column ${i}. Use symmetricVariable, and mirror each block with transpose().`,
    );
  }
  return half(1);
}
