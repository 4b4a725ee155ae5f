/** The range of the healthy data: each channel's own span, and the ellipsoid of how they move together. */
import { z } from "zod";
import { matrixSchema, positiveNumber, vectorSchema } from "../core/schema.js";
import { whitener } from "../linalg/cholesky.js";
import { checkedMatrix, flatten, tabulate } from "../linalg/matrix.js";
import { dot } from "../linalg/products.js";
import type { Workspace } from "../linalg/workspace.js";
import { createWorkspace } from "../linalg/workspace.js";
import { chiSquareThreshold } from "../stats/distributions.js";
import { type Moments, truncateMoments } from "./moments.js";

/** In scaled units. A sample z is inside if least ≤ z ≤ most and |whitening·(z − centre)|² ≤ limit. */
export const rangeSchema = z.object({
  least: vectorSchema,
  most: vectorSchema,
  centre: vectorSchema,
  /** Lower triangular. */
  whitening: matrixSchema,
  limit: positiveNumber(),
});

export type Range = z.infer<typeof rangeSchema>;

/** Each span is widened at both ends by this share of itself, since a finite record misses the extremes. */
const MARGIN = 0.25;
/** The ellipsoid is twice as wide as the one that holds all but this share of Gaussian data. */
const OUTSIDE_SHARE = 1e-3;

export class RangeCheck {
  private readonly memory: Workspace<"whitening" | "centred" | "white">;

  constructor(
    private readonly range: Range,
    channels: number,
  ) {
    checkedMatrix([range.least, range.most, range.centre], "range", 3, channels);
    const whitening = checkedMatrix(range.whitening, "range.whitening", channels, channels);
    this.memory = createWorkspace({ whitening: channels * channels, centred: channels, white: channels });
    flatten(whitening, this.memory.whitening);
  }

  private distance(sample: Float64Array): number {
    const { kernels, whitening, centred, white } = this.memory;
    const n = sample.length;
    for (let i = 0; i < n; i++) {
      centred[i] = sample[i] - this.range.centre[i];
      white[i] = 0;
    }
    kernels.multiplyLower(n, whitening.byteOffset, n, centred.byteOffset, white.byteOffset);
    return dot(white, white);
  }

  isOutside(sample: Float64Array): boolean {
    const { least, most, limit } = this.range;
    for (let i = 0; i < sample.length; i++) if (sample[i] < least[i] || sample[i] > most[i]) return true;
    return this.distance(sample) > limit;
  }
}

/** From each channel's extremes and the moments. `resolution` is the least move that counts on each channel. */
export function designRange(
  moments: Moments,
  spans: readonly { least: number; most: number; resolution: number }[],
): Range {
  const { products, sums, count, channels } = truncateMoments(moments, 0);
  const centre = sums.map((sum) => sum / count);
  const covariance = tabulate(channels, channels, (i, j) => {
    const { least, most, resolution } = spans[i];
    // A channel that is mostly at rest has a small variance, yet all of its span is healthy.
    const jitter = Math.max(resolution ** 2, 1e-9 * (most - least) ** 2);
    const entry = products.get(i, j) / count - centre[i] * centre[j];
    return i === j ? Math.max(entry, (most - least) ** 2 / 64) + jitter : entry;
  });
  const margins = spans.map(({ least, most, resolution }) => Math.max(MARGIN * (most - least), resolution));
  return {
    least: spans.map(({ least }, i) => least - margins[i]),
    most: spans.map(({ most }, i) => most + margins[i]),
    centre,
    whitening: whitener(covariance, "The channels' covariance").to2DArray(),
    limit: 4 * chiSquareThreshold(OUTSIDE_SHARE, channels),
  };
}
