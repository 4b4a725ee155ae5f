/**
 * The size of each constraint at a point, against which its violation is measured.
 *
 * That is the largest of its own terms, which no choice of units changes. But where all terms vanish, as in x ≥ 0 at
 * x = 0, a solver leaves noise, which is as large as itself. So a group is measured by its own terms if one of them is
 * firm: a constant, or an unknown that is not small on its scale. Any other is also allowed a share of the scales of
 * its unknowns. The scale of an unknown is its unit, but at most the value at which it would dominate a firm group.
 */
import { type AffineMap, largest } from "./affine.js";
import { entrySizes, groupSizes, type Stack } from "./groups.js";

/** An unknown below this share of its scale is small, and that share stands in for it. */
export const SMALL = 0.01;
/** A term below this share of what the units suggest is taken for rounding, such as cos(π/2), and is not firm. */
export const ROUNDING = 1e-14;
/**
 * A firm group lowers the scales of its unknowns, which makes more groups firm. That is followed this far, and not to
 * the end, where a state that decays along a horizon would be asked for all its digits at 10⁻³⁰.
 */
const PASSES = 3;
/** A relative error is cut off here, so that its square cannot overflow. */
const HOPELESS = 1e30;

/** value/size, where 0/0 is 0. */
export function share(value: number, size: number): number {
  return value === 0 ? 0 : Math.max(-HOPELESS, Math.min(value / size, HOPELESS));
}

export interface Sizes {
  /** The largest term of each entry. */
  terms: Float64Array;
  groups: Float64Array;
  /** The scale of each unknown. */
  scales: Float64Array;
}

/** For each row i, the largest of |Aᵢⱼ·xⱼ| and `share`·|bᵢ|. */
export function rowTerms({ starts, indices, values, offset }: AffineMap, x: Float64Array, share = 1): Float64Array {
  const terms = new Float64Array(offset.length);
  for (let i = 0; i < terms.length; i++) {
    let most = share * Math.abs(offset[i]);
    for (let k = starts[i]; k < starts[i + 1]; k++) most = Math.max(most, Math.abs(values[k] * x[indices[k]]));
    terms[i] = most;
  }
  return terms;
}

/** The sizes at x, where the stack has the given `entries`. With units of zero, only own terms count. */
export function sizesAt(stack: Stack, x: Float64Array, entries: Float64Array, units: Float64Array): Sizes {
  const { map, first, second } = stack;
  const { starts, indices, values } = map;
  const terms = rowTerms(map, x);
  const own = groupSizes(stack, terms);
  const ownByEntry = entrySizes(stack, own);
  const growth = Math.max(1, largest(x.map((value, j) => (units[j] > 0 ? value / units[j] : 0))));
  const scales = units.map((unit) => growth * unit);
  const firm = new Uint8Array(stack.groups);
  for (let pass = 0; pass < PASSES; pass++) {
    const notSmall = x.map((value, j) => (Math.abs(value) >= SMALL * scales[j] ? value : 0));
    const firmTerms = rowTerms(map, notSmall);
    const suggested = rowTerms(
      map,
      scales.map((scale, j) => Math.min(scale, units[j])),
      0,
    );
    for (let i = 0; i < terms.length; i++) {
      // An entry beside the diagonal needs both its diagonal entries, unless its terms cancel.
      const counts = first[i] === second[i] || Math.abs(entries[i]) >= SMALL * terms[i];
      if (counts && firmTerms[i] > ROUNDING * suggested[i]) firm[first[i]] = firm[second[i]] = 1;
    }
    for (let i = 0; i < terms.length; i++) {
      const size = Math.max(terms[i], ownByEntry[i]);
      if (!firm[first[i]] || !firm[second[i]] || size === 0) continue;
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        scales[indices[k]] = Math.min(scales[indices[k]], size / Math.abs(values[k]));
      }
    }
  }
  const reach = groupSizes(stack, rowTerms(map, scales));
  return { terms, scales, groups: own.map((size, p) => (firm[p] ? size : Math.max(size, SMALL * reach[p]))) };
}
