/** What a monitor keeps of its healthy data, so that more can be added when the old records are gone. */
import { z } from "zod";
import { LIMITS } from "../core/limits.js";
import { matrixSchema, positiveNumber, vectorSchema, wholeNumber } from "../core/schema.js";
import { checkedMatrix } from "../linalg/matrix.js";
import { readSymmetric, storedSymmetricSchema, storeSymmetric } from "../linalg/stored-symmetric.js";
import type { Angle } from "./angles.js";
import { channelStatisticsSchema } from "./channel-statistics.js";
import { type Moments, rescaleMoments, type Scaling } from "./moments.js";
import type { SensorProfile } from "./sensor-profile.js";

/** All but the surveys are in the monitor's scaled units. */
export const trainingSchema = z.object({
  surveys: z.array(channelStatisticsSchema),
  past: wholeNumber(0, LIMITS.past),
  ridge: positiveNumber(),
  drift: matrixSchema,
  count: positiveNumber(),
  sums: vectorSchema,
  products: storedSymmetricSchema,
  /** The calibrated threshold over the theoretical one. */
  thresholdFactor: positiveNumber(),
  /** The same for each error bar. */
  errorBarFactors: z.array(positiveNumber()),
  /** The same for each of the detector's steady and peak tests. */
  testFactors: z.object({ steady: z.array(positiveNumber()), peak: z.array(positiveNumber()) }).optional(),
  /** The same for each channel's bias test, in a monitor that has those instead. */
  biasFactors: z.array(positiveNumber()).optional(),
  /** The moments of the lasting test's features. */
  features: z.object({ count: positiveNumber(), sums: vectorSchema, products: storedSymmetricSchema }).optional(),
});

export type Training = z.infer<typeof trainingSchema>;

/** A monitor's training, with the scaling that it was stored in and what else it learnt. */
export type StoredTraining = Training & {
  scaling: Scaling;
  sensors?: { profiles: SensorProfile[]; angles: Angle[]; blanksSeparate: boolean };
  /** Each output's residual in the lasting test: its RMS and limits. */
  relations?: readonly { channel: number; sd: number; limits: Record<"quick" | "slow" | "scatter", number> }[];
};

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
  const products = readSymmetric(training.products, "The monitor's training products", size);
  return rescaleMoments({ channels: surveys.length, past, count, sums, products }, changeOfUnits(training, scaling));
}

export function earlierDrift(training: StoredTraining, scaling: Scaling): number[][] {
  const { scale } = changeOfUnits(training, scaling);
  return training.drift.map((direction) => {
    const changed = scale.map((factor, i) => direction[i] / factor);
    return changed.map((entry) => entry / Math.hypot(...changed));
  });
}

export function storedMoments({ count, sums, products }: Moments): Pick<Training, "count" | "sums" | "products"> {
  return { count, sums, products: storeSymmetric(products) };
}

export function earlierFeatures(training: StoredTraining, scaling: Scaling): Moments | undefined {
  if (!training.features) return undefined;
  const { count, sums } = training.features;
  const channels = scaling.scale.length;
  const products = readSymmetric(training.features.products, "The monitor's training features", sums.length);
  return rescaleMoments(
    { channels, past: sums.length / channels - 1, count, sums, products },
    changeOfUnits(training, scaling),
  );
}
