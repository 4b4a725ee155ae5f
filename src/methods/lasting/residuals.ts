import { InputError } from "../../core/errors.js";
import { checkedMatrix } from "../../linalg/matrix.js";
import type { Workspace } from "../../linalg/workspace.js";
import { createWorkspace } from "../../linalg/workspace.js";
import type { LastingGains } from "./gains.js";
import { FEATURE_POLES, FEATURES, SLOW, steadyGain } from "./gains.js";

/** Runs the relations: each output's residual, and how much of it may be put down to something other than a fault. */

/** The doubt on a missing channel, in standard deviations: it grows by this much each sample, up to this. */
export const DOUBT_GROWTH = 0.2;
export const MOST_DOUBT = 4;
/** A drift past where the healthy data ended excuses this many times its own effect. */
export const DRIFT_MARGIN = 2;
/** An input that is half its span beyond it excuses this share of a limit: a fitted gain is about that uncertain. */
export const EXTRAPOLATION = 0.35;
/** Further out the relations are not known at all, so the excuse also grows with the square, which matches it at this many half spans. */
export const FAR_OUT = 4;
/** The pole with which the averages forget how they were started. */
export const SETTLING = Math.max(...FEATURE_POLES);

/** The relations' sources end to end, as both the stage and its C read them. */
export interface RelationTables {
  /** Where each relation's terms begin, and the last one's end. */
  firsts: number[];
  sources: number[];
  /** `FEATURES` per term. */
  weights: number[];
  /** Per term: the most that an error of 1 in its source can add, and what a lasting one does. */
  reaches: number[];
  steady: number[];
  /** A row per drift: what a move of 1 along it excuses in each relation. */
  driftReaches: number[][];
}

export function relationTables({ relations, inputs, drifts }: LastingGains, channels: number): RelationTables {
  const firsts = [0];
  for (const { channel, sources, weights } of relations) {
    if (sources.length > 0) checkedMatrix(weights, "weights", sources.length, FEATURES);
    if (Math.max(channel, inputs.length - 1, ...sources) >= channels)
      throw new InputError("A relation has a channel too many.");
    firsts.push(firsts[firsts.length - 1] + sources.length);
  }
  for (const { direction, measure } of drifts) checkedMatrix([direction, measure], "drifts", 2, channels);
  const terms = relations.flatMap(({ sources, weights }) => weights.slice(0, sources.length));
  return {
    firsts,
    sources: relations.flatMap(({ sources }) => sources),
    weights: terms.flat(),
    reaches: terms.map((row) => row.reduce((sum, weight) => sum + Math.abs(weight), 0)),
    steady: relations.flatMap((relation) => relation.sources.map((source) => steadyGain(relation, source))),
    driftReaches: drifts.map(({ direction }) =>
      relations.map((relation) => {
        const effect = [relation.channel, ...relation.sources].reduce(
          (sum, c) => sum + direction[c] * steadyGain(relation, c),
          0,
        );
        return DRIFT_MARGIN * Math.abs(effect);
      }),
    ),
  };
}

const outside = (value: number, least: number, most: number): number => Math.max(0, value - most, least - value);

type Arrays = "firsts" | "sources" | "weights" | "steady" | "offsets" | "features" | "expected" | "pairs" | "sums";

export class RelationResiduals {
  readonly state: readonly Float64Array[];
  /** After `push`, per relation. The residual of a missing output is 0. */
  readonly expected: Float64Array;
  readonly residuals: Float64Array;
  readonly allowances: Float64Array;
  /** Samples for which each channel has been missing. */
  readonly absences: Float64Array;
  /** For `spread`: a pair for each relation, and one for each channel. */
  readonly pairs: Float64Array;
  readonly sums: Float64Array;

  private readonly tables: RelationTables;
  private readonly space: Workspace<Arrays>;
  /** Each channel's value and averages together. */
  private readonly features: Float64Array;
  /** Whether there has been a sample; what is left of the start; the inputs' recent excess over their range. */
  private readonly memory = new Float64Array(3);
  private readonly doubts: Float64Array;

  constructor(
    private readonly gains: LastingGains,
    channels: number,
  ) {
    this.tables = relationTables(gains, channels);
    const { firsts, sources, weights, steady } = this.tables;
    const count = gains.relations.length;
    const space = createWorkspace({
      firsts: firsts.length,
      sources: sources.length,
      weights: weights.length,
      steady: steady.length,
      offsets: count,
      features: channels * FEATURES,
      expected: count,
      pairs: 2 * count,
      sums: 2 * channels,
    });
    new Int32Array(space.firsts.buffer, space.firsts.byteOffset).set(firsts);
    new Int32Array(space.sources.buffer, space.sources.byteOffset).set(sources);
    space.weights.set(weights);
    space.steady.set(steady);
    space.offsets.set(gains.relations.map(({ offset }) => offset));
    this.space = space;
    ({ features: this.features, expected: this.expected, pairs: this.pairs, sums: this.sums } = space);
    this.residuals = new Float64Array(count);
    this.allowances = new Float64Array(count);
    this.absences = new Float64Array(channels);
    this.doubts = new Float64Array(channels);
    this.state = [this.features, this.absences, this.memory];
  }

