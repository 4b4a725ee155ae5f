import { LuDecomposition } from "ml-matrix";
import { InputError } from "../core/errors.js";
import { flatten, identity, type Matrix, sideBySide, tabulate } from "../linalg/matrix.js";
import { multiply } from "../linalg/products.js";
import { semidefiniteFactor } from "../linalg/spectral.js";
import type { Plant } from "./plant.js";

/** target += M·x, with M row-major. */
function addProduct(target: Float64Array, M: Float64Array, x: Float64Array): void {
  for (let i = 0, at = 0; i < target.length; i++) {
    let sum = 0;
    for (let j = 0; j < x.length; j++) sum += M[at++] * x[j];
    target[i] += sum;
  }
}

/** A plant under the feedback u = K·y + reference. Fill its signals, call `step`, and read `u` and `y`. */
export class ClosedLoop {
  readonly x: Float64Array;
  readonly f: Float64Array;
  /** Noises of unit variance. */
  readonly w: Float64Array;
  readonly v: Float64Array;
  readonly reference: Float64Array;
  /** The commanded input. */
  readonly u: Float64Array;
  readonly y: Float64Array;
  /** What each stuck actuator or sensor adds to its healthy value; inputs first. */
  readonly stuckError: Float64Array;
  /** [x; f; w; v] */
  private readonly signals: Float64Array;
  private readonly next: Float64Array;
  private readonly applied: Float64Array;
  private readonly unforced: Float64Array;
  /** The value at which each channel is stuck, or NaN. */
  private readonly stuckAt: Float64Array;
  private readonly gains: Record<"toState" | "toOutput" | "B" | "D" | "K", Float64Array>;
  /** (I − K·D)⁻¹, without the stuck channels. */
  private loop: Float64Array;

  constructor(
    private readonly plant: Plant,
    private readonly K: Matrix,
  ) {
    const { A, B, C, D, E, F, G, Q, R } = plant;
    const [process, sensor] = [multiply(F, semidefiniteFactor(Q)), semidefiniteFactor(R)];
    const unused = (rows: number, like: Matrix): Matrix => tabulate(rows, like.columns, () => 0);
    const toState = sideBySide([A, E, process, unused(A.rows, sensor)]);
    const toOutput = sideBySide([C, G, unused(C.rows, process), sensor]);
    this.gains = {
      toState: flatten(toState),
      toOutput: flatten(toOutput),
      B: flatten(B),
      D: flatten(D),
      K: flatten(K),
    };
    this.signals = new Float64Array(toState.columns);
    const noiseAt = A.rows + E.columns;
    this.x = this.signals.subarray(0, A.rows);
    this.f = this.signals.subarray(A.rows, noiseAt);
    this.w = this.signals.subarray(noiseAt, noiseAt + process.columns);
    this.v = this.signals.subarray(noiseAt + process.columns);
    this.next = new Float64Array(A.rows);
    [this.reference, this.u, this.applied] = [0, 1, 2].map(() => new Float64Array(B.columns));
    [this.y, this.unforced] = [0, 1].map(() => new Float64Array(C.rows));
    this.stuckAt = new Float64Array(B.columns + C.rows).fill(NaN);
    this.stuckError = new Float64Array(B.columns + C.rows);
    this.loop = this.solveLoop();
  }

  /** Holds a channel of [u; y] at a value, by default its last. NaN frees it. */
  stick(channel: number, value?: number): void {
    const inputs = this.u.length;
    this.stuckAt[channel] = value ?? (channel < inputs ? this.applied[channel] : this.y[channel - inputs]);
    this.loop = this.solveLoop();
  }

  step(): void {
    const { gains, signals, u, y, applied, next, unforced } = this;
    unforced.fill(0);
    addProduct(unforced, gains.toOutput, signals);
    // What the controller would command if its command did not reach y at once; `loop` adds that path.
    this.respondTo(u.fill(0));
    addProduct(this.reference, gains.K, y);
    addProduct(u, this.loop, this.reference);
    this.respondTo(u);
    next.fill(0);
    addProduct(next, gains.toState, signals);
    addProduct(next, gains.B, applied);
    this.x.set(next);
  }

  private respondTo(u: Float64Array): void {
    this.applied.set(u);
    this.hold(this.applied, 0);
    this.y.set(this.unforced);
    addProduct(this.y, this.gains.D, this.applied);
    this.hold(this.y, u.length);
  }

  private hold(values: Float64Array, offset: number): void {
    for (let i = 0; i < values.length; i++) {
      const level = this.stuckAt[offset + i];
      this.stuckError[offset + i] = Number.isNaN(level) ? 0 : level - values[i];
      if (!Number.isNaN(level)) values[i] = level;
    }
  }

  private solveLoop(): Float64Array {
    const { D } = this.plant;
    if (D.columns === 0) return new Float64Array(0);
    const isFree = (channel: number): boolean => Number.isNaN(this.stuckAt[channel]);
    const direct = tabulate(D.rows, D.columns, (i, j) => (isFree(D.columns + i) && isFree(j) ? D.get(i, j) : 0));
    const factors = new LuDecomposition(identity(D.columns).sub(multiply(this.K, direct)));
    if (factors.isSingular()) {
      throw new InputError("The feedback K makes I − K·D singular, so u = K·y has no solution. Change the gain.");
    }
    return flatten(factors.solve(identity(D.columns)));
  }
}
