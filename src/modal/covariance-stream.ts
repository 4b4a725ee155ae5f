import { flatten, flattenColumns, type Matrix, slice, tabulate, unflatten } from "../linalg/matrix.js";
import { borrowWorkspace, createWorkspace, type Workspace } from "../linalg/workspace.js";

/** Covariances of a past Y⁻ and the future Y⁺ that follows it, each `lags` samples stacked oldest first. */
export interface Covariances {
  channels: number;
  lags: number;
  /** Windows of past and future that were summed. */
  count: number;
  /** cov Y⁻ */
  past: Matrix;
  /** cov Y⁺ */
  future: Matrix;
  /** E Y⁺Y⁻ᵀ: the Hankel matrix, Basseville et al. (1997) eq. (32), from lag 1 and with its block columns reversed. */
  hankel: Matrix;
  /** What each stretch of time adds to `hankel`, row by row. Their scatter gives every error bar. */
  segments: Float64Array[];
  /** The windows in each of those stretches. */
  segmentCounts: number[];
}

/** Windows that are gathered before the kernels sum them. */
const CHUNK = 1024;

// Places in `counters`.
const HELD = 0;
const SUMMED = 1;

/**
 * Sums the products of windows [Y⁻; Y⁺] as samples arrive, in memory that does not grow with their number.
 * Only the first block row C₀ⱼ = Σₖ yₖ yₖ₊ⱼᵀ costs work per sample. Over n windows the others follow exactly from
 *
 *   Cᵢ₊₁,ⱼ₊₁ = Cᵢⱼ − yᵢ yⱼᵀ + yₙ₊ᵢ yₙ₊ⱼᵀ.
 *
 * A Toeplitz approximation would drop those end terms, which outweigh the noise when damping is light.
 */
export class CovarianceStream {
  readonly state: readonly Float64Array[];
  private readonly space: Workspace<"samples" | "firstRow">;
  private readonly counters = new Float64Array(2);
  /** A recent sample that is taken from all, so that a large offset costs no digits. */
  private readonly origin: Float64Array;
  private readonly past: Float64Array;
  private readonly future: Float64Array;
  private readonly hankels: Float64Array;
  private readonly sums: Float64Array;
  /** Samples in a window, rows in each half of it, and samples that one channel's buffer holds. */
  private readonly span: number;
  private readonly rows: number;
  private readonly capacity: number;

  /**
   * The last of the `segments` takes whatever comes after the others have had `segmentLength` windows each.
   * Covariances are about their own mean unless `centred` is false.
   */
  constructor(
    private readonly channels: number,
    private readonly lags: number,
    private readonly segments: number,
    private readonly segmentLength: number,
    private readonly centred = true,
  ) {
    this.span = 2 * lags;
    this.rows = lags * channels;
    this.capacity = CHUNK + this.span - 1;
    this.space = createWorkspace({ samples: channels * this.capacity, firstRow: channels * channels * this.span });
    this.origin = new Float64Array(channels);
    this.past = new Float64Array(this.rows ** 2);
    this.future = new Float64Array(this.rows ** 2);
    this.hankels = new Float64Array(segments * this.rows ** 2);
    this.sums = new Float64Array(segments * 2 * this.rows);
    this.state = [this.counters, this.origin, this.space.samples, this.past, this.future, this.hankels, this.sums];
  }

  push(sample: Float64Array): void {
    const held = this.counters[HELD]++;
    if (this.centred && held === 0 && this.counters[SUMMED] === 0) this.origin.set(sample);
    for (let c = 0; c < this.channels; c++) this.space.samples[c * this.capacity + held] = sample[c] - this.origin[c];
    const waiting = held + 2 - this.span;
    if (waiting >= CHUNK || (waiting > 0 && (this.counters[SUMMED] + waiting) % this.segmentLength === 0)) this.flush();
  }

  /** No window will span this point. What has been summed is kept. */
  interrupt(): void {
    this.flush();
    this.counters[HELD] = 0;
  }

  /** The covariances since the last call. */
  take(): Covariances {
    this.flush();
    const { rows, channels, lags, segmentLength, sums, centred } = this;
    const count = this.counters[SUMMED];
    const used = Math.min(this.segments, Math.ceil(count / segmentLength));
    const segmentCounts = Array.from({ length: used }, (_, s) =>
      s < used - 1 ? segmentLength : count - s * segmentLength,
    );
    const mean = new Float64Array(2 * rows);
    if (centred) for (let i = 0; i < used * 2 * rows; i++) mean[i % (2 * rows)] += sums[i] / count;

    const total = new Float64Array(rows ** 2);
    const segments = segmentCounts.map((n, s) => {
      const segment = this.hankels.slice(s * rows ** 2, (s + 1) * rows ** 2);
      for (let i = 0, at = 0; i < rows; i++) {
        const ahead = sums[(2 * s + 1) * rows + i] - n * mean[rows + i];
        for (let j = 0; j < rows; j++, at++) {
          segment[at] = (segment[at] - ahead * mean[j] - mean[rows + i] * sums[2 * s * rows + j]) / count;
          total[at] += segment[at];
        }
      }
      return segment;
    });
    const hankel = unflatten(rows, rows, total);
    const symmetric = (lower: Float64Array, from: number): Matrix =>
      tabulate(rows, rows, (i, j) => {
        return lower[Math.max(i, j) * rows + Math.min(i, j)] / count - mean[from + i] * mean[from + j];
      });
    const [past, future] = [symmetric(this.past, 0), symmetric(this.future, rows)];

    this.restart();
    return { channels, lags, count, past, future, hankel, segments, segmentCounts };
  }

