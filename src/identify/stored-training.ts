/** What a monitor keeps of its healthy data, so that more can be added when the old records are gone. */
import { z } from "zod";
import { LIMITS } from "../core/limits.js";
import { matrixSchema, positiveNumber, vectorSchema, wholeNumber } from "../core/schema.js";
import { checkedMatrix } from "../linalg/matrix.js";
import { channelStatisticsSchema } from "./channel-statistics.js";
import { type Moments, rescaleMoments, type Scaling } from "./moments.js";

/** All but the surveys are in the monitor's scaled units. */
export const trainingSchema = z.object({
  surveys: z.array(channelStatisticsSchema),
  past: wholeNumber(0, LIMITS.past),
  ridge: positiveNumber(),
  drift: matrixSchema,
  count: positiveNumber(),
  sums: vectorSchema,
  products: matrixSchema,
  /** The calibrated threshold over the theoretical one. */
  thresholdFactor: positiveNumber(),
  /** The same for each channel's test for a lasting bias, and for each error bar. */
  biasFactors: z.array(positiveNumber()),
  errorBarFactors: z.array(positiveNumber()),
});

export type Training = z.infer<typeof trainingSchema>;

/** A monitor's training, with the scaling that it was stored in. */
export type StoredTraining = Training & { scaling: Scaling };

/** The change from the units that `training` was stored in to those of `scaling`. */
function changeOfUnits({ scaling: old }: StoredTraining, scaling: Scaling): Scaling {
  return {
    offset: scaling.offset.map((offset, i) => (offset - old.offset[i]) / old.scale[i]),
    scale: scaling.scale.map((scale, i) => scale / old.scale[i]),
  };
}

export function earlierMoments(training: StoredTraining, scaling: Scaling): Moments {
  const { past, count, sums, surveys } = training;
  const size = (past + 1) * surveys.length;
  checkedMatrix([sums], "The monitor's training sums", 1, size);
  const products = checkedMatrix(training.products, "The monitor's training products", size, size);
  return rescaleMoments({ channels: surveys.length, past, count, sums, products }, changeOfUnits(training, scaling));
}

export function earlierDrift(training: StoredTraining, scaling: Scaling): number[][] {
  const { scale } = changeOfUnits(training, scaling);
  return training.drift.map((direction) => {
    const changed = scale.map((factor, i) => direction[i] / factor);
    return changed.map((entry) => entry / Math.hypot(...changed));
  });
}
