/** What each channel of the healthy data is like, before any model is fitted. */
import { z } from "zod";
import { brief } from "../core/text.js";
import { designRange, type Range } from "./healthy-range.js";
import type { Moments, Run, Scaling } from "./moments.js";

/** Sums that describe a channel in the user's units. They merge across records. */
export const channelStatisticsSchema = z.object({
  count: z.number().positive(),
  mean: z.number(),
  /** Σ (x − mean)² */
  spread: z.number().min(0),
  least: z.number(),
  most: z.number(),
  /** How often a sample differed from the one before, and Σ of the squared differences. */
  changes: z.number().min(0),
  changeSquares: z.number().min(0),
  /** The smallest change; 0 if there was none. */
  smallestChange: z.number().min(0),
});

export type ChannelStatistics = z.infer<typeof channelStatisticsSchema>;

/** A channel that moved by less than this share of its value moved by rounding alone. */
const ROUNDING = 1e-15;
/** The scale given to a constant channel, as a share of its value: any real move is then vast. */
const CONSTANT_SCALE = 1e-9;
/** A channel that changes on at most this share of samples is held between readings. */
const HELD_SHARE = 0.55;
/**
 * Below this share, a window holds too few updates to average them. The channel's innovation variance is then at
 * least a share of its mean squared change, so that one update is ordinary.
 */
const [RARE_SHARE, RARE_FLOOR] = [0.25, 1 / 3];
/** A channel that spans at most this many of its smallest steps is called quantised. */
const FEW_LEVELS = 32;
/** Channels whose correlation is within this of ±1 are copies. */
const COPY_TOLERANCE = 1e-8;

function statisticsOf(values: Float64Array): ChannelStatistics {
  const first = values[0];
  let [sum, spread, least, most, changes, changeSquares, smallest] = [0, 0, first, first, 0, 0, Infinity];
  for (let t = 1; t < values.length; t++) {
    const value = values[t];
    const change = Math.abs(value - values[t - 1]);
    sum += value - first;
    spread += (value - first) * (value - first);
    if (value < least) least = value;
    if (value > most) most = value;
    if (change === 0) continue;
    changes++;
    changeSquares += change * change;
    if (change < smallest) smallest = change;
  }
  const count = values.length;
  spread = Math.max(0, spread - (sum * sum) / count);
  return {
    count,
    mean: first + sum / count,
    spread,
    least,
    most,
    changes,
    changeSquares,
    smallestChange: changes ? smallest : 0,
  };
}

export function mergeStatistics(a: ChannelStatistics, b: ChannelStatistics): ChannelStatistics {
  const [count, gap] = [a.count + b.count, b.mean - a.mean];
  return {
    count,
    mean: a.mean + (gap * b.count) / count,
    spread: a.spread + b.spread + (gap * gap * a.count * b.count) / count,
    least: Math.min(a.least, b.least),
    most: Math.max(a.most, b.most),
    changes: a.changes + b.changes,
    changeSquares: a.changeSquares + b.changeSquares,
    smallestChange: Math.min(a.smallestChange || b.smallestChange, b.smallestChange || a.smallestChange),
  };
}

export function channelStatistics(runs: readonly Run[]): ChannelStatistics[] {
  return runs[0].map((_, channel) => runs.map((run) => statisticsOf(run[channel])).reduce(mergeStatistics));
}

export function isConstant({ least, most, mean }: ChannelStatistics): boolean {
  return most - least <= 4 * ROUNDING * Math.abs(mean);
}

function isHeld(sums: ChannelStatistics): boolean {
  return !isConstant(sums) && sums.changes > 0 && sums.changes <= HELD_SHARE * sums.count;
}

function scaleOf(sums: ChannelStatistics): number {
  if (isConstant(sums)) return CONSTANT_SCALE * (Math.abs(sums.mean) || 1e-3);
  return Math.sqrt(sums.spread / sums.count);
}

/** Zero mean and unit variance. */
export function scalingOf(surveys: readonly ChannelStatistics[]): Scaling {
  return { offset: surveys.map((sums) => sums.mean), scale: surveys.map(scaleOf) };
}

/** The least innovation variance of an output, in scaled units. */
export function noiseFloorOf(sums: ChannelStatistics): number {
  if (isConstant(sums)) return 1;
  const isRare = sums.changes > 0 && sums.changes <= RARE_SHARE * sums.count;
  return isRare ? (RARE_FLOOR * sums.changeSquares) / sums.changes / scaleOf(sums) ** 2 : 0;
}

/** The range of the surveyed data, in the units of `scaling`, which are also those of `moments`. */
export function healthyRange(
  surveys: readonly ChannelStatistics[],
  { offset, scale }: Scaling,
  moments: Moments,
): Range {
  const spans = surveys.map((sums, i) => ({
    least: (sums.least - offset[i]) / scale[i],
    most: (sums.most - offset[i]) / scale[i],
    resolution: isConstant(sums) ? scaleOf(sums) / scale[i] : 0,
  }));
  return designRange(moments, spans);
}

function remarkOn(sums: ChannelStatistics, isInput: boolean): string | undefined {
  if (isConstant(sums)) {
    return `is constant at ${brief(sums.mean, 8)}: any move ${isInput ? "is flagged as out of range" : "raises an alarm"}`;
  }
  const levels = Math.round((sums.most - sums.least) / sums.smallestChange) + 1;
  const traits = [
    ...(levels <= FEW_LEVELS ? [`quantised to ${levels} levels, ${brief(sums.smallestChange)} apart`] : []),
    ...(isHeld(sums) && !isInput
      ? [`held or slowly sampled: it changes every ${brief(sums.count / sums.changes, 2)} samples`]
      : []),
  ];
  return traits.length > 0 ? `is ${traits.join(" and ")}` : undefined;
}

/** A sentence on each channel that is constant, a copy of another, quantised or slowly sampled. */
export function channelRemarks(
  surveys: readonly ChannelStatistics[],
  moments: Moments,
  names: readonly string[],
  inputs: number,
): string[] {
  const product = (i: number, j: number): number => moments.products.get(i, j);
  return surveys.flatMap((sums, i) => {
    const original = surveys.findIndex((other, j) => {
      if (j >= i || isConstant(sums) || isConstant(other)) return false;
      return product(i, j) ** 2 > (1 - COPY_TOLERANCE) * product(i, i) * product(j, j);
    });
    const remark =
      original < 0
        ? remarkOn(sums, i < inputs)
        : `duplicates "${names[original]}": a difference between them ${i < inputs ? "is flagged as out of range" : "raises an alarm"}`;
    return remark ? [`"${names[i]}" ${remark}`] : [];
  });
}
