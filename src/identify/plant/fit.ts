/** Fits a plant to a log, by turns: its operating point and entries for the present predictor, then its noise. */
import type { Solver } from "../../convex/index.js";
import { type Control, checkpoint } from "../../core/progress.js";
import { Matrix, sideBySide, slice, stacked, tabulate } from "../../linalg/matrix.js";
import { chiSquareThreshold } from "../../stats/distributions.js";
import { mean, rootMeanSquare, variance } from "../../stats/summary.js";
import { kalmanPredictor } from "../../systems/kalman.js";
import { ownStates, type Plant } from "../../systems/plant.js";
import type { Entry } from "../../systems/window.js";
import type { Run } from "../moments.js";
import { corrected, entryUnknowns, levelUnknowns, penaltyOf, type Unknown, valueIn } from "./correction.js";
import { Innovations } from "./innovations.js";
import { NoisePaths, SIGNIFICANCE, withShortMemory } from "./noise.js";

/** Shares of the way to a new estimate of the noise, in the order in which they are tried. */
const NOISE_STEPS = [1, 1 / 2, 1 / 8, 0];
const MOST_ROUNDS = 20;
/** A round that gains less than this in −2 × the log likelihood has moved nothing by a standard error. */
const SETTLED = 1;
/** A first step that gains less than this share of what the test needs is not followed up. */
const PROMISING = 0.5;
/** Just inside the unit circle, so that a walk which looks like one of the plant's own modes still has a filter. */
const WALK_POLE = 0.999;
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
  const walks = tabulate(added, added, (i, j) => (i === j && i >= E.columns ? WALK_POLE : 0));
  const taller = (M: Matrix): Matrix => stacked([M, new Matrix(added, M.columns)]);
  const A = stacked([sideBySide([plant.A, E, E]), sideBySide([new Matrix(added, E.rows), walks])]);
  return { ...plant, A, B: taller(plant.B), C: sideBySide([plant.C, G, G]), F: taller(plant.F) };
}

/** Paths that carry no noise go too. */
function withoutSignalStates(plant: Plant, n: number): Plant {
  const { A, B, C, F, Q } = plant;
  const variances = Q.diag().slice(0, F.columns - (A.rows - n));
  const noises = variances.flatMap((variance, j) => (variance > 0 ? [j] : []));
  return {
    ...plant,
    A: slice(A, 0, 0, n, n),
    B: slice(B, 0, 0, n, B.columns),
    C: slice(C, 0, 0, C.rows, n),
    F: tabulate(n, noises.length, (i, j) => F.get(i, noises[j])),
    Q: tabulate(noises.length, noises.length, (i, j) => Q.get(noises[i], noises[j])),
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
  const paths = new NoisePaths(centred, own, centred.A.rows - n);
  const costOf = ({ plant, deviance }: Innovations, unknowns: readonly Unknown[]): number =>
    deviance + penaltyOf(plant, unknowns) + (paths.isWidened(plant) ? paths.priceOfWidening(plant) : 0);

  /** A step of the unknowns. It starts from a quick predictor, which a small change does not make unstable. */
  const stepped = (before: Innovations, unknowns: readonly Unknown[], rows: readonly Run[]): Innovations => {
    const quick = withShortMemory(before.plant, own, before);
    const start = quick === before.plant ? before : new Innovations(before.plant, rows, kalmanPredictor(quick));
    return corrected(start, unknowns, rows);
  };
  /** Where no noise explains the log, the program's answers would jump about, so each must raise the likelihood. */
  const round = (before: Innovations, unknowns: readonly Unknown[], rows: readonly Run[]): Innovations => {
    const moved = stepped(before, unknowns, rows);
    const [{ plant }, estimate] = [moved, paths.estimate(moved, solver)];
    for (const share of NOISE_STEPS) {
      const [Q, R] = (["Q", "R"] as const).map((key) =>
        Matrix.mul(plant[key], 1 - share).add(Matrix.mul(estimate[key], share)),
      );
      const after = new Innovations({ ...plant, Q, R }, rows);
      if (costOf(after, unknowns) < costOf(before, unknowns)) return after;
    }
    return before;
  };
  const converged = async (start: Innovations, unknowns: readonly Unknown[]): Promise<Innovations> => {
    let best = start;
    for (let k = 0, gain = Infinity; k < MOST_ROUNDS && gain > SETTLED; k++) {
      await checkpoint(control, "Fitting the model to the log");
      const next = round(best, unknowns, runs);
      gain = costOf(best, unknowns) - costOf(next, unknowns);
      best = next;
    }
    return best;
  };

  const levels = levelUnknowns(centred, spreads);
  const plain = await converged(new Innovations(paths.first(centred, moves), runs), levels);
  const entries = entryUnknowns(centred, own, n);
  const isTooLarge = entries.length > MOST_ENTRIES;
  let [found, changed] = [plain, [] as Unknown[]];
  // Each freedom is taken only if a likelihood-ratio test calls for it. One step shows whether it may.
  for (const unknowns of isTooLarge ? [] : [entries, entryUnknowns(centred, own, n, true)]) {
    const added = changed.length > 0 ? own : unknowns.length;
    const [all, needed] = [[...levels, ...unknowns], chiSquareThreshold(SIGNIFICANCE, added || 1)];
    if (found.misfit - stepped(found, all, runs).misfit < PROMISING * needed) continue;
    // Too few freedoms push the entries far along what the log cannot tell apart, and the way back is slow.
    const freer = await converged(plain, all);
    if (costOf(found, []) - costOf(freer, []) > needed) [found, changed] = [freer, unknowns];
  }
  const finished = ({ plant }: Innovations): Plant => withShortMemory(withoutSignalStates(plant, n), own, found);
  return {
    plant: finished(found),
    statedErrors: plain.covariance.diag().map(Math.sqrt),
    errors: found.covariance.diag().map(Math.sqrt),
    corrections: changed.map((one) => ({ ...one, change: (valueIn(found.plant, one) - one.stated) / one.size })),
    isTooLarge,
    widened: paths.isWidened(found.plant),
    // From so near its optimum, one round forgets the rows that are left out.
    refit: (rows) => finished(round(new Innovations(found.plant, rows), [...levels, ...changed], rows)),
  };
}
