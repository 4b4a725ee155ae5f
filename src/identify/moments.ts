import { type Matrix, rowOf, slice, tabulate, zeroMatrix } from "../linalg/matrix.js";
import { borrowWorkspace } from "../linalg/workspace.js";

/** Consecutive good samples, as one array per channel. */
export type Run = readonly Float64Array[];

/** Samples are used as (value − offset) / scale. */
export interface Scaling {
  offset: number[];
  scale: number[];
}

/**
 * Sums over k of w(k) = [z(k−p); …; z(k)] and of w(k)·w(k)ᵀ: all that least squares needs from a record.
 * They add across records, and their size does not depend on a record's length.
 */
export interface Moments {
  channels: number;
  past: number;
  count: number;
  sums: number[];
  products: Matrix;
}

/** Samples scaled and multiplied at a time: few enough to stay in cache. */
const CHUNK = 500;
/** Rows of the symmetric block that are multiplied at a time, as far as its diagonal. */
const PANEL = 32;

export function unscaled(channels: number): Scaling {
  return { offset: Array(channels).fill(0), scale: Array(channels).fill(1) };
}

/**
 * Σ z(k)·z(k−lag)ᵀ over k = p…N−1, one n×n block per lag, followed by Σ z(k). Of lag 0 only the lower triangle is
 * sure, as far as its `leading` columns.
 */
export function laggedSums(run: Run, past: number, { offset, scale }: Scaling, leading = run.length): Float64Array {
  const [n, length, stride] = [run.length, run[0].length, CHUNK + past];
  const { kernels, z, sums } = borrowWorkspace({ z: n * stride, sums: (past + 1) * n * n + n });
  for (let start = past; start < length; start += CHUNK) {
    const count = Math.min(CHUNK, length - start);
    for (let c = 0; c < n; c++) {
      const [column, shift, gain, row] = [run[c], offset[c], 1 / scale[c], c * stride + past];
      let sum = 0;
      for (let t = -past; t < 0; t++) z[row + t] = (column[start + t] - shift) * gain;
      for (let t = 0; t < count; t++) sum += z[row + t] = (column[start + t] - shift) * gain;
      sums[(past + 1) * n * n + c] += sum;
    }
    const now = z.byteOffset + 8 * past;
    for (let top = 0; top < n; top += PANEL) {
      const rows = Math.min(PANEL, n - top);
      const block = sums.byteOffset + 8 * top * n;
      const columns = Math.min(leading, top + rows);
      kernels.multiplyTransposed(rows, columns, count, 1, now + 8 * top * stride, stride, now, stride, block, n);
    }
    for (let lag = 1; lag <= past; lag++) {
      const block = sums.byteOffset + 8 * lag * n * n;
      kernels.multiplyTransposed(n, n, count, 1, now, stride, now - 8 * lag, stride, block, n);
    }
  }
  return sums.slice();
}

/**
 * The moments of some runs. Only the last block row takes a pass over the data. Every other block is its
 * lower right neighbour, summed one sample earlier: one product enters at the start and one leaves at the end.
 */
export function laggedMoments(runs: readonly Run[], past: number, scaling: Scaling): Moments {
  const n = scaling.offset.length;
  const size = (past + 1) * n;
  const products = zeroMatrix(size, size);
  const sums = new Float64Array(size);
  // The block row that was summed last.
  const one = { products: new Float64Array(n * size), sums: new Float64Array(n) };
  let count = 0;
  for (const run of runs.filter((candidate) => candidate[0].length > past)) {
    const length = run[0].length;
    const lagged = laggedSums(run, past, scaling);
    const stackedFrom = (start: number): Float64Array =>
      Float64Array.from({ length: past * n }, (_, i) => {
        return (run[i % n][start + Math.floor(i / n)] - scaling.offset[i % n]) / scaling.scale[i % n];
      });
    const [head, tail] = [stackedFrom(0), stackedFrom(length - past)];
    for (let i = size - 1; i >= 0; i--) {
      const [c, newest] = [i % n, i >= past * n];
      const row = one.products.subarray(c * size, (c + 1) * size);
      one.sums[c] = newest ? lagged[(past + 1) * n * n + c] : one.sums[c] + head[i] - tail[i];
      sums[i] += one.sums[c];
      for (let lag = 0; newest && lag <= past; lag++) {
        row.set(lagged.subarray((lag * n + c) * n, (lag * n + c + 1) * n), (past - lag) * n);
      }
      for (let j = 0, total = rowOf(products, i); j <= i; j++) {
        if (!newest) row[j] = row[j + n] + head[i] * head[j] - tail[i] * tail[j];
        total[j] += row[j];
      }
    }
    count += length - past;
  }
  for (let i = 0; i < size; i++) for (let j = 0, row = rowOf(products, i); j < i; j++) rowOf(products, j)[i] = row[j];
  return { channels: n, past, count, sums: Array.from(sums), products };
}

/** The moments of several records together, or of the first without parts of it if `sign` is −1. */
export function sumMoments([first, ...others]: readonly Moments[], sign: 1 | -1 = 1): Moments {
  const size = first.sums.length;
  const total = { ...first, sums: [...first.sums], products: slice(first.products, 0, 0, size, size) };
  for (const { count, sums, products } of others) {
    total.count += sign * count;
    for (let i = 0; i < size; i++) {
      total.sums[i] += sign * sums[i];
      for (let j = 0, to = rowOf(total.products, i), from = rowOf(products, i); j < size; j++) to[j] += sign * from[j];
    }
  }
  return total;
}

/** a + sign·b */
export function combineMoments(a: Moments, b: Moments, sign: 1 | -1 = 1): Moments {
  return sumMoments([a, b], sign);
}

/** The moments of the same samples k for a lower order. */
export function truncateMoments(moments: Moments, past: number): Moments {
  if (past === moments.past) return moments;
  const [skip, size] = [(moments.past - past) * moments.channels, (past + 1) * moments.channels];
  const products = slice(moments.products, skip, skip, size, size);
  return { ...moments, past, sums: moments.sums.slice(skip), products };
}

/** The moments after each channel is changed once more, to (value − offset) / scale. */
export function rescaleMoments(moments: Moments, { offset, scale }: Scaling): Moments {
  const { channels: n, count, sums, products } = moments;
  return {
    ...moments,
    sums: sums.map((sum, i) => (sum - count * offset[i % n]) / scale[i % n]),
    products: tabulate(sums.length, sums.length, (i, j) => {
      const [a, b] = [offset[i % n], offset[j % n]];
      return (products.get(i, j) - a * sums[j] - b * sums[i] + count * a * b) / (scale[i % n] * scale[j % n]);
    }),
  };
}
