/** One cone written as another, through a linear map of its entries. */
import { type AffineMap, addTransposed, combine, compose, pickRows, unknownsMap } from "./affine.js";
import { outerColumns } from "./cones.js";
import type { Block } from "./program.js";

/**
 * For an outer cone (M, X, t) and m = vᵀMv, the second-order cone ‖(ρm − t/ρ)/2, Xᵀv‖ ≤ (ρm + t/ρ)/2, which says
 * ‖Xᵀv‖² ≤ t·m. It is the same set for any balance ρ > 0.
 */
export function cutForm(v: readonly number[], size: number, balance = 1): AffineMap {
  const order = v.length;
  const columns = outerColumns(order, size);
  const entries = unknownsMap(size, (k) => k);
  return combine(columns + 2, (row, add) => {
    if (row >= 2) {
      for (let i = 0; i < order; i++) add(v[i], entries, order * order + i * columns + row - 2);
      return;
    }
    for (let k = 0; k < order * order; k++) add((balance / 2) * v[Math.floor(k / order)] * v[k % order], entries, k);
    add((row === 0 ? 0.5 : -0.5) / balance, entries, size - 1);
  });
}

/** The order of the matrix that `semidefiniteForm` makes. */
export function semidefiniteOrder({ cone, map }: Block): number {
  const size = map.offset.length;
  if (!("order" in cone)) return size;
  return cone.kind === "outer" ? cone.order + outerColumns(cone.order, size) : cone.order;
}

/** An outer cone as the matrix [M X; Xᵀ t·I], or a second-order cone as the arrow [t xᵀ; x t·I]. */
export function semidefiniteForm(block: Block): AffineMap {
  const size = block.map.offset.length;
  const n = semidefiniteOrder(block);
  const [top, t] = "order" in block.cone ? [block.cone.order, size - 1] : [1, 0];
  return pickRows(
    unknownsMap(size, (k) => k),
    n * n,
    (k) => {
      const [i, j] = [Math.min(Math.floor(k / n), k % n), Math.max(Math.floor(k / n), k % n)];
      if (i >= top) return i === j ? t : -1;
      return j < top ? k - Math.floor(k / n) * (n - top) : top * top + i * (n - top) + j - top;
    },
  );
}

/** A block without an outer cone that says the same, and the way from its multiplier to the original's. */
export function withoutOuter(block: Block): Block & { multiplier(y: Float64Array): Float64Array } {
  const { cone, map } = block;
  if (cone.kind !== "outer") return { cone, map, multiplier: (y) => y };
  const form = cone.order === 1 ? cutForm([1], map.offset.length) : semidefiniteForm(block);
  return {
    cone: cone.order === 1 ? { kind: "secondOrder" } : { kind: "semidefinite", order: semidefiniteOrder(block) },
    map: compose(form, map),
    multiplier(y) {
      const original = new Float64Array(map.offset.length);
      addTransposed(original, 1, form, y);
      return original;
    },
  };
}
