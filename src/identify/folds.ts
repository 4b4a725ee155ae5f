/** Blocked cross-validation. Blocks are long stretches of time, so a held-out block is not predicted by its neighbours. */
import { type Control, checkpoint } from "../core/progress.js";
import {
  combineMoments,
  laggedMoments,
  type Moments,
  type Run,
  type Scaling,
  sumMoments,
  truncateMoments,
} from "./moments.js";

/** Multiplications that take about a second. */
const PRODUCTS_PER_STEP = 1e10;

/** Part of a run: samples `from` up to, but not including, `to`. */
export interface Stretch {
  run: number;
  from: number;
  to: number;
}

export interface Fold {
  /** The samples that this fold predicts. Each stretch has the model's order of samples before it in its run. */
  stretches: Stretch[];
  moments: Moments;
}

/** The samples of a stretch, with `lead` more before them. */
export function samplesOf(runs: readonly Run[], { run, from, to }: Stretch, lead: number): Run {
  return runs[run].map((column) => column.subarray(from - lead, to));
}

/** Samples that have `past` good ones before them. */
export function equationCount(runs: readonly Run[], past: number): number {
  return runs.reduce((sum, run) => sum + Math.max(0, run[0].length - past), 0);
}

/** Cuts the predictable samples into `count` consecutive parts of equal size. */
export function partition(runs: readonly Run[], past: number, count: number): Stretch[][] {
  const total = equationCount(runs, past);
  const parts: Stretch[][] = Array.from({ length: Math.min(count, total) }, () => []);
  let [done, part] = [0, 0];
  for (const [run, columns] of runs.entries()) {
    for (let from = past; from < columns[0].length; ) {
      const end = Math.round(((part + 1) * total) / parts.length);
      const to = Math.min(columns[0].length, from + end - done);
      parts[part].push({ run, from, to });
      done += to - from;
      from = to;
      if (done === end) part++;
    }
  }
  return parts;
}

/** Folds one at a time, with a chance to report progress and to stop before each. */
async function* eachFold(
  runs: readonly Run[],
  past: number,
  scaling: Scaling,
  count: number,
  control?: Control,
): AsyncGenerator<Fold> {
  for (const [i, stretches] of partition(runs, past, count).entries()) {
    await checkpoint(control, "Summing the healthy data", i / count);
    const pieces = stretches.map((stretch) => samplesOf(runs, stretch, past));
    yield { stretches, moments: laggedMoments(pieces, past, scaling) };
  }
}

export async function makeFolds(
  runs: readonly Run[],
  past: number,
  scaling: Scaling,
  count: number,
  control?: Control,
): Promise<Fold[]> {
  const folds: Fold[] = [];
  for await (const fold of eachFold(runs, past, scaling, count, control)) folds.push(fold);
  return folds;
}

/** The moments of all the runs, which must hold an equation, summed a second or so of work at a time. */
export async function momentsInSteps(
  runs: readonly Run[],
  past: number,
  scaling: Scaling,
  control?: Control,
): Promise<Moments> {
  const products = equationCount(runs, past) * (past + 1) * scaling.scale.length ** 2;
  let total = laggedMoments([], past, scaling);
  for await (const { moments } of eachFold(runs, past, scaling, Math.ceil(products / PRODUCTS_PER_STEP), control)) {
    total = combineMoments(total, moments);
  }
  return total;
}

export function totalMoments(folds: readonly Fold[]): Moments {
  return sumMoments(folds.map((fold) => fold.moments));
}

/** The same samples for a lower order. */
export function truncateFolds(folds: readonly Fold[], past: number): Fold[] {
  return folds.map(({ stretches, moments }) => ({ stretches, moments: truncateMoments(moments, past) }));
}

/** Joins neighbours into `count` longer folds. */
export function mergeFolds(folds: readonly Fold[], count: number): Fold[] {
  const groups = Math.min(count, folds.length);
  return Array.from({ length: groups }, (_, g) => {
    const members = folds.slice(Math.round((g * folds.length) / groups), Math.round(((g + 1) * folds.length) / groups));
    const stretches: Stretch[] = [];
    for (const stretch of members.flatMap((fold) => fold.stretches)) {
      const last = stretches.at(-1);
      if (last?.run === stretch.run && last.to === stretch.from) last.to = stretch.to;
      else stretches.push({ ...stretch });
    }
    return { stretches, moments: totalMoments(members) };
  });
}
