import { checkedMatrix, flatten } from "../../../linalg/matrix.js";
import { createWorkspace, type Workspace } from "../../../linalg/workspace.js";
import type { KalmanGains } from "./gains.js";

type Arrays =
  | "whitening"
  | "predictor"
  | "unknown"
  | "correction"
  | "directions"
  | "vector"
  | "samples"
  | "innovations"
  | "spread"
  | "moved"
  | "product"
  | "rest";

/** Places in `counters`: samples since the last gap, and whether the state was unknown then. */
const AGE = 0;
const RESTARTS = 1;

/**
 * The window of white innovations of `KalmanGains`.
 *
 * The stationary filter is linear in its first state, so an unknown one adds X·ξ to its error, with ξ white. The first
 * window's least squares give X. From then on each innovation also measures ξ, in Potter's square-root form, and
 * X moves on with Φ. That is the transient Kalman filter from a diffuse prior, so its innovations are exactly white.
 */
export class FilteredWindow<Extra extends string> {
  readonly state: readonly Float64Array[];
  readonly memory: Workspace<Arrays | Extra>;
  /** The latest `window` innovations, without what is unknown. */
  readonly residual: Float64Array;
  private readonly counters = new Float64Array(2);
  private readonly states: number;
  private readonly outputs: number;
  /** Samples before the first residual. */
  private readonly filling: number;

  /** `extra` sizes further arrays in the same memory. */
  constructor(
    private readonly gains: KalmanGains,
    private readonly channels: number,
    extra: Record<Extra, number>,
  ) {
    const { prior, window } = gains;
    const [n, outputs, rank] = [gains.predictor.length, gains.whitening.length, gains.unknown.length];
    [this.states, this.outputs, this.filling] = [n, outputs, Math.max(window, prior?.samples ?? 0)];
    const matrices = {
      whitening: checkedMatrix(gains.whitening, "whitening", outputs, n + channels),
      predictor: checkedMatrix(gains.predictor, "predictor", n, n + channels),
      unknown: checkedMatrix(gains.unknown, "unknown", rank, this.filling * outputs),
      directions: checkedMatrix(gains.directions, "directions", undefined, window * outputs),
    };
    const spread = prior ? n * rank : 0;
    this.memory = createWorkspace<Arrays | Extra>({
      ...extra,
      whitening: matrices.whitening.size,
      predictor: matrices.predictor.size,
      unknown: matrices.unknown.size,
      directions: matrices.directions.size,
      correction: spread,
      vector: n + channels,
      samples: prior ? 0 : window * channels,
      innovations: this.filling * outputs,
      spread,
      moved: Math.max(n, spread),
      product: Math.max(rank, gains.directions.length),
      rest: window * outputs,
    });
    const { memory } = this;
    for (const [name, matrix] of Object.entries(matrices)) flatten(matrix, memory[name as Arrays]);
    if (prior && rank > 0) flatten(checkedMatrix(prior.correction, "correction", n, rank), memory.correction);
    this.residual = memory.innovations.subarray((this.filling - window) * outputs);
    this.counters[RESTARTS] = prior?.startsAtZero ? 0 : 1;
    this.state = [this.counters, ...(prior ? [memory.vector, memory.innovations, memory.spread] : [memory.samples])];
  }

  /** Whether the filter still allows for not having known its first state. */
  private get isSettling(): boolean {
    const { counters, filling } = this;
    const { prior } = this.gains;
    if (!prior || !counters[RESTARTS]) return false;
    return counters[AGE] >= filling && counters[AGE] < filling + prior.settling;
  }

  /** About the variance that the unknown start still adds to a window of the stationary filter's innovations. */
  get unsettled(): number {
    if (!this.isSettling) return 0;
    let sum = 0;
    for (let i = 0; i < this.outputs; i++)
      sum += this.seeSpread(this.memory.whitening.byteOffset + 8 * i * this.memory.vector.length);
    return this.gains.window * sum;
  }

