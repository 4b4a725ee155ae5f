import { z } from "zod";
import { LIMITS } from "../../core/limits.js";
import { probability, wholeNumber } from "../../core/schema.js";
import { MOST_DECIMATION, MOST_LAGS } from "../../modal/find-modes.js";
import { structureSchema } from "../../modal/structure.js";
import { WEIGHTINGS } from "../../modal/subspace.js";
import type { CommonSettings } from "../options.js";

const WANDER = { error: "must be a share from 0 to 0.5, such as 0.003 for 0.3%" };
const BAND = { error: "must be the lowest and the highest frequency, such as 0.5,20" };
const EXCLUDE = { error: "must be frequencies, or ranges from low to high, such as 50,24-26 or [50, [24, 26]]" };

/** How modes are found, by `identifyModes` and by the subspace detector. */
export const modeSearchSchemas = {
  /** States of the model, two for each mode. Default: chosen from the data. */
  order: wholeNumber(2, LIMITS.order).optional(),
  /** The lowest and highest frequency of interest, in Hz; in cycles per sample if the rate is not known. */
  band: z
    .array(z.number(BAND).min(0, BAND), BAND)
    .refine((band) => band.length === 2 && band[0] < band[1], BAND)
    .optional(),
  /** Frequencies at which nothing is a mode, such as a machine's: each a range, or one value for 2% either side. */
  exclude: z
    .array(
      z.union(
        [
          z.number().positive(EXCLUDE),
          z.array(z.number().min(0, EXCLUDE)).refine((range) => range.length === 2 && range[0] < range[1], EXCLUDE),
        ],
        EXCLUDE,
      ),
      EXCLUDE,
    )
    .optional(),
  /** Filter, and keep one sample in this many. Default: as far as the highest mode allows. */
  decimation: wholeNumber(1, MOST_DECIMATION).optional(),
  /** Block rows and columns of the Hankel matrix. More separate slow and weak modes, and need more data. */
  lags: wholeNumber(3, 2 * MOST_LAGS).optional(),
  /** Default: `cva`, which treats weak and strong modes alike. */
  weighting: z.enum(WEIGHTINGS).optional(),
  /** Poles with a higher damping ratio are put down to the forces, not the structure. Default: 0.2. */
  maxDamping: probability().optional(),
};

export const vibrationOptions = {
  ...modeSearchSchemas,
  /** Samples per decision. A longer block finds smaller damage, later. Default: a file, or a tenth of the data. */
  block: wholeNumber(1, 1e9).optional(),
  /** The structure's mechanics, to say which element has lost stiffness and how much. */
  structure: structureSchema.optional(),
  /** Standard deviation of a healthy frequency, as a share of it, from temperature and the like. Default: as seen. */
  wander: z.number(WANDER).min(0, WANDER).max(0.5, WANDER).optional(),
};

const modeSearchSchema = z.object(modeSearchSchemas);
const vibrationSchema = z.object(vibrationOptions);

export type ModeSearchSettings = z.output<typeof modeSearchSchema>;
export type VibrationSettings = CommonSettings & z.output<typeof vibrationSchema>;
