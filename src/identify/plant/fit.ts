/** Fits a plant to a log, by turns: its operating point and entries for the present predictor, then its noise. */
import type { Solver } from "../../convex/index.js";
import { type Control, checkpoint } from "../../core/progress.js";
import { Matrix, sideBySide, slice, stacked, tabulate } from "../../linalg/matrix.js";
import { chiSquareThreshold } from "../../stats/distributions.js";
import { mean, rootMeanSquare, variance } from "../../stats/summary.js";
import { ownStates, type Plant } from "../../systems/plant.js";
import type { Entry } from "../../systems/window.js";
import type { Run } from "../moments.js";
import { corrected, costOf, entryUnknowns, levelUnknowns, type Unknown, valueIn } from "./correction.js";
import { Innovations } from "./innovations.js";
import { noisePaths, SIGNIFICANCE, withFirstNoise, withLoggedNoise, withShortMemory } from "./noise.js";

const MOST_ROUNDS = 20;
/** A round that gains less than this in −2 × the log likelihood has moved nothing by a standard error. */
const SETTLED = 1;
/** A first step that gains less than this share of what the test needs is not followed up. */
const PROMISING = 0.5;
/** A plant with more entries than this keeps them: each costs a pass over the log in every round. */
export const MOST_ENTRIES = 400;

export interface PlantFit {
  plant: Plant;
  /** The standard deviation of each output's one-step prediction error: with the stated entries, and as fitted. */
  statedErrors: number[];
  errors: number[];
  /** The entries that were corrected, each with its change as a share. None if the log gave no cause. */
  corrections: (Unknown & { change: number })[];
  /** Whether there were too many entries to try. */
  isTooLarge: boolean;
  /** Whether noise enters where the stated F has none. */
  widened: boolean;
  /** The same fit to other rows of the same log. */
  refit(runs: readonly Run[]): Plant;
}

/** While it is fitted, each unknown signal is two more states: white noise, and a random walk. */
function withSignalStates(plant: Plant, { E, G }: Entry): Plant {
  const added = 2 * E.columns;
  const walks = tabulate(added, added, (i, j) => Number(i === j && i >= E.columns));
  const taller = (M: Matrix): Matrix => stacked([M, new Matrix(added, M.columns)]);
  const A = stacked([sideBySide([plant.A, E, E]), sideBySide([new Matrix(added, E.rows), walks])]);
  return { ...plant, A, B: taller(plant.B), C: sideBySide([plant.C, G, G]), F: taller(plant.F) };
}

function withoutSignalStates(plant: Plant, n: number): Plant {
  const { A, B, C, F, Q } = plant;
  const noises = F.columns - (A.rows - n);
  return {
    ...plant,
    A: slice(A, 0, 0, n, n),
    B: slice(B, 0, 0, n, B.columns),
    C: slice(C, 0, 0, C.rows, n),
    F: slice(F, 0, 0, n, noises),
    Q: slice(Q, 0, 0, noises, noises),
  };
}

/** `unknown` are signals that may have acted on the plant during the log, and that are not to be taken for its noise. */
export async function fitPlant(
  stated: Plant,
  runs: readonly Run[],
  unknown: Entry,
  solver: Solver,
  control: Control,
): Promise<PlantFit> {
  const [n, own, inputs] = [stated.A.rows, ownStates(stated), stated.inputs.length];
  const columns = runs[0].map((_, c) => runs.flatMap((run) => Array.from(run[c])));
  const means = columns.map(mean);
  const spreads = columns.map((column) => (column.some((x) => x !== column[0]) ? Math.sqrt(variance(column)) : 0));
  const moves = columns.slice(inputs).map((column) => rootMeanSquare(column.slice(1).map((x, t) => x - column[t])));
  const centred = withSignalStates({ ...stated, u0: means.slice(0, inputs), y0: means.slice(inputs) }, unknown);
  const paths = noisePaths(centred, own, centred.A.rows - n);

  type Round = { found: Innovations; widened: boolean };
  const round = (before: Innovations, unknowns: readonly Unknown[], rows: readonly Run[]): Round => {
    const { plant, widened } = withLoggedNoise(corrected(before, unknowns, rows), paths, solver);
    return { found: new Innovations(plant, rows), widened };
  };
  const converged = async (start: Innovations, unknowns: readonly Unknown[]): Promise<Round> => {
    let best = round(start, unknowns, runs);
    for (let k = 1, gain = Infinity; k < MOST_ROUNDS && gain > SETTLED; k++) {
      await checkpoint(control, "Fitting the model to the log");
      const next = round(best.found, unknowns, runs);
      gain = Math.abs(costOf(best.found, unknowns) - costOf(next.found, unknowns));
      best = next;
    }
    return best;
  };

  const levels = levelUnknowns(centred, spreads);
  const plain = await converged(new Innovations(withFirstNoise(centred, paths, moves), runs), levels);
  const entries = entryUnknowns(centred, own, n);
  const isTooLarge = entries.length > MOST_ENTRIES;
  let [{ found, widened }, changed] = [plain, [] as Unknown[]];
  // Each freedom is taken only if a likelihood-ratio test calls for it. One step shows whether it may.
  for (const unknowns of isTooLarge ? [] : [entries, entryUnknowns(centred, own, n, true)]) {
    const added = changed.length > 0 ? own : unknowns.length;
    const [all, needed] = [[...levels, ...unknowns], chiSquareThreshold(SIGNIFICANCE, added || 1)];
    const trial = corrected(found, all, runs);
    if (found.misfit - trial.misfit < PROMISING * needed) continue;
    // Too few freedoms push the entries far along what the log cannot tell apart, and the way back is slow.
    const freer = await converged(plain.found, all);
    if (found.misfit - freer.found.misfit > needed) [{ found, widened }, changed] = [freer, unknowns];
  }
  const errors = found.covariance.diag().map(Math.sqrt);
  const finished = ({ plant }: Innovations): Plant =>
    withShortMemory(withoutSignalStates(plant, n), own, errors, found.count);
  return {
    plant: finished(found),
    statedErrors: plain.found.covariance.diag().map(Math.sqrt),
    errors,
    corrections: changed.map((one) => ({ ...one, change: (valueIn(found.plant, one) - one.stated) / one.size })),
    isTooLarge,
    widened,
    // From so near its optimum, one round forgets the rows that are left out.
    refit: (rows) => finished(round(new Innovations(found.plant, rows), [...levels, ...changed], rows).found),
  };
}
