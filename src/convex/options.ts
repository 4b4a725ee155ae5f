import { z } from "zod";
import type { Control } from "../core/progress.js";
import { positiveNumber, validated, wholeNumber } from "../core/schema.js";
import type { ParameterValues } from "./model/compile.js";
import type { SolverName } from "./program/verdict.js";
import type { Result } from "./result.js";

/** Solving is synchronous, so `signal` is seen only if it was aborted beforehand or from within `onProgress`. */
export interface SolveOptions extends Control {
  /** The value of each parameter, as pairs [parameter, value]. */
  parameters?: ParameterValues;
  /** An earlier result of the same problem for SCS to start from. One with no point is passed over. */
  warmStart?: Result;
  /** `auto`, the default, is SCS, and the other if SCS stalls on a small problem or cannot take one, as with `psd`. */
  solver?: "auto" | SolverName;
  /** The relative error allowed in feasibility, stationarity and the duality gap. Default 1e-6. */
  tolerance?: number;
  /** Iterations in all. Default 100,000 for SCS and 200 for the interior-point solver. */
  maxIterations?: number;
  /** Sets of cuts that SCS may try on quadratic matrix inequalities and spectral norms. Default 60. */
  maxCutRounds?: number;
  /** Seconds after which to stop with `limit`. By default there is none, so that results repeat exactly. */
  timeLimit?: number;
}

const toleranceRange = { error: "must be a number from 1e-14 to 0.1" };

const schema = z.strictObject({
  parameters: z.custom<ParameterValues>().optional(),
  warmStart: z.custom<Result>().optional(),
  solver: z.enum(["auto", "scs", "interior-point"]).default("auto"),
  tolerance: z.number(toleranceRange).min(1e-14, toleranceRange).max(0.1, toleranceRange).default(1e-6),
  maxIterations: wholeNumber(1, 1e9).optional(),
  maxCutRounds: wholeNumber(1, 10_000).default(60),
  timeLimit: positiveNumber().optional(),
  signal: z.custom<Control["signal"]>().optional(),
  onProgress: z.custom<Control["onProgress"]>().optional(),
});

export type Settings = z.infer<typeof schema>;

export function settingsFrom(options: SolveOptions): Settings {
  return validated(schema, options, "solve options");
}
