/** Trade-offs that any estimator has, measured by running it on a constant fault. */

import { InputError } from "../core/errors.js";
import { checkpoint } from "../core/progress.js";
import type { StageShape } from "../core/stage.js";
import type { Run } from "../identify/moments.js";
import { unscaled } from "../identify/moments.js";
import type { Curve, DesignedEstimator } from "../methods/designed.js";
import type { EstimatorMethod } from "../methods/method.js";
import type { EstimatorGains } from "../methods/registry.js";
import { createEstimator } from "../methods/registry.js";
import { biasAndVariance } from "../stats/summary.js";
import { replay } from "./calibrate/held-out.js";
import type { Settings } from "./settings.js";

/** Horizons that are tried, as multiples of the design's own. */
const HORIZONS = [0.25, 0.5, 0.75, 1, 1.5, 2];
/** Prior sizes that are tried, as multiples of the trial fault. */
const PRIOR_SIZES = [0.125, 0.25, 0.5, 1, 2, 4, 8];

export interface EstimatorTrial {
  method: EstimatorMethod<EstimatorGains>;
  design(settings: Settings): Promise<DesignedEstimator<EstimatorGains>>;
  shape: StageShape;
  /** Runs, for an estimator of this horizon, in which every fault is a constant 1 in the design's units. */
  faulty(horizon: number): readonly Run[];
  /** That fault's size, in words. */
  size: string;
  /** The user's units per unit of the design, if all the faults have the same. */
  unit?: number;
}

/** Bias, variance and RMSE over all the faults; undefined if no run is long enough. */
async function measure(
  trial: EstimatorTrial,
  { gains, summary }: DesignedEstimator<EstimatorGains>,
): Promise<number[] | undefined> {
  const { channels, faults } = trial.shape;
  const estimator = await createEstimator(gains, trial.shape);
  const [estimate, sd] = [new Float64Array(faults), new Float64Array(faults)];
  const errors = Array.from({ length: faults }, (): number[] => []);
  for (const run of trial.faulty(Number(summary.figures.horizon))) {
    replay(estimator, run, { scaling: unscaled(channels.length) }, () => {
      if (estimator.read(estimate, sd)) for (const [j, series] of errors.entries()) series.push(estimate[j] - 1);
    });
  }
  return errors[0].length > 1 ? biasAndVariance(errors) : undefined;
}

/** The estimator's errors against its horizon and, if it takes one, against its prior size. */
export async function measuredCurves(trial: EstimatorTrial, settings: Settings): Promise<Curve[]> {
  const { method, size, unit } = trial;
  const usual = Number((await trial.design(settings)).summary.figures.horizon);
  const curve = async (
    option: "horizon" | "faultSize",
    against: string,
    values: number[],
    scale = 1,
  ): Promise<Curve> => {
    const rows: number[][] = [];
    for (const value of values) {
      await checkpoint(settings, "Tracing the trade-offs", rows.length / values.length);
      // A horizon may be too short for the faults to show, or past a limit.
      const designed = await trial.design({ ...settings, [option]: value }).catch((error) => {
        if (!(error instanceof InputError)) throw error;
      });
      const errors = designed && (await measure(trial, designed));
      if (errors) rows.push([value * scale, ...errors]);
    }
    if (rows.length === 0)
      throw new InputError("No stretch of healthy rows is longer than the horizon. Shorten --horizon.");
    const title = `The ${method.name} estimator on a constant fault of ${size}, against ${against}`;
    return { title, columns: [option, "bias", "variance", "rmse"], rows };
  };
  const curves = [
    await curve("horizon", "its horizon", [...new Set(HORIZONS.map((share) => Math.ceil(share * usual)))]),
  ];
  if (unit && method.options.includes("faultSize"))
    curves.push(await curve("faultSize", "its prior size", PRIOR_SIZES, unit));
  return curves;
}
