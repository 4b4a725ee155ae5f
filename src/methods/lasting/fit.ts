import type { Solver } from "../../convex/solver.js";
import type { Moments } from "../../identify/moments.js";
import { type Matrix, rowOf, tabulate, zeroMatrix } from "../../linalg/matrix.js";
import { apply, dot } from "../../linalg/products.js";
import { FEATURES } from "./gains.js";
import { equivalentPenalties, groupNorms, ridgeFit, SPARSITY, solveRelation } from "./program.js";

/** From the moments of the features to one output's relation. Feature k of channel c is entry k·n + c. */

/** The program is given at most this many channels. */
const MOST_CANDIDATES = 12;
/** Screening stops at channels that come within no more than this share of entering the answer. */
const NEAR_ENTRY = 0.5;
/** Variance added to every feature, so that copies leave the covariance positive definite; and to the output. */
const JITTER = 1e-6;
const OUTPUT_FLOOR = 1e-4;

/** The features of some channels, a row of `FEATURES` after another. */
function placesOf({ channels }: Moments, sources: readonly number[]): number[] {
  const places: number[] = [];
  for (const c of sources) for (let k = 0; k < FEATURES; k++) places.push(k * channels + c);
  return places;
}

/** Covariances and means of the features in `moments`, less those of a part that is held out. */
export class FeatureStatistics {
  private readonly count: number;
  private readonly means: Float64Array;

  constructor(
    readonly moments: Moments,
    private readonly heldOut?: Moments,
  ) {
    this.count = moments.count - (heldOut?.count ?? 0);
    this.means = Float64Array.from(moments.sums, (sum, i) => (sum - (heldOut?.sums[i] ?? 0)) / this.count);
  }

  mean(i: number): number {
    return this.means[i];
  }

  covariance(i: number, j: number): number {
    const product = rowOf(this.moments.products, i)[j] - (this.heldOut ? rowOf(this.heldOut.products, i)[j] : 0);
    return product / this.count - this.means[i] * this.means[j];
  }

  /** The covariance of every feature with Σ weights·features, for data of which nothing is held out. */
  covariancesWith(places: readonly number[], weights: readonly number[]): Float64Array {
    const { means, count, moments } = this;
    const centre = places.reduce((sum, place, i) => sum + weights[i] * means[place], 0);
    const covariances = new Float64Array(means.length);
    for (const [i, place] of places.entries()) {
      const [weight, row] = [weights[i] / count, rowOf(moments.products, place)];
      for (let j = 0; j < row.length; j++) covariances[j] += weight * row[j];
    }
    for (let j = 0; j < means.length; j++) covariances[j] -= centre * means[j];
    return covariances;
  }

  /** Of the sources' features, then the output. */
  regression(sources: readonly number[], output: number): Matrix {
    const places = [...placesOf(this.moments, sources), output];
    const covariance = zeroMatrix(places.length, places.length);
    for (let i = 0; i < places.length; i++) {
      for (let j = 0; j < i; j++) {
        rowOf(covariance, i)[j] = rowOf(covariance, j)[i] = this.covariance(places[i], places[j]);
      }
      covariance.set(i, i, this.covariance(places[i], places[i]) + (i === places.length - 1 ? OUTPUT_FLOOR : JITTER));
    }
    return covariance;
  }

  /** The mean and standard deviation of Σ weights·features. */
  describe(places: readonly number[], weights: readonly number[]): { mean: number; sd: number } {
    const covariance = tabulate(places.length, places.length, (i, j) => this.covariance(places[i], places[j]));
    const variance = places.length > 0 ? dot(weights, apply(covariance, weights)) : 0;
    return {
      mean: dot(
        weights,
        places.map((place) => this.mean(place)),
      ),
      sd: Math.sqrt(Math.max(0, variance)),
    };
  }
}

/** Adds, one at a time, the channel that is most correlated with what those before it leave unexplained. */
function screen(statistics: FeatureStatistics, candidates: readonly number[], output: number): number[] {
  if (candidates.length <= MOST_CANDIDATES) return [...candidates];
  const chosen: number[] = [];
  while (chosen.length < MOST_CANDIDATES) {
    const covariance = statistics.regression(chosen, output);
    const places = [...placesOf(statistics.moments, chosen), output];
    const penalties = Array(places.length - 1).fill(SPARSITY ** 2);
    const residual = [...ridgeFit(covariance, penalties).map((weight) => -weight), 1];
    const covariances = statistics.covariancesWith(places, residual);
    const pulls = candidates.map((c) => {
      let squares = 0;
      for (let place = c; place < covariances.length; place += statistics.moments.channels)
        squares += covariances[place] ** 2;
      return chosen.includes(c) ? 0 : Math.sqrt(squares);
    });
    const strongest = Math.max(...pulls);
    if (strongest < NEAR_ENTRY * SPARSITY * Math.sqrt(dot(residual, apply(covariance, residual)))) break;
    chosen.push(candidates[pulls.indexOf(strongest)]);
  }
  return chosen.sort((a, b) => a - b);
}

/** A residual as Σ weights·features − offset. The output comes last, with a weight of 1. */
export interface Residual {
  places: number[];
  weights: number[];
  offset: number;
}

export interface FittedRelation {
  sources: number[];
  residual: Residual;
  /** The relation on the same sources, for other data. */
  refit(statistics: FeatureStatistics): Residual;
}

/** SCS's answer chooses the sources; unless it is to ship `plain`, one step on its optimality conditions polishes it. */
export function fitRelation(
  statistics: FeatureStatistics,
  candidates: readonly number[],
  output: number,
  solver: Solver,
  plain: boolean,
): FittedRelation {
  const screened = screen(statistics, candidates, output);
  const solved =
    screened.length > 0 ? solveRelation(statistics.regression(screened, output), solver) : { weights: [], misfit: 1 };
  const norms = groupNorms(solved.weights);
  const sources = screened.filter((_, c) => norms[c] > 0);
  const weights = solved.weights.filter((_, i) => norms[Math.floor(i / FEATURES)] > 0);
  const penalties = equivalentPenalties({ ...solved, weights });
  const places = [...placesOf(statistics.moments, sources), output];
  const residualOf = (some: FeatureStatistics, fitted: readonly number[]): Residual => {
    const signed = [...fitted.map((weight) => -weight), 1];
    return {
      places,
      weights: signed,
      offset: dot(
        signed,
        places.map((place) => some.mean(place)),
      ),
    };
  };
  const refit = (some: FeatureStatistics): Residual =>
    residualOf(some, ridgeFit(some.regression(sources, output), penalties));
  return { sources, residual: plain ? residualOf(statistics, weights) : refit(statistics), refit };
}
