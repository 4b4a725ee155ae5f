import type { Training } from "../identify/stored-training.js";
import { earlierFeatures, storedMoments } from "../identify/stored-training.js";
import { unbrokenRuns } from "../methods/channels.js";
import { describeLasting } from "../methods/lasting/describe.js";
import type { LastingProblem } from "../methods/lasting/design.js";
import { designLasting } from "../methods/lasting/design.js";
import type { LastingGains } from "../methods/lasting/gains.js";
import type { DesignSummary } from "../methods/summary.js";
import type { FittedModel } from "./fit-model.js";
import type { Settings } from "./settings.js";

/** Hands the fitted data to the test for lasting faults. */

/** Its share of the false-alarm rate. */
const SHARE = 0.2;

const NOT_KEPT =
  "This monitor has no test for lasting faults, and did not keep what one needs of its earlier data. Design it again from all the records to get one.";

export interface DesignedLasting {
  gains?: LastingGains;
  features?: Training["features"];
  /** The false-alarm rate that it takes. */
  rate: number;
  summary: Partial<DesignSummary>;
}

export async function designLastingTest(fitted: FittedModel, settings: Settings): Promise<DesignedLasting> {
  const { data, runs, validation, scaling, surveys, shape, regularisation, drift, earlier } = fitted;
  const moments = earlier && earlierFeatures(earlier, scaling);
  if (earlier && !moments) return { rate: 0, summary: { warnings: [NOT_KEPT] } };
  const relations = (earlier?.relations ?? []).map(({ channel: c, sd, limits: { quick, slow, scatter } }) => {
    const unit = (earlier?.scaling.scale[c] ?? 1) / scaling.scale[c];
    return { channel: c, sd: unit * sd, limits: { quick: unit * quick, slow: unit * slow, scatter: unit * scatter } };
  });
  const problem: LastingProblem = {
    runs,
    validation: validation && unbrokenRuns(validation).map(({ run }) => run),
    scaling,
    inputs: surveys.slice(0, shape.inputs).map(({ least, most }, c) => {
      const scaled = (value: number): number => (value - scaling.offset[c]) / scaling.scale[c];
      return regularisation.constant.includes(c) ? { least: 0, most: 0 } : { least: scaled(least), most: scaled(most) };
    }),
    constant: regularisation.constant,
    drift,
    earlier: moments && { moments, relations },
  };
  const rate = SHARE * settings.falseAlarmRate;
  const designed = await designLasting(problem, rate, settings);
  const { gains } = designed;
  return {
    gains,
    rate,
    features: storedMoments(designed.moments),
    summary: describeLasting(gains, data.names, scaling.scale),
  };
}
