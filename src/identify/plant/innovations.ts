/** A plant's Kalman predictor on a log: its errors, and how a small change in the plant would move them. */
import { cholesky, logDeterminant, whitener } from "../../linalg/cholesky.js";
import { flatten, identity, Matrix, sideBySide, stacked, tabulate, unflatten } from "../../linalg/matrix.js";
import { apply, dot, gram, multiply, multiplyTransposed } from "../../linalg/products.js";
import { leastSquaresGain, rangeBasis } from "../../linalg/range.js";
import { type KalmanPredictor, kalmanPredictor } from "../../systems/kalman.js";
import { operatingPoint, type Plant, type StateSpace } from "../../systems/plant.js";
import type { Entry } from "../../systems/window.js";
import type { Run } from "../moments.js";

/** A mix of initial states that leaves less than this share of one state's trace is not estimated. */
const UNSEEN_START = 1e-7;
/** A state below this has died away. Left alone it would turn subnormal, which is slow to multiply. */
const DIED_AWAY = 1e-200;

/** A system's outputs, a row each, for `samples` samples from a start. With `keepStates`, its states come first. */
function respond(
  system: StateSpace,
  signals: Run,
  start: readonly number[],
  samples: number,
  keepStates = false,
): Matrix {
  const { A, B, C, D } = system;
  const [n, width] = [A.rows, A.rows + B.columns];
  const entries = flatten(stacked([sideBySide([A, B]), sideBySide([C, D])]));
  // Delays make long states with few entries.
  const places = Int32Array.from(entries.keys()).filter((place) => entries[place] !== 0);
  const [rows, columns] = [places.map((place) => place / width), places.map((place) => place % width)];
  const [now, next] = [new Float64Array(width), new Float64Array(n + C.rows)];
  const first = keepStates ? n : 0;
  const found = new Float64Array((first + C.rows) * samples);
  now.set(start);
  for (let t = 0; t < samples; t++) {
    for (let j = 0; j < signals.length; j++) now[n + j] = signals[j][t];
    for (let i = 0; i < next.length; i++) next[i] = 0;
    for (let k = 0; k < places.length; k++) next[rows[k]] += entries[places[k]] * now[columns[k]];
    for (let i = 0; i < first; i++) found[i * samples + t] = now[i];
    for (let i = 0; i < C.rows; i++) found[(first + i) * samples + t] = next[n + i];
    for (let i = 0; i < n; i++) now[i] = Math.abs(next[i]) > DIED_AWAY ? next[i] : 0;
  }
  return unflatten(first + C.rows, samples, found);
}

/** Something that a plant may have too little of: a signal that enters it. Without a signal, a constant 1. */
export interface Cause extends Entry {
  /** Its place in [x̂; u; the whitened errors]. */
  signal?: number;
}

/** Each run's initial state is fitted by least squares, so that no start-up is taken for noise or for model error. */
export class Innovations {
  /** Of the errors as they were found, not as Q and R would have them. */
  readonly covariance: Matrix;
  readonly whitening: Matrix;
  readonly count: number;
  /** For each run: the whitened errors, a row per output. */
  readonly errors: Matrix[];
  /** −2 × the log likelihood, but for a constant: with the errors' own covariance, and with the predictor's. */
  readonly misfit: number;
  readonly deviance: number;
  /** For each run: [x̂; u], and orthonormal rows that span what its initial state can add to its errors. */
  private readonly runs: { signals: Run; starts: Matrix }[] = [];

  constructor(
    readonly plant: Plant,
    runs: readonly Run[],
    /** Any stable predictor will do. */
    readonly filter: KalmanPredictor = kalmanPredictor(plant),
  ) {
    const { A, B, C, D } = plant;
    const point = operatingPoint(plant);
    const E = sideBySide([Matrix.mul(B, -1), new Matrix(B.rows, C.rows)]);
    const G = sideBySide([Matrix.mul(D, -1), identity(C.rows)]);
    const system = this.errorSystem({ E, G }, whitener(this.filter.innovationCovariance));
    const unforced = { ...system, B: new Matrix(A.rows, 0), D: new Matrix(C.rows, 0) };
    const found = runs.map((run) => {
      const samples = run[0].length;
      const deviations = run.map((column, i) => column.map((value) => value - point[i]));
      const traces = identity(A.rows)
        .to2DArray()
        .map((start) => flatten(respond(unforced, [], start, samples)));
      const units = traces.map((trace) => 1 / (Math.sqrt(dot(trace, trace)) || 1));
      const O = tabulate(A.rows, C.rows * samples, (i, k) => units[i] * traces[i][k]);
      const starts = rangeBasis(O.transpose(), UNSEEN_START);
      const along = apply(starts, flatten(respond(system, deviations, [], samples)));
      const start = starts.rows > 0 ? apply(leastSquaresGain(multiplyTransposed(starts, O)), along) : [];
      const rows = respond(
        system,
        deviations,
        start.map((value, i) => -value * units[i]),
        samples,
        true,
      ).to2DArray();
      // The state of the error system is −x̂.
      const states = rows.slice(0, A.rows).map((row) => Float64Array.from(row).map((value) => -value));
      this.runs.push({ signals: [...states, ...deviations.slice(0, B.columns)], starts });
      return new Matrix(rows.slice(A.rows));
    });
    this.count = runs.reduce((sum, run) => sum + run[0].length, 0);
    const scatter = found
      .map(gram)
      .reduce((sum, part) => sum.add(part))
      .div(this.count);
    const [root, again] = [
      cholesky(this.filter.innovationCovariance),
      whitener(scatter, "The predictions' covariance"),
    ];
    this.covariance = gram(multiply(root, cholesky(scatter)));
    this.whitening = multiply(again, whitener(this.filter.innovationCovariance));
    this.errors = found.map((errors) => multiply(again, errors));
    this.deviance = this.count * (logDeterminant(root) + scatter.trace() - C.rows);
    this.misfit = this.count * (logDeterminant(root) + logDeterminant(cholesky(scatter)));
  }

  /** The predictor's error as a system, driven by a signal that enters the plant and that it does not know of. */
  errorSystem({ E, G }: Entry, whitening = this.whitening): StateSpace {
    const { K, transition } = this.filter;
    const [C, D] = [multiply(whitening, this.plant.C), multiply(whitening, G)];
    return { A: transition, B: Matrix.sub(E, multiply(K, G)), C, D };
  }

  /** J·Jᵀ and J·e, where row i of J is what a unit of cause i adds to the errors e. */
  normalEquations(causes: readonly Cause[]): { information: Matrix; slope: number[] } {
    const systems = causes.map((cause) => this.errorSystem(cause));
    const [information, slope] = [new Matrix(causes.length, causes.length), new Matrix(1, causes.length)];
    for (const [r, { signals, starts }] of this.runs.entries()) {
      const samples = this.errors[r].columns;
      const ones = new Float64Array(samples).fill(1);
      const all = [...signals, ...this.errors[r].to2DArray().map((row) => Float64Array.from(row))];
      const rows = causes.map(({ signal }, i) =>
        flatten(respond(systems[i], [signal === undefined ? ones : all[signal]], [], samples)),
      );
      const J = new Matrix(rows);
      J.sub(multiply(multiplyTransposed(J, starts), starts));
      information.add(gram(J));
      slope.addRowVector(apply(J, flatten(this.errors[r])));
    }
    return { information, slope: slope.getRow(0) };
  }
}
