import type { AffineMap } from "./affine.js";
import type { Claim, ConeProgram } from "./program.js";

/** A change of units: x = columns ∘ x̂, each block's entries are multiplied by `rows`, and the cost by `cost`. */
export interface Scaling {
  columns: Float64Array;
  rows: Float64Array[];
  cost: number;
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
