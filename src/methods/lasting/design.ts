import { Matrix } from "ml-matrix";
import { loadSolver } from "../../convex/solver.js";
import { checkpoint } from "../../core/progress.js";
import { equationCount, partition, samplesOf } from "../../identify/folds.js";
import type { Moments, Run, Scaling } from "../../identify/moments.js";
import { sumMoments } from "../../identify/moments.js";
import { pseudoInverse } from "../../linalg/spectral.js";
import type { CommonSettings } from "../options.js";
import { featureMoments, featuresOf } from "./features.js";
import type { Residual } from "./fit.js";
import { FeatureStatistics, fitRelation } from "./fit.js";
import type { LastingGains, Relation } from "./gains.js";
import { FEATURE_POLES, FEATURES, LIMIT_SDS } from "./gains.js";
import { limitsOf } from "./limits.js";

/** The test for lasting faults: each output against what the other channels imply, over long time scales. */

/** Blocks that are held out in turn. */
const FOLDS = 10;
/** Of a longer log, this many rows are used, in stretches spread over it. */
const MOST_ROWS = 200_000;
/** An input gets a relation too if that leaves less than this share of it: it is then tied to the plant, as by a loop. */
const TIED_INPUT = 0.4;
/** A constant channel may move by this many of its tiny units. */
const CONSTANT_LIMIT = 10;
/** A direction of drift is taken to have covered this many standard deviations each way. */
const DRIFT_SPAN = 2;
/** The same for an average of an input. */
const AVERAGE_SPAN = 2.5;

export interface LastingProblem {
  runs: readonly Run[];
  /** Runs on which to set the limits, instead of cross-validating. */
  validation?: readonly Run[];
  scaling: Scaling;
  /** What each input covered, in scaled units. */
  inputs: readonly { least: number; most: number }[];
  constant: readonly number[];
  drift: readonly number[][];
  /** Of the earlier data, in these units: the features' moments, and for each output its residual's RMS and limits. */
  earlier?: { moments: Moments; relations: readonly Pick<Relation, "channel" | "sd" | "limits">[] };
}

function shortened(runs: readonly Run[]): readonly Run[] {
  const rows = equationCount(runs, 0);
  if (rows <= MOST_ROWS) return runs;
  const parts = partition(runs, 0, FOLDS * Math.ceil(rows / MOST_ROWS));
  return parts.flatMap((part, i) =>
    i % (parts.length / FOLDS) === 0 ? part.map((stretch) => samplesOf(runs, stretch, 0)) : [],
  );
}

function fillResiduals(
  into: Float64Array,
  { places, weights, offset }: Residual,
  columns: Run,
  from: number,
  to: number,
): void {
  const output = columns[places[places.length - 1]];
  for (let t = from; t < to; t++) into[t] = output[t] - offset;
  for (let i = 0; i + FEATURES < places.length; i += FEATURES) {
    const [a, b, c, d] = places.slice(i, i + FEATURES).map((place) => columns[place]);
    const [wa, wb, wc, wd] = weights.slice(i, i + FEATURES);
    for (let t = from; t < to; t++) into[t] += wa * a[t] + wb * b[t] + (wc * c[t] + wd * d[t]);
  }
}

/** The standard deviation of the error that comes of starting each average at its channel's first value. */
function startError({ places, weights }: Residual, statistics: FeatureStatistics): number {
  const n = statistics.moments.channels;
  const values = places.map((place) => place % n);
  return statistics.describe([...places, ...values], [...weights, ...weights.map((weight) => -weight)]).sd;
}

/** Limits that held for the earlier data, widened by as much as the new relation fits those data worse. */
function keptLimits(
  residual: Residual,
  old: Pick<Relation, "sd" | "limits">,
  moments: Moments,
  found: Relation["limits"],
): Relation["limits"] {
  const { mean, sd } = new FeatureStatistics(moments).describe(residual.places, residual.weights);
  const worse = Math.sqrt(Math.max(0, sd ** 2 - old.sd ** 2));
  const kept = (name: keyof Relation["limits"]): number =>
    Math.max(found[name], Math.hypot(old.limits[name], LIMIT_SDS * worse) + Math.abs(mean - residual.offset));
  return { quick: kept("quick"), slow: kept("slow"), scatter: kept("scatter") };
}

