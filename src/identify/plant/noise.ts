/** Where a plant's noise may enter, and its Q and R from a log. */
import type { Solver } from "../../convex/index.js";
import { blockDiagonal, identity, Matrix, sideBySide, tabulate } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { columnLengths, rangeBasis, unitColumns } from "../../linalg/range.js";
import { RANK_TOLERANCE } from "../../linalg/spectral.js";
import { chiSquareThreshold } from "../../stats/distributions.js";
import { kalmanPredictor } from "../../systems/kalman.js";
import type { Plant } from "../../systems/plant.js";
import { eigenvalues } from "../../systems/zeros.js";
import type { Innovations } from "./innovations.js";
import { autocovariances, estimateCovariances } from "./noise-program.js";

/** More noises than this are taken as independent, since the unknowns grow with the square of their number. */
const MOST_CORRELATED = 10;
/** The chance that a model which is right is taken to need more. */
export const SIGNIFICANCE = 1e-3;

/** The log should be this many times as long as the predictor's slowest time constant. */
const MEMORIES = 10;
/** Variances of drift to try, as shares of the prediction errors'. */
const DRIFTS = [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2];

/** Columns by which noise enters the state. */
export interface NoisePaths {
  /** The plant's own F, and a column for each of its states. */
  stated: Matrix;
  everywhere: Matrix;
  /** Noise that is independent of all the rest. Its columns come last in F. */
  apart: Matrix;
}

function singly(paths: Matrix): Matrix[] {
  return Array.from({ length: paths.columns }, (_, j) => paths.getColumnVector(j));
}

function grouped(paths: Matrix): Matrix[] {
  return paths.columns > MOST_CORRELATED || paths.columns === 0 ? singly(paths) : [paths];
}

/** Noise for a first, quick predictor: every path moves the outputs about as much as they move from row to row. */
export function withFirstNoise(plant: Plant, { everywhere, apart }: NoisePaths, moves: readonly number[]): Plant {
  const F = sideBySide([everywhere, apart]);
  const C = multiply(Matrix.diag(moves.map((move) => 1 / move)), plant.C);
  const reach = new Array<number>(F.columns).fill(0);
  for (let k = 0, X = F; k < plant.A.rows; k++, X = multiply(plant.A, X)) {
    for (const [j, length] of columnLengths(multiply(C, X)).entries()) reach[j] = Math.max(reach[j], length);
  }
  const Q = Matrix.diag(reach.map((length) => (length > 0 ? length ** -2 : 0)));
  return { ...plant, F, Q, R: Matrix.diag(moves.map((move) => move ** 2)) };
}

/** The plant with the log's Q and R. Noise enters by the stated paths, unless the log clearly shows it elsewhere. */
export function withLoggedNoise(
  innovations: Innovations,
  { stated, everywhere, apart }: NoisePaths,
  solver: Solver,
): { plant: Plant; widened: boolean } {
  const { plant } = innovations;
  const [n, outputs] = [plant.A.rows, plant.C.rows];
  const logged = autocovariances(innovations);
  const fitted = (paths: Matrix): { plant: Plant; unexplained: number } => {
    const process = [...grouped(paths), ...singly(apart)];
    const sources = [
      ...process.map((E) => ({ E, G: new Matrix(outputs, E.columns) })),
      ...grouped(identity(outputs)).map((G) => ({ E: new Matrix(n, G.columns), G })),
    ];
    const { covariances, unexplained } = estimateCovariances(innovations, logged, sources, solver);
    const [Q, R] = [covariances.slice(0, process.length), covariances.slice(process.length)].map(blockDiagonal);
    return { plant: { ...plant, F: sideBySide([paths, apart]), Q, R }, unexplained };
  };
  const narrow = fitted(stated);
  const own = everywhere.columns;
  if (rangeBasis(unitColumns(stated), RANK_TOLERANCE).rows === own) return { ...narrow, widened: false };
  const wide = fitted(own > MOST_CORRELATED ? sideBySide([stated, everywhere]) : everywhere);
  // A predictor's gain has own × outputs entries, so other noise can explain no more degrees of freedom than that.
  const widened = narrow.unexplained - wide.unexplained > chiSquareThreshold(SIGNIFICANCE, own * outputs);
  return { plant: (widened ? wide : narrow).plant, widened };
}

/**
 * The plant with the least noise on every state that lets its predictor forget within a part of the log. A log cannot
 * show that slower drift is absent, nor calibrate a filter that has not settled. `errors` are those of the predictions.
 */
export function withShortMemory(plant: Plant, own: number, errors: readonly number[], rows: number): Plant {
  const slowModes = (some: Plant): number =>
    eigenvalues(kalmanPredictor(some).transition).filter(({ re, im }) => Math.hypot(re, im) > 1 - MEMORIES / rows)
      .length;
  if (slowModes(plant) === 0) return plant;
  const { F, Q } = withFirstNoise(plant, noisePaths(plant, own, 0), errors);
  const drifting = DRIFTS.map((drift) => ({
    ...plant,
    F: sideBySide([plant.F, F]),
    Q: blockDiagonal([plant.Q, Matrix.mul(Q, drift)]),
  }));
  const candidates = [plant, ...drifting];
  // No noise hurries a mode that the outputs do not show.
  const counts = candidates.map(slowModes);
  return candidates[counts.indexOf(Math.min(...counts))];
}

/** The paths of a plant whose first `own` states are not delays, and whose last `apart` stand for something else. */
export function noisePaths({ A, F }: Plant, own: number, apart: number): NoisePaths {
  return {
    stated: F,
    everywhere: tabulate(A.rows, own, (i, j) => Number(i === j)),
    apart: tabulate(A.rows, apart, (i, j) => Number(i === A.rows - apart + j)),
  };
}
