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

/** The columns in groups that each get a full covariance. */
function grouped(paths: Matrix): Matrix[] {
  if (paths.columns > 0 && paths.columns <= MOST_CORRELATED) return [paths];
  return Array.from({ length: paths.columns }, (_, j) => paths.getColumnVector(j));
}

/** The variances at which each column of F moves the outputs by about their `sizes`. */
function noiseOfSize({ A, C }: Plant, F: Matrix, sizes: readonly number[]): Matrix {
  const scaled = multiply(Matrix.diag(sizes.map((size) => 1 / size)), C);
  const reach = new Array<number>(F.columns).fill(0);
  for (let k = 0, X = F; k < A.rows; k++, X = multiply(A, X)) {
    for (const [j, length] of columnLengths(multiply(scaled, X)).entries()) reach[j] = Math.max(reach[j], length);
  }
  return Matrix.diag(reach.map((length) => (length > 0 ? length ** -2 : 0)));
}

/** While a plant is fitted, its F has three blocks: the stated one, a column for each own state, and one for each added state. */
export class NoisePaths {
  private readonly stated: Matrix;
  private readonly everywhere: Matrix;
  private readonly apart: Matrix;

  /** The first `own` states are not delays, and the last `added` stand for something else. */
  constructor({ A, F }: Plant, own: number, added: number) {
    this.stated = F;
    this.everywhere = tabulate(A.rows, own, (i, j) => Number(i === j));
    this.apart = tabulate(A.rows, added, (i, j) => Number(i === A.rows - added + j));
  }

  /** Noise for a first, quick predictor: every state moves the outputs about as much as they move from row to row. */
  first(plant: Plant, moves: readonly number[]): Plant {
    const { stated, everywhere, apart } = this;
    const Q = noiseOfSize(plant, sideBySide([Matrix.mul(stated, 0), everywhere, apart]), moves);
    return { ...plant, F: sideBySide([stated, everywhere, apart]), Q, R: Matrix.diag(moves.map((move) => move ** 2)) };
  }

  /** Whether noise enters where the stated F has none. */
  isWidened({ Q }: Plant): boolean {
    const { stated, everywhere } = this;
    return Q.diag()
      .slice(stated.columns, stated.columns + everywhere.columns)
      .some(Boolean);
  }

  /** What that must gain in χ². It can change no more than the predictor's gain, which has own × outputs entries. */
  priceOfWidening({ C }: Plant): number {
    return chiSquareThreshold(SIGNIFICANCE, this.everywhere.columns * C.rows);
  }

  /** The log's Q and R. Noise enters by the stated paths, unless the log clearly shows it elsewhere. */
  estimate(innovations: Innovations, solver: Solver): Pick<Plant, "Q" | "R"> {
    const { stated, everywhere, apart } = this;
    const { plant } = innovations;
    const [n, own, outputs] = [plant.A.rows, everywhere.columns, plant.C.rows];
    const logged = autocovariances(innovations);
    const fitted = (...used: Matrix[]): Pick<Plant, "Q" | "R"> & { unexplained: number } => {
      const groups = [stated, everywhere, apart].map((paths) => (used.includes(paths) ? grouped(paths) : []));
      const sources = [
        ...groups.flat().map((E) => ({ E, G: new Matrix(outputs, E.columns) })),
        ...grouped(identity(outputs)).map((G) => ({ E: new Matrix(n, G.columns), G })),
      ];
      const { covariances, unexplained } = estimateCovariances(innovations, logged, sources, solver);
      const blocks = [stated, everywhere, apart].flatMap(({ columns }, k) =>
        groups[k].length > 0 ? covariances.splice(0, groups[k].length) : [new Matrix(columns, columns)],
      );
      return { Q: blockDiagonal(blocks), R: blockDiagonal(covariances), unexplained };
    };
    const narrow = fitted(stated, apart);
    if (rangeBasis(unitColumns(stated), RANK_TOLERANCE).rows === own) return narrow;
    const wide = own > MOST_CORRELATED ? fitted(stated, everywhere, apart) : fitted(everywhere, apart);
    return narrow.unexplained - wide.unexplained > this.priceOfWidening(plant) ? wide : narrow;
  }
}

/**
 * The plant with the least noise on its first `own` states that lets its predictor forget within a part of the log. A
 * log cannot show that slower drift is absent, nor calibrate a filter that has not settled.
 */
export function withShortMemory(plant: Plant, own: number, { covariance, count }: Innovations): Plant {
  const slowModes = (some: Plant): number =>
    eigenvalues(kalmanPredictor(some).transition).filter(({ re, im }) => Math.hypot(re, im) > 1 - MEMORIES / count)
      .length;
  if (slowModes(plant) === 0) return plant;
  const F = Matrix.eye(plant.A.rows, own);
  const Q = noiseOfSize(plant, F, covariance.diag().map(Math.sqrt));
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
