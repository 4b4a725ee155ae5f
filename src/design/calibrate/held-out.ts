/** Runs stages over healthy samples that their design did not see. */

import type { Stage } from "../../core/stage.js";
import { mergeFolds, type Stretch, samplesOf } from "../../identify/folds.js";
import type { Scaling } from "../../identify/moments.js";
import { combineMoments, type Moments, type Run } from "../../identify/moments.js";
import { type LocatedRun, unbrokenRuns } from "../../methods/channels.js";
import type { FittedModel } from "../fit-model.js";

/** Samples to test on, and the moments of a design that has not seen them. */
export interface Trial {
  training: Moments;
  /** False for a validation record, where the design is the final one. */
  refit: boolean;
  pieces: LocatedRun[];
}

function piecesOf({ places, runs, shape }: FittedModel, stretches: readonly Stretch[], most: number): LocatedRun[] {
  const pieces: LocatedRun[] = [];
  let left = most;
  for (const { run, from, to } of stretches) {
    if (left <= 0) break;
    const stretch = { run, from, to: Math.min(to, from + left) };
    left -= stretch.to - from;
    const { source, firstRow } = places[run];
    pieces.push({ source, firstRow: firstRow + from - shape.past, run: samplesOf(runs, stretch, shape.past) });
  }
  return pieces;
}

/** The validation record if there is one; else `count` folds, with at most `samples` held-out samples among them. */
export function trialsOf(fitted: FittedModel, count: number, samples: number): Trial[] {
  if (fitted.validation) return [{ training: fitted.moments, refit: false, pieces: unbrokenRuns(fitted.validation) }];
  const folds = mergeFolds(fitted.folds, count);
  return folds.map((fold) => ({
    training: combineMoments(fitted.moments, fold.moments, -1),
    refit: true,
    pieces: piecesOf(fitted, fold.stretches, Math.ceil(samples / folds.length)),
  }));
}

/** Feeds a run to a stage from a fresh start, calling `after` with each sample's index. */
export function replay(
  stage: Stage,
  run: Run,
  { scaling }: { scaling: Scaling },
  after: (index: number) => void,
): void {
  const sample = new Float64Array(run.length);
  stage.interrupt();
  for (let t = 0; t < run[0].length; t++) {
    for (let i = 0; i < sample.length; i++) sample[i] = (run[i][t] - scaling.offset[i]) / scaling.scale[i];
    stage.push(sample);
    after(t);
  }
}
