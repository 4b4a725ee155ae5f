import { type AffineMap, largest } from "./affine.js";
import { isEntrywise, matrixPosition } from "./cones.js";
import type { Block, Claim, ConeProgram } from "./program.js";

/** A change of units: x = columns ∘ x̂, each block's entries are multiplied by `rows`, and the cost by `cost`. */
export interface Scaling {
  columns: Float64Array;
  rows: Float64Array[];
  cost: number;
}

/** Each pass halves the logarithm of what is left to mend. */
const PASSES = 12;

/** The largest scaled entry of each row of [A b]. Also raises `columnSizes`, whose last place is b's. */
function measure(map: AffineMap, rows: Float64Array, columns: Float64Array, columnSizes: Float64Array): Float64Array {
  const { starts, indices, values, offset } = map;
  const last = columns.length - 1;
  return rows.map((scale, i) => {
    let most = Math.abs(offset[i]) * scale * columns[last];
    if (most > columnSizes[last]) columnSizes[last] = most;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const size = Math.abs(values[k]) * scale * columns[indices[k]];
      if (size > most) most = size;
      if (size > columnSizes[indices[k]]) columnSizes[indices[k]] = size;
    }
    return most;
  });
}

/** The nearest thing to `sizes` by which a block's entries can be divided without changing its cone. */
export function admissibleSizes({ cone }: Block, sizes: Float64Array): Float64Array {
  if (isEntrywise(cone)) return sizes;
  const most = largest(sizes);
  if (!("order" in cone) || most === 0) return sizes.map(() => most);
  const positions = Array.from(sizes, (_, k) => matrixPosition(cone.order, sizes.length, k));
  const diagonal = new Float64Array(cone.order + 1);
  for (const [k, [i, j]] of positions.entries()) if (i === j) diagonal[i] = Math.sqrt(sizes[k]);
  const roots = diagonal.map((root) => root || Math.sqrt(most));
  const shape = Float64Array.from(positions, ([i, j]) => roots[i] * roots[j]);
  const excess = largest(sizes.map((size, k) => size / shape[k]));
  return shape.map((size) => size * excess);
}

function shrink(scales: Float64Array, sizes: Float64Array): void {
  for (let i = 0; i < scales.length; i++) if (sizes[i] > 0) scales[i] /= Math.sqrt(sizes[i]);
}

/** The largest entries of c and F in the units `columns`. */
export function costSizes(program: ConeProgram, columns: Float64Array): { linear: number; quadratic: number } {
  const { values, indices } = program.squares;
  return {
    linear: largest(program.cost.map((c, j) => c * columns[j])),
    quadratic: largest(values.map((value, k) => value * columns[indices[k]])) ** 2,
  };
}

/**
 * Units in which the rows and columns of [A b] have largest entries near 1 (Ruiz, 2001), and so has the cost.
 * Counting b as a column gives x a natural size, and keeps one loose bound from dwarfing the other constraints.
 */
export function equilibrate(program: ConeProgram): Scaling {
  const n = program.cost.length;
  const blocks: Block[] = [...program.blocks, { cone: { kind: "secondOrder" }, map: program.squares }];
  const rows = blocks.map(({ map }) => new Float64Array(map.offset.length).fill(1));
  const augmented = new Float64Array(n + 1).fill(1);
  for (let pass = 0; pass < PASSES; pass++) {
    const columnSizes = new Float64Array(n + 1);
    for (const [k, block] of blocks.entries()) {
      shrink(rows[k], admissibleSizes(block, measure(block.map, rows[k], augmented, columnSizes)));
    }
    shrink(augmented, columnSizes);
  }
  let unit = 1 / augmented[n];
  if (blocks.every(({ map }) => largest(map.offset) === 0)) {
    // With no constant anywhere, the size of x is where the two parts of the cost balance.
    const { linear, quadratic } = costSizes(program, augmented);
    if (linear > 0 && quadratic > 0) unit = linear / quadratic;
  }
  const columns = augmented.slice(0, n).map((scale) => scale * unit);
  const { linear, quadratic } = costSizes(program, columns);
  return {
    columns,
    rows: rows.slice(0, -1).map((scales) => scales.map((scale) => scale / unit)),
    cost: 1 / (Math.max(linear, quadratic) || 1),
  };
}

function scaleMap(map: AffineMap, rows: Float64Array, columns: Float64Array): AffineMap {
  const values = map.values.slice();
  for (let i = 0; i < rows.length; i++) {
    for (let k = map.starts[i]; k < map.starts[i + 1]; k++) values[k] *= rows[i] * columns[map.indices[k]];
  }
  return { ...map, values, offset: map.offset.map((b, i) => b * rows[i]) };
}

export function scaleProgram(program: ConeProgram, { columns, rows, cost }: Scaling): ConeProgram {
  const squareRows = program.squares.offset.map(() => Math.sqrt(cost));
  return {
    cost: program.cost.map((c, j) => c * columns[j] * cost),
    constant: program.constant * cost,
    squares: scaleMap(program.squares, squareRows, columns),
    blocks: program.blocks.map(({ cone, map }, k) => ({ cone, map: scaleMap(map, rows[k], columns) })),
  };
}

/** A claim about the scaled program, in the user's units. */
export function unscaleClaim({ kind, x, y }: Claim, { columns, rows, cost }: Scaling): Claim {
  return {
    kind,
    x: x.map((value, j) => value * columns[j]),
    y: y.map((part, k) => part.map((value, i) => (value * rows[k][i]) / cost)),
  };
}

export function scaleClaim({ kind, x, y }: Claim, { columns, rows, cost }: Scaling): Claim {
  return {
    kind,
    x: x.map((value, j) => value / columns[j]),
    y: y.map((part, k) => part.map((value, i) => (value / rows[k][i]) * cost)),
  };
}