/** A log of quick moves says little of a lasting one, so an input's averages have ranges of their own. */
function inputSpans(values: LastingProblem["inputs"], statistics: FeatureStatistics): LastingGains["inputs"] {
  return values.map((span, c) => [
    span,
    ...FEATURE_POLES.map((_, k) => {
      const { mean, sd } = statistics.describe([(k + 1) * statistics.moments.channels + c], [1]);
      return span.most > span.least ? { least: mean - AVERAGE_SPAN * sd, most: mean + AVERAGE_SPAN * sd } : span;
    }),
  ]);
}

function driftsOf(drift: readonly number[][], statistics: FeatureStatistics): LastingGains["drifts"] {
  const measures = drift.length > 0 ? pseudoInverse(new Matrix([...drift]).transpose()).to2DArray() : [];
  return measures.map((measure, d) => {
    const { mean, sd } = statistics.describe([...measure.keys()], measure);
    return { direction: drift[d], measure, least: mean - DRIFT_SPAN * sd, most: mean + DRIFT_SPAN * sd };
  });
}

/** `rate` is this test's share of the false alarms. Also returns the features' moments over all the healthy data. */
export async function designLasting(
  { runs, validation, scaling, inputs, constant, drift, earlier }: LastingProblem,
  rate: number,
  settings: CommonSettings,
): Promise<{ gains: LastingGains; moments: Moments }> {
  const n = scaling.scale.length;
  const features = featuresOf(shortened(runs), scaling);
  const { columns } = features;
  const blocks = partition([columns], 0, FOLDS).flat();
  const folds: Moments[] = [];
  for (const { from, to } of blocks) {
    await checkpoint(settings, "Summing the healthy data", folds.length / blocks.length);
    folds.push(featureMoments(features, from, to));
  }
  const moments = sumMoments(earlier ? [...folds, earlier.moments] : folds);
  const statistics = new FeatureStatistics(moments);
  const withoutFold = folds.map((fold) => new FeatureStatistics(moments, fold));
  const trial = validation ? featuresOf(shortened(validation), scaling) : features;
  const moving = scaling.scale.flatMap((_, c) => (constant.includes(c) ? [] : [c]));
  const share = rate / moving.filter((c) => c >= inputs.length).length;
  const solver = await loadSolver();

  const values = new Float64Array(trial.columns[0].length);
  const relations: Relation[] = [];
  const outputs = scaling.scale.flatMap((_, c) => (c < inputs.length ? [] : [c]));
  for (const channel of [...outputs, ...moving.filter((c) => c < inputs.length)]) {
    await checkpoint(settings, "Relating the channels", relations.length / n);
    if (constant.includes(channel)) {
      const limits = { quick: CONSTANT_LIMIT, slow: CONSTANT_LIMIT, scatter: CONSTANT_LIMIT };
      relations.push({ channel, sources: [], weights: [], offset: 0, sd: 1, scatter: 0, limits, atStart: 0 });
      continue;
    }
    const others = moving.filter((c) => c !== channel);
    const { sources, residual, refit } = fitRelation(statistics, others, channel, solver, settings.solver === "scs");
    if (validation) fillResiduals(values, residual, trial.columns, 0, values.length);
    else {
      for (const [f, { from, to }] of blocks.entries()) {
        fillResiduals(values, refit(withoutFold[f]), columns, from, to);
      }
    }
    const { sd, scatter, limits } = limitsOf({ values, starts: trial.starts }, share);
    const old = earlier?.relations.find((relation) => relation.channel === channel);
    if (channel < inputs.length && (sd > TIED_INPUT || (earlier && !old))) continue;
    relations.push({
      channel,
      sources,
      weights: sources.map((_, s) => residual.weights.slice(s * FEATURES, (s + 1) * FEATURES).map((weight) => -weight)),
      offset: residual.offset,
      sd: Math.max(sd, old?.sd ?? 0),
      scatter,
      limits: earlier && old ? keptLimits(residual, old, earlier.moments, limits) : limits,
      // A log with many starts has that error among its residuals already.
      atStart: (LIMIT_SDS * startError(residual, statistics)) / runs.length,
    });
  }
  return { gains: { relations, inputs: inputSpans(inputs, statistics), drifts: driftsOf(drift, statistics) }, moments };
}