  /** Whether the inputs are so far from their healthy range that the limits are at least doubled. */
  get isExtrapolating(): boolean {
    return EXTRAPOLATION * this.memory[2] > 1;
  }

  interrupt(): void {
    this.memory.fill(0);
  }

  /** A missing output is replaced by what its sources imply, if it has them all; any other keeps its last value. */
  push(sample: Float64Array, rounding?: Float64Array): void {
    const { features, absences, doubts, memory } = this;
    const { relations } = this.gains;
    let isDoubtful = false;
    for (let c = 0; c < sample.length; c++) {
      const isMissing = Number.isNaN(sample[c]);
      absences[c] = isMissing ? absences[c] + 1 : 0;
      doubts[c] = isMissing ? Math.min(MOST_DOUBT, DOUBT_GROWTH * absences[c]) : (rounding?.[c] ?? 0) / 2;
      if (!isMissing) features[c * FEATURES] = sample[c];
      isDoubtful ||= doubts[c] > 0;
      this.average(c);
    }
    for (let r = 0; isDoubtful && r < relations.length; r++) {
      const { channel, sources, limits } = relations[r];
      if (absences[channel] === 0 || sources.some((source) => absences[source] > 0)) continue;
      this.predict(r, r + 1);
      features[channel * FEATURES] = this.expected[r];
      doubts[channel] = Math.min(doubts[channel], limits.quick);
    }
    memory[1] = memory[0] ? SETTLING * memory[1] : 1;
    memory[0] = 1;
    this.predict(0, relations.length);
    for (let r = 0; r < relations.length; r++) {
      const { channel } = relations[r];
      this.residuals[r] = absences[channel] > 0 ? 0 : sample[channel] - this.expected[r];
    }
    this.allow(isDoubtful);
  }

  /** Adds (a·g, b·g²) to `sums` for each source of each relation, from its `pairs` (a, b) and that source's steady gain g. */
  spread(): void {
    const { kernels, firsts, sources, steady, pairs, sums } = this.space;
    kernels.spreadRelations(
      pairs.length / 2,
      firsts.byteOffset,
      sources.byteOffset,
      steady.byteOffset,
      pairs.byteOffset,
      sums.byteOffset,
    );
  }

  private average(channel: number): void {
    const { features } = this;
    const value = features[channel * FEATURES];
    for (let k = 1, at = channel * FEATURES + 1; k < FEATURES; k++, at++) {
      features[at] = this.memory[0] ? value + FEATURE_POLES[k - 1] * (features[at] - value) : value;
    }
  }

  /** Fills `expected` for the relations from `from` up to `to`. */
  private predict(from: number, to: number): void {
    const { kernels, firsts, sources, weights, offsets, features, expected } = this.space;
    kernels.predictRelations(
      from,
      to,
      firsts.byteOffset,
      sources.byteOffset,
      weights.byteOffset,
      offsets.byteOffset,
      features.byteOffset,
      expected.byteOffset,
    );
  }

  /** For rounded and missing channels, the start, inputs beyond their healthy range, and drifts that have gone on. */
  private allow(isDoubtful: boolean): void {
    const { features, doubts, memory, allowances } = this;
    const { relations, inputs, drifts } = this.gains;
    const { firsts, sources, reaches, driftReaches } = this.tables;
    let excess = 0;
    for (let c = 0; c < inputs.length; c++) {
      let furthest = 0;
      for (let k = 0; k < FEATURES; k++) {
        const { least, most } = inputs[c][k];
        if (most > least)
          furthest = Math.max(furthest, (2 * outside(features[c * FEATURES + k], least, most)) / (most - least));
      }
      excess += furthest * furthest;
    }
    excess = Math.sqrt(excess) + excess / FAR_OUT;
    memory[2] = SLOW * memory[2] + (1 - SLOW) * excess;
    for (let r = 0; r < relations.length; r++) {
      const { channel, limits, atStart } = relations[r];
      let squares = doubts[channel] * doubts[channel];
      for (let term = firsts[r]; isDoubtful && term < firsts[r + 1]; term++)
        squares += (reaches[term] * doubts[sources[term]]) ** 2;
      allowances[r] =
        Math.sqrt(squares) + memory[1] * atStart + EXTRAPOLATION * Math.max(excess, memory[2]) * limits.slow;
    }
    for (let d = 0; d < drifts.length; d++) {
      const { measure, least, most } = drifts[d];
      let along = 0;
      for (let c = 0; c < measure.length; c++) along += measure[c] * features[c * FEATURES];
      for (let r = 0; r < relations.length; r++) allowances[r] += driftReaches[d][r] * outside(along, least, most);
    }
  }
}