  /** Clears the sums, and moves the origin to the latest sample. */
  private restart(): void {
    for (const sum of [this.past, this.future, this.hankels, this.sums]) sum.fill(0);
    this.counters[SUMMED] = 0;
    for (let c = 0; this.centred && c < this.channels; c++) {
      const held = this.space.samples.subarray(c * this.capacity, c * this.capacity + this.counters[HELD]);
      const latest = held.at(-1) ?? 0;
      this.origin[c] += latest;
      held.set(held.map((value) => value - latest));
    }
  }

  /** Sums the complete windows in the buffer, and keeps the samples that the next one needs. */
  private flush(): void {
    const { channels, span, capacity } = this;
    const { kernels, samples, firstRow } = this.space;
    const n = this.counters[HELD] - span + 1;
    if (n <= 0) return;
    const segment = Math.min(this.segments - 1, Math.floor(this.counters[SUMMED] / this.segmentLength));
    firstRow.fill(0);
    for (let c = 0; c < channels; c++) {
      // With a stride of 1, the rows of B are channel c at each lag.
      const B = samples.byteOffset + 8 * c * capacity;
      const C = firstRow.byteOffset + 8 * c * span;
      kernels.multiplyTransposed(channels, span, n, 1, samples.byteOffset, capacity, B, 1, C, channels * span);
      for (let d = 0; d < channels; d++) this.addDiagonals(c, d, n, segment);
      this.addSums(c, n, segment);
    }
    for (let c = 0; c < channels; c++) samples.copyWithin(c * capacity, c * capacity + n, c * capacity + n + span - 1);
    this.counters[HELD] = span - 1;
    this.counters[SUMMED] += n;
  }

  /** Adds the products of channel `late` with channel `early`, for every pair of places in the window. */
  private addDiagonals(late: number, early: number, n: number, segment: number): void {
    const { channels, lags, span, rows, capacity, past, future, hankels } = this;
    const { samples, firstRow } = this.space;
    for (let lag = late >= early ? 0 : 1; lag < span; lag++) {
      let sum = firstRow[(early * channels + late) * span + lag];
      for (let t = 0; t + lag < span; t++) {
        const i = (t + lag) * channels + late;
        const j = t * channels + early;
        if (t + lag < lags) past[i * rows + j] += sum;
        else if (t < lags) hankels[(segment * rows + i - rows) * rows + j] += sum;
        else future[(i - rows) * rows + j - rows] += sum;
        const a = late * capacity + t + lag;
        const b = early * capacity + t;
        if (t + lag + 1 < span) sum += samples[a + n] * samples[b + n] - samples[a] * samples[b];
      }
    }
  }

  private addSums(channel: number, n: number, segment: number): void {
    const { samples } = this.space;
    const start = channel * this.capacity;
    let sum = 0;
    for (let k = 0; k < n; k++) sum += samples[start + k];
    for (let t = 0; t < this.span; t++) {
      this.sums[2 * segment * this.rows + t * this.channels + channel] += sum;
      if (t + 1 < this.span) sum += samples[start + t + n] - samples[start + t];
    }
  }
}

/** The same covariances for a shorter past and future. */
export function withLags(covariances: Covariances, lags: number): Covariances {
  const rows = lags * covariances.channels;
  const skip = covariances.past.rows - rows;
  const part = (A: Matrix, top: number, left: number): Matrix => slice(A, top, left, rows, rows);
  return {
    ...covariances,
    lags,
    past: part(covariances.past, skip, skip),
    future: part(covariances.future, 0, 0),
    hankel: part(covariances.hankel, 0, skip),
    segments: covariances.segments.map((segment) => {
      const cut = new Float64Array(rows ** 2);
      for (let i = 0; i < rows; i++)
        cut.set(segment.subarray(i * (rows + skip) + skip, (i + 1) * (rows + skip)), i * rows);
      return cut;
    }),
  };
}

/** The same covariances for some of the channels. */
export function withChannels(covariances: Covariances, kept: readonly number[]): Covariances {
  const { channels, lags, past, future, hankel, segments } = covariances;
  const rows = Array.from({ length: lags }, (_, k) => kept.map((c) => k * channels + c)).flat();
  const entries = rows.flatMap((i) => rows.map((j) => i * past.rows + j));
  return {
    ...covariances,
    channels: kept.length,
    past: past.selection(rows, rows),
    future: future.selection(rows, rows),
    hankel: hankel.selection(rows, rows),
    segments: segments.map((segment) => Float64Array.from(entries, (at) => segment[at])),
  };
}

/** left·(each segment)·right. Row s of the result holds that product for segment s, row by row. */
export function projectSegments({ segments }: Covariances, left: Matrix, right: Matrix): Matrix {
  const [m, n, rows] = [left.rows, right.columns, right.rows];
  const sizes = { a: m * rows, segment: rows ** 2, b: n * rows, half: n * rows, result: segments.length * m * n };
  const { kernels, a, segment, b, half, result } = borrowWorkspace(sizes);
  flatten(left, a);
  flattenColumns(right, b);
  for (const [s, entries] of segments.entries()) {
    segment.set(entries);
    half.fill(0);
    kernels.multiplyTransposed(n, rows, rows, 1, b.byteOffset, rows, segment.byteOffset, rows, half.byteOffset, rows);
    const product = result.byteOffset + 8 * s * m * n;
    kernels.multiplyTransposed(m, n, rows, 1, a.byteOffset, rows, half.byteOffset, rows, product, n);
  }
  return unflatten(segments.length, m * n, result);
}
