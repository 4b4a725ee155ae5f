import { z } from "zod";
import { LIMITS } from "../../core/limits.js";
import { probability, wholeNumber } from "../../core/schema.js";
import { type CommonSettings, channelsSchema } from "../options.js";

const referenceSchema = z.strictObject({
  /** Default: each fault that is watched. */
  fault: z.string().optional(),
  /** A constant in the fault's own units, or its value at each of the latest samples, oldest first. */
  size: z.union([z.number(), z.array(z.number()).min(1)]),
});

/** The options of the parity, GLR and BMPM detectors. */
export const plantOptions = {
  /** The faults to detect and tell apart. Default: the plant's own, or else every actuator and sensor. */
  watch: channelsSchema.optional(),
  /** Faults, actuators or sensors whose signal is unknown but harmless. They are decoupled exactly. */
  disturbances: channelsSchema.optional(),
  /** Polynomial terms in a fault's profile over the window: 1 is a constant, 2 adds a slope. Default: any profile. */
  basis: wholeNumber(1, LIMITS.window).optional(),
  /** Faults whose detection rate is reported, and for which `bmpm-scalar` is tuned. A number is a constant size. */
  referenceFault: z
    .union([z.number(), z.array(referenceSchema).min(1)], {
      error: 'must be a size, or a list such as [{ fault: "leak", size: 0.5 }]',
    })
    .optional(),
  /** BMPM's α, instead of `falseAlarmRate`: each component then alarms falsely at most (1 − α)/α of the time. */
  alpha: probability().optional(),
  /** BMPM holds if each covariance of the noises, across signals and across time, is off by up to this × σᵢ·σⱼ. */
  covarianceBound: z.number().min(0, { error: "must be 0 or more" }).max(1e3).optional(),
  /** Samples in the root mean square of the `parity` detector. Default: the window's, or fewer for a large plant. */
  rmsWindow: wholeNumber(1, LIMITS.window).optional(),
};

const plantSchema = z.object(plantOptions);

export type PlantSettings = CommonSettings & z.output<typeof plantSchema>;

export type WindowMethod = "parity" | "glr" | "smoothed-glr" | "bmpm-scalar" | "bmpm-vector";
