/** The vector A·x + b, with A in compressed sparse rows. A matrix is held row by row. Never changed once built. */
export interface AffineMap {
  /** Row i holds the entries from starts[i] up to starts[i + 1]. */
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
  /** b; its length is the number of rows. */
  readonly offset: Float64Array;
}

/** Adds `weight` times one row of `source` to the row being built. */
export type AddRow = (weight: number, source: AffineMap, row: number) => void;

export function constantMap(entries: ArrayLike<number>): AffineMap {
  const offset = Float64Array.from(entries);
  return { starts: new Int32Array(offset.length + 1), indices: new Int32Array(0), values: new Float64Array(0), offset };
}

/** Row i is the unknown `index(i)`. */
export function unknownsMap(size: number, index: (row: number) => number): AffineMap {
  return {
    starts: Int32Array.from({ length: size + 1 }, (_, i) => i),
    indices: Int32Array.from({ length: size }, (_, i) => index(i)),
    values: new Float64Array(size).fill(1),
    offset: new Float64Array(size),
  };
}

/** The scalar wᵀx + offset. */
export function rowMap(w: Float64Array, offset = 0): AffineMap {
  return {
    starts: Int32Array.of(0, w.length),
    indices: Int32Array.from(w.keys()),
    values: w,
    offset: Float64Array.of(offset),
  };
}

/** The scalar 1, for adding constants to a row. */
export const ONE = constantMap([1]);

export function isConstant(map: AffineMap): boolean {
  return map.values.length === 0;
}

/** Where each unknown last went in a map being built. Shared, so that small maps cost nothing per unknown. */
let slots = new Int32Array(1024);

function slotsReaching(index: number): Int32Array {
  const grown = new Int32Array(2 * index);
  grown.set(slots);
  slots = grown;
  return grown;
}

/**
 * The map whose every row is a sum of weighted rows of other maps, in time proportional to the entries read.
 * All linear operations are written with it. `build` must not itself call `combine`.
 */
export function combine(size: number, build: (row: number, add: AddRow) => void): AffineMap {
  const starts = new Int32Array(size + 1);
  const offset = new Float64Array(size);
  const indices: number[] = [];
  const values: number[] = [];
  let row = 0;
  const add: AddRow = (weight, source, from) => {
    if (weight === 0) return;
    offset[row] += weight * source.offset[from];
    for (let k = source.starts[from], end = source.starts[from + 1]; k < end; k++) {
      const index = source.indices[k];
      const slot = (index < slots.length ? slots : slotsReaching(index))[index];
      if (slot >= starts[row] && slot < indices.length && indices[slot] === index) {
        values[slot] += weight * source.values[k];
      } else {
        slots[index] = indices.push(index) - 1;
        values.push(weight * source.values[k]);
      }
    }
  };
  for (; row < size; row++) {
    build(row, add);
    starts[row + 1] = indices.length;
  }
  return { starts, indices: Int32Array.from(indices), values: Float64Array.from(values), offset };
}

/** Σ weight·map. A map of one row stands for that row repeated. */
export function weightedSum(size: number, terms: readonly (readonly [number, AffineMap])[]): AffineMap {
  return combine(size, (row, add) => {
    for (const [weight, map] of terms) add(weight, map, map.offset.length === 1 ? 0 : row);
  });
}

/** a − b */
export function difference(size: number, a: AffineMap, b: AffineMap): AffineMap {
  return weightedSum(size, [
    [1, a],
    [-1, b],
  ]);
}

/** Row i is row `source(i)` of `map`, or zero where that is negative. */
export function pickRows(map: AffineMap, size: number, source: (row: number) => number): AffineMap {
  return combine(size, (row, add) => {
    const from = source(row);
    if (from >= 0) add(1, map, from);
  });
}

/** The maps one below another. */
export function stackMaps(maps: readonly AffineMap[]): AffineMap {
  const offset = joined(maps.map((map) => map.offset));
  const values = joined(maps.map((map) => map.values));
  const [starts, indices] = [new Int32Array(offset.length + 1), new Int32Array(values.length)];
  let row = 0;
  for (const map of maps) {
    const first = starts[row];
    indices.set(map.indices, first);
    for (let i = 1; i < map.starts.length; i++) starts[++row] = first + map.starts[i];
  }
  return { starts, indices, values, offset };
}

/** The transpose of a map that holds a rows×columns matrix. */
export function transposeEntries(map: AffineMap, rows: number, columns: number): AffineMap {
  return pickRows(map, rows * columns, (k) => (k % rows) * columns + Math.floor(k / rows));
}

/** t·I of order n, for scalar t. */
export function timesIdentity(t: AffineMap, n: number): AffineMap {
  return pickRows(t, n * n, (k) => (k % (n + 1) === 0 ? 0 : -1));
}

/** A·x + share·b */
export function applyMap({ starts, indices, values, offset }: AffineMap, x: Float64Array, share = 1): Float64Array {
  return offset.map((b, i) => {
    let sum = share * b;
    for (let k = starts[i]; k < starts[i + 1]; k++) sum += values[k] * x[indices[k]];
    return sum;
  });
}

/** target += weight·Aᵀ·y */
export function addTransposed(target: Float64Array, weight: number, map: AffineMap, y: Float64Array): void {
  const { starts, indices, values } = map;
  for (let i = 0; i < y.length; i++) {
    const factor = weight * y[i];
    for (let k = starts[i]; k < starts[i + 1]; k++) target[indices[k]] += factor * values[k];
  }
}

/** Aᵀ, with `columns` rows, each in rising order, and no offset: that is, A in compressed sparse columns. */
export function transposeMap(map: AffineMap, columns: number): AffineMap {
  const starts = new Int32Array(columns + 1);
  for (const index of map.indices) starts[index + 1]++;
  for (let j = 0; j < columns; j++) starts[j + 1] += starts[j];
  const next = starts.slice();
  const indices = new Int32Array(map.indices.length);
  const values = new Float64Array(map.indices.length);
  for (let i = 0; i < map.offset.length; i++) {
    for (let k = map.starts[i]; k < map.starts[i + 1]; k++) {
      const slot = next[map.indices[k]]++;
      indices[slot] = i;
      values[slot] = map.values[k];
    }
  }
  return { starts, indices, values, offset: new Float64Array(columns) };
}

/** A·x alone. */
export function linearPart(map: AffineMap): AffineMap {
  return { ...map, offset: new Float64Array(map.offset.length) };
}

/** The arrays one after another. */
export function joined(parts: readonly Float64Array[]): Float64Array {
  const whole = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
  let end = 0;
  for (const part of parts) {
    whole.set(part, end);
    end += part.length;
  }
  return whole;
}

/** The largest absolute entry, or NaN if there is one. */
export function largest(entries: ArrayLike<number>): number {
  let most = 0;
  for (let i = 0; i < entries.length; i++) most = Math.max(most, Math.abs(entries[i]));
  return most;
}

/** The linear part of `outer`, applied to the rows of `inner`. */
export function compose({ starts, indices, values, offset }: AffineMap, inner: AffineMap): AffineMap {
  return combine(offset.length, (row, add) => {
    for (let k = starts[row]; k < starts[row + 1]; k++) add(values[k], inner, indices[k]);
  });
}
