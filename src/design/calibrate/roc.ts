import { fitRegularised } from "../../identify/regularised.js";
import { inversePositive } from "../../linalg/cholesky.js";
import type { Curve } from "../../methods/designed.js";
import { createDetector } from "../../methods/registry.js";
import type { FittedModel } from "../fit-model.js";
import type { Settings } from "../settings.js";
import { replay } from "./held-out.js";
import { designCalibratedDetector } from "./threshold.js";

const RATES = [0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3];
/** Sizes of the trial faults, in standard deviations of a sensor's own noise: what no other signal predicts. */
const SIZES = [1, 2, 4];
/** Faults tried at each size, spread over the record and its sensors. */
const TRIALS = 300;

/** False alarms on held-out data, against the detection of sensor steps that are added to the healthy record. */
export async function rocFromData(fitted: FittedModel, settings: Settings): Promise<Curve[]> {
  const { data, runs, shape, scaling, moments, regularisation } = fitted;
  const { gains, thresholdAt, summary } = await designCalibratedDetector(fitted, settings);
  const window = Number(summary.figures.window);
  const span = shape.past + window;
  const run = runs.reduce((a, b) => (b[0].length > a[0].length ? b : a));
  if (!thresholdAt || run[0].length < span) return [];

  const detector = await createDetector(gains, data.inputs, data.outputs);
  const precision = inversePositive(fitRegularised(moments, shape, regularisation).innovationCovariance);
  const noise = precision.diag().map((entry) => 1 / Math.sqrt(entry));
  const thresholds = RATES.map((rate) => thresholdAt(rate));
  return SIZES.map((size) => {
    const statistics = Array.from({ length: TRIALS }, (_, trial) => {
      const start = Math.floor((trial * (run[0].length - span)) / TRIALS);
      const output = trial % shape.outputs;
      const channel = shape.inputs + output;
      const step = size * noise[output] * scaling.scale[channel];
      const faulty = run.map((column, i) =>
        column.slice(start, start + span).map((x, t) => (i === channel && t >= shape.past ? x + step : x)),
      );
      replay(detector, faulty, fitted, () => {});
      return detector.statistic();
    });
    return {
      title: `ROC for a sensor step of ${size} × its own noise, ${window} samples after it began`,
      columns: ["falseAlarmRate", "detectionRate", "threshold"],
      rows: RATES.map((rate, i) => [
        rate,
        statistics.filter((value) => value > thresholds[i]).length / TRIALS,
        thresholds[i],
      ]),
    };
  });
}
