import { z } from "zod";
import { LIMITS } from "../core/limits.js";
import type { Control } from "../core/progress.js";
import { positiveNumber, probability, wholeNumber } from "../core/schema.js";

/** Channels by name, or by 1-based column numbers and ranges: "flow,3-5", or a list of such items. */
export const channelsSchema = z.union([z.string(), z.array(z.union([z.string(), z.number()]))], {
  error: 'must be channel names or column numbers, as in "flow,3-5" or ["flow", 3]',
});

/** The options that every kind of design shares. */
export const commonOptions = {
  /** Channels that drive the plant. Default: none. */
  inputs: channelsSchema.optional(),
  /** Channels that the plant answers with. Default: every other numeric channel. */
  outputs: channelsSchema.optional(),
  /** Channels to leave out. */
  ignore: channelsSchema.optional(),
  /** Channels in degrees that wrap at 360°. */
  angles: channelsSchema.optional(),
  /** Whether the default detector also tests each output against the other channels, for faults that last. */
  lasting: z.boolean().default(true),
  /** Share of healthy decisions that may alarm. */
  falseAlarmRate: probability().default(0.01),
  /** VARX order p. Default: chosen from the data. */
  past: wholeNumber(0, LIMITS.past).optional(),
  /** Samples in the detection window. A longer one finds smaller faults, later. */
  window: wholeNumber(1, LIMITS.window).optional(),
  /** Also identify the direct term D. It is biased under feedback without delay. */
  feedthrough: z.boolean().default(false),
  /** Faults to estimate: an input means its actuator and an output its sensor; with a plant, also a named fault. */
  estimate: channelsSchema.optional(),
  /** Samples that each estimate looks back over: L. */
  horizon: wholeNumber(1, LIMITS.window).optional(),
  /** Block columns of the Hankel matrix that stands in for the initial state: m. */
  hankelColumns: wholeNumber(1, LIMITS.past).optional(),
  /** Bound γ_f² on the bias that comes from the fault itself. */
  gammaF2: positiveNumber().optional(),
  /** Bound γ_z² on the bias that comes from large inputs and outputs. */
  gammaZ2: positiveNumber().optional(),
  /** The online estimator re-optimises only when its bias bound exceeds this; 0 means every sample. */
  onlineThreshold: z.number().min(0, { error: "must be 0 or more" }).default(0),
  /** Typical size of a fault in its own units, one for all or one each: a prior for the tracking estimator. */
  faultSize: z.union([positiveNumber(), z.array(positiveNumber())]).optional(),
  /** Decisions in a row above the threshold before the alarm is raised. */
  onDelay: wholeNumber(1, 1e6).default(1),
  /** Decisions in a row below the threshold before the alarm is cleared. */
  offDelay: wholeNumber(1, 1e6).default(1),
  /** `scs` solves every program by plain SCS, per-sample ones too, with no refinement. */
  solver: z.enum(["auto", "scs"]).default("auto"),
  /** The published equations and nothing else: no offset, scaling, regularisation or calibration. */
  textbook: z.boolean().default(false),
};

const commonSchema = z.object(commonOptions);

/** The shared options once checked, with their defaults. */
export type CommonSettings = z.output<typeof commonSchema> &
  Control & {
    detector: string;
    estimator?: string;
    /** Set for a design that is only tried and never ships, so that its fast path will do. */
    trial?: boolean;
  };
