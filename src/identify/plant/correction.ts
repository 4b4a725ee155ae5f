/**
 * The operating point and the entries of A, B, C and D from a log, by the prediction-error method:
 * Gauss–Newton steps on ‖e‖² + Σ ((value − stated) / doubt)², where e are the whitened errors.
 */
import { solvePositive } from "../../linalg/cholesky.js";
import { identity, Matrix, tabulate } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { stationaryCovariance } from "../../systems/kalman.js";
import { operatingPoint, type Plant } from "../../systems/plant.js";
import type { Run } from "../moments.js";
import { type Cause, Innovations } from "./innovations.js";

/** How far a data sheet's entry is expected to be off, as a share of it: one standard deviation. */
const DOUBT = 0.1;
/** The same for C. Sensors are calibrated, so what the log cannot place is put down to the plant. */
const SENSOR_DOUBT = 0.02;
/** An output's level may be this many of its standard deviations from its mean, which is as good as free. */
const OUTPUT_LEVEL_DOUBT = 100;
/** Keeps the step's equations solvable where the log cannot tell two unknowns apart. */
const DAMPING = 1e-11;
/** Times that a step which makes the fit worse is halved. */
const HALVINGS = 5;

/** A number of the plant that the log may change. `point` is the operating point, as one row. */
export interface Unknown {
  matrix: "A" | "B" | "C" | "D" | "point";
  row: number;
  column: number;
  stated: number;
  /** What a change is a share of. */
  size: number;
  doubt: number;
}

/** An input's level moves only where no output's level will do, as when the plant integrates. */
export function levelUnknowns(plant: Plant, spreads: readonly number[]): Unknown[] {
  return operatingPoint(plant).map((stated, column) => {
    const size = spreads[column] || Math.abs(stated) || 1;
    const doubt = column < plant.inputs.length ? size : OUTPUT_LEVEL_DOUBT * size;
    return { matrix: "point", row: 0, column, stated, size, doubt };
  });
}

/**
 * The entries that are not zero, so that the plant keeps its structure. A counts by the change that it makes in a
 * sample, A − I, so an integrator stays one; with `freePoles`, by A itself where that is larger. Only the first `own`
 * states move by laws that may be wrong, and only the first `known` act by them.
 */
export function entryUnknowns(plant: Plant, own: number, known: number, freePoles = false): Unknown[] {
  return (["A", "B", "C", "D"] as const).flatMap((matrix) =>
    plant[matrix]
      .to2DArray()
      .slice(0, "AB".includes(matrix) ? own : undefined)
      .flatMap((entries, row) =>
        entries.slice(0, "AC".includes(matrix) ? known : undefined).flatMap((stated, column) => {
          const change = Math.abs(stated - Number(matrix === "A" && row === column));
          const size = Math.max(change, Math.abs(stated));
          const doubt = (freePoles ? size : change) * (matrix === "C" && column < own ? SENSOR_DOUBT : DOUBT);
          return doubt > 0 ? [{ matrix, row, column, stated, size, doubt }] : [];
        }),
      ),
  );
}

export function valueIn(plant: Plant, { matrix, row, column }: Unknown): number {
  return matrix === "point" ? operatingPoint(plant)[column] : plant[matrix].get(row, column);
}

function changedBy(plant: Plant, unknowns: readonly Unknown[], changes: readonly number[]): Plant {
  const [A, B, C, D] = [plant.A, plant.B, plant.C, plant.D].map((M) => M.clone());
  const matrices = { A, B, C, D, point: Matrix.rowVector(operatingPoint(plant)) };
  for (const [k, { matrix, row, column }] of unknowns.entries()) {
    matrices[matrix].set(row, column, matrices[matrix].get(row, column) + changes[k]);
  }
  const point = matrices.point.getRow(0);
  return { ...plant, A, B, C, D, u0: point.slice(0, B.columns), y0: point.slice(B.columns) };
}

/** What one `doubt` more of an unknown adds to the plant. */
function causeOf({ A, B, D }: Plant, { matrix, row, column, doubt }: Unknown): Cause {
  const along = (length: number, place: number): Matrix => tabulate(length, 1, (i) => (i === place ? doubt : 0));
  if (matrix === "point") {
    if (column >= B.columns) return { E: new Matrix(A.rows, 1), G: along(D.rows, column - B.columns) };
    return { E: B.getColumnVector(column).mul(-doubt), G: D.getColumnVector(column).mul(-doubt) };
  }
  const movesState = "AB".includes(matrix);
  return {
    E: along(A.rows, movesState ? row : -1),
    G: along(D.rows, movesState ? -1 : row),
    signal: "AC".includes(matrix) ? column : A.rows + column,
  };
}

function departures(plant: Plant, unknowns: readonly Unknown[]): number[] {
  return unknowns.map((one) => (valueIn(plant, one) - one.stated) / one.doubt);
}

/** −2 × the log of the prior, but for a constant. */
export function penaltyOf(plant: Plant, unknowns: readonly Unknown[]): number {
  return Math.hypot(...departures(plant, unknowns)) ** 2;
}

/**
 * A change in each entry of the predictor's gain, by as much as its state is uncertain. The gain is fitted beside
 * the unknowns, or one that is not yet right would be tuned by rescaling B against C.
 */
function gainCauses({ plant, filter }: Innovations, unknowns: readonly Unknown[]): Cause[] {
  const { A, B, C } = plant;
  const moved = new Set(unknowns.flatMap(({ matrix, row }) => ("AB".includes(matrix) ? [row] : [])));
  return [...moved].flatMap((row) =>
    plant.outputs.map((_, j) => ({
      E: tabulate(A.rows, 1, (i) => (i === row ? Math.sqrt(Math.max(0, filter.P.get(i, i))) : 0)),
      G: new Matrix(C.rows, 1),
      signal: A.rows + B.columns + j,
    })),
  );
}

/** The errors after one step, or as they were if no step helps. */
export function corrected(before: Innovations, unknowns: readonly Unknown[], runs: readonly Run[]): Innovations {
  const { plant, filter, whitening } = before;
  const causes = [...unknowns.map((unknown) => causeOf(plant, unknown)), ...gainCauses(before, unknowns)];
  const { information, slope } = before.normalEquations(causes);
  const curvature = identity(causes.length).add(information).add(Matrix.diag(information.diag()).mul(DAMPING));
  const away = departures(plant, unknowns);
  const pull = Matrix.columnVector(slope.map((value, k) => value - (away[k] ?? 0)));
  const step = solvePositive(curvature, pull, "The fit of the model to the log").getColumn(0);
  const gainStep = new Matrix(plant.A.rows, plant.C.rows);
  for (let k = unknowns.length; k < causes.length; k++) {
    gainStep.add(multiply(causes[k].E, whitening.getRowVector((k - unknowns.length) % plant.C.rows)).mul(step[k]));
  }
  for (let halved = 0; halved <= HALVINGS; halved++) {
    const changes = unknowns.map(({ doubt }, k) => (step[k] * doubt) / 2 ** halved);
    const [next, K] = [changedBy(plant, unknowns, changes), Matrix.div(gainStep, 2 ** halved).add(filter.K)];
    const transition = Matrix.sub(next.A, multiply(K, next.C));
    if (!stationaryCovariance(transition, identity(K.rows))) continue;
    const after = new Innovations(next, runs, { ...filter, K, transition });
    if (after.misfit + penaltyOf(next, unknowns) <= before.misfit + penaltyOf(plant, unknowns)) return after;
  }
  return before;
}