  /** Returns whether there is a residual. */
  push(sample: Float64Array): boolean {
    const { counters, filling, outputs, channels, states: n } = this;
    const { kernels, vector, samples, innovations, correction, spread, product } = this.memory;
    if (!this.gains.prior) {
      samples.copyWithin(0, channels);
      samples.set(sample, samples.length - channels);
      if (++counters[AGE] < filling) return false;
      vector.fill(0);
      for (let t = 0; t < filling; t++) this.take(samples, t * channels, t * outputs);
      this.projectOut(this.memory.unknown, innovations);
      return true;
    }
    innovations.copyWithin(0, outputs);
    this.take(sample, 0, innovations.length - outputs);
    if (++counters[AGE] === filling && counters[RESTARTS]) {
      const rank = this.projectOut(this.memory.unknown, innovations);
      kernels.multiplyVector(n, rank, 1, correction.byteOffset, rank, product.byteOffset, vector.byteOffset);
      spread.set(correction);
    }
    return counters[AGE] >= filling;
  }

  interrupt(): void {
    this.counters[AGE] = 0;
    this.counters[RESTARTS] = 1;
    this.memory.vector.fill(0);
  }

  /** Σ rᵢ² or max |rᵢ| over the components that are tested. */
  size(): number {
    const { kernels, directions, rest, product } = this.memory;
    rest.set(this.residual);
    const rows = this.projectOut(directions, rest);
    if (this.gains.without) return kernels.dot(rest.length, rest.byteOffset, rest.byteOffset);
    if (this.gains.evaluation !== "maximum") return kernels.dot(rows, product.byteOffset, product.byteOffset);
    let largest = 0;
    for (let i = 0; i < rows; i++) largest = Math.max(largest, Math.abs(product[i]));
    return largest;
  }

  /** Takes the rows of `basis` out of x, and leaves their components in `product`. Returns how many those are. */
  private projectOut(basis: Float64Array, x: Float64Array): number {
    const { kernels, product } = this.memory;
    const rows = basis.length / x.length;
    product.fill(0);
    kernels.multiplyVector(rows, x.length, 1, basis.byteOffset, x.length, x.byteOffset, product.byteOffset);
    kernels.combineRows(rows, x.length, -1, basis.byteOffset, x.length, product.byteOffset, x.byteOffset);
    return rows;
  }

  /** One step of the filter, on the sample at `values[from]`. Its innovation goes to `innovations[to]`. */
  private take(values: Float64Array, from: number, to: number): void {
    const { outputs, isSettling, states: n } = this;
    const { kernels, whitening, predictor, vector, innovations, moved, spread } = this.memory;
    const width = vector.length;
    for (let i = n; i < width; i++) vector[i] = values[from + i - n];
    for (let i = 0; i < outputs; i++) {
      const row = whitening.byteOffset + 8 * i * width;
      const innovation = kernels.dot(width, row, vector.byteOffset);
      innovations[to + i] = isSettling ? this.measureStart(row, innovation) : innovation;
    }
    for (let i = 0; i < n; i++) moved[i] = 0;
    kernels.multiplyVector(n, width, 1, predictor.byteOffset, width, vector.byteOffset, moved.byteOffset);
    for (let i = 0; i < n; i++) vector[i] = moved[i];
    if (!isSettling) return;
    const rank = spread.length / n;
    moved.set(spread);
    spread.fill(0);
    for (let i = 0; i < n; i++) {
      const row = predictor.byteOffset + 8 * i * width;
      kernels.combineRows(n, rank, 1, moved.byteOffset, rank, row, spread.byteOffset + 8 * i * rank);
    }
  }

  /** Leaves h = Xᵀ·w in `product`, for the row w of `whitening` at `row`, and returns hᵀh. */
  private seeSpread(row: number): number {
    const { kernels, spread, product } = this.memory;
    const rank = spread.length / this.states;
    const h = product.fill(0).byteOffset;
    kernels.combineRows(this.states, rank, 1, spread.byteOffset, rank, row, h);
    return kernels.dot(rank, h, h);
  }

  /** Corrects x̂ and X by one innovation, whose row of `whitening` is at `row`. Returns it with unit variance. */
  private measureStart(row: number, innovation: number): number {
    const { kernels, vector, spread, product } = this.memory;
    const rank = spread.length / this.states;
    const h = product.byteOffset;
    const variance = 1 + this.seeSpread(row);
    const sd = Math.sqrt(variance);
    for (let i = 0; i < this.states; i++) {
      const x = spread.byteOffset + 8 * i * rank;
      const covariance = kernels.dot(rank, x, h);
      vector[i] -= (covariance * innovation) / variance;
      kernels.axpy(rank, -covariance / (variance + sd), h, x);
    }
    return innovation / sd;
  }
}
