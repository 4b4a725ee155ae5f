/**
 * The entries of a cone fall into groups, each of which can be given a unit of its own without changing the cone.
 * An equation or inequality by entry is a group, and so is a whole second-order cone. In a matrix cone each row is
 * one, and the change is a diagonal congruence: entry (p, q) is multiplied by √(eₚ·e_q).
 */
import { type AffineMap, stackMaps } from "./affine.js";
import { isEntrywise, outerColumns } from "./cones.js";
import type { Block, Cone, ConeProgram } from "./program.js";

/** Blocks as one map. Entry i lies in the groups `first[i]` and `second[i]`, which differ only beside a diagonal. */
export interface Stack {
  blocks: readonly Block[];
  map: AffineMap;
  first: Int32Array;
  second: Int32Array;
  groups: number;
  hasMatrix: boolean;
}

/** In an outer cone (M, X, t), all the columns of X, and t, share the last group. */
function groupsOf(cone: Cone, size: number, entry: number): [number, number] {
  if (!("order" in cone)) return isEntrywise(cone) ? [entry, entry] : [0, 0];
  const { order } = cone;
  if (entry < order * order) return [Math.floor(entry / order), entry % order];
  return [entry === size - 1 ? order : Math.floor((entry - order * order) / outerColumns(order, size)), order];
}

export function stackOf(blocks: readonly Block[]): Stack {
  const map = stackMaps(blocks.map((block) => block.map));
  const [first, second] = [new Int32Array(map.offset.length), new Int32Array(map.offset.length)];
  let [groups, i] = [0, 0];
  for (const block of blocks) {
    const size = block.map.offset.length;
    for (let entry = 0; entry < size; entry++, i++) {
      const [p, q] = groupsOf(block.cone, size, entry);
      first[i] = groups + p;
      second[i] = groups + q;
    }
    if (size > 0) groups = first[i - 1] + 1;
  }
  return { blocks, map, first, second, groups, hasMatrix: blocks.some(({ cone }) => "order" in cone) };
}

/** The constraints, and after them the cost's F·x + g, which has one unit as a second-order cone has. */
export function stackWithSquares({ blocks, squares }: ConeProgram): Stack {
  return stackOf([...blocks, { cone: { kind: "secondOrder" }, map: squares }]);
}

/** The largest absolute entry of each group, leaving out those beside a diagonal. */
export function groupSizes({ first, second, groups }: Stack, entries: Float64Array): Float64Array {
  const sizes = new Float64Array(groups);
  for (let i = 0; i < entries.length; i++) {
    if (first[i] === second[i]) sizes[first[i]] = Math.max(sizes[first[i]], Math.abs(entries[i]));
  }
  return sizes;
}

/** The size of each entry, given those of the groups. */
export function entrySizes({ first, second }: Stack, sizes: Float64Array): Float64Array {
  const entries = new Float64Array(first.length);
  for (let i = 0; i < entries.length; i++) {
    entries[i] = first[i] === second[i] ? sizes[first[i]] : Math.sqrt(sizes[first[i]]) * Math.sqrt(sizes[second[i]]);
  }
  return entries;
}
