import { InputError } from "../../core/errors.js";
import type { Detector } from "../../core/stage.js";
import { fitRegularised } from "../../identify/regularised.js";
import { inversePositive } from "../../linalg/cholesky.js";
import { stageShape } from "../../methods/channels.js";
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

/** The statistic one window after each trial step began, or nothing if no run is that long. */
function trialStatistics(detector: Detector, fitted: FittedModel, window: number, steps: readonly number[]): number[] {
  const { runs, shape } = fitted;
  const span = shape.past + window;
  const run = runs.reduce((a, b) => (b[0].length > a[0].length ? b : a));
  return Array.from({ length: run[0].length < span ? 0 : TRIALS }, (_, trial) => {
    const start = Math.floor((trial * (run[0].length - span)) / TRIALS);
    const output = trial % shape.outputs;
    const faulty = run.map((column, i) =>
      column
        .slice(start, start + span)
        .map((x, t) => (i === shape.inputs + output && t >= shape.past ? x + steps[output] : x)),
    );
    replay(detector, faulty, fitted, () => {});
    return detector.statistic();
  });
}

/**
 * False alarms against the detection of sensor steps that are added to the healthy record. Each row is the very
 * detector that `design` gives at that rate; a rate at which it gives none has no row.
 */
export async function rocFromData(fitted: FittedModel, settings: Settings): Promise<Curve[]> {
  const { data, shape, scaling, moments, regularisation } = fitted;
  const precision = inversePositive(fitRegularised(moments, shape, regularisation).innovationCovariance);
  const noise = precision.diag().map((entry, j) => scaling.scale[shape.inputs + j] / Math.sqrt(entry));
  const rows = SIZES.map((): number[][] => []);
  let window = 0;
  for (const falseAlarmRate of [...new Set([...RATES, settings.falseAlarmRate])].sort((a, b) => a - b)) {
    const part = await designCalibratedDetector(fitted, { ...settings, falseAlarmRate }).catch((error) => {
      if (falseAlarmRate === settings.falseAlarmRate || !(error instanceof InputError)) throw error;
    });
    if (!part) continue;
    window = Number(part.summary.figures.window);
    const detector = await createDetector(part.gains, stageShape(data));
    for (const [i, size] of SIZES.entries()) {
      const statistics = trialStatistics(
        detector,
        fitted,
        window,
        noise.map((sd) => size * sd),
      );
      if (statistics.length === 0) {
        throw new InputError(
          `${data.source} is too short to hold a whole window. Use a longer record or a shorter --window.`,
        );
      }
      rows[i].push([
        falseAlarmRate,
        statistics.filter((value) => value > part.threshold).length / TRIALS,
        part.threshold,
      ]);
    }
  }
  return SIZES.map((size, i) => ({
    title: `ROC for a sensor step of ${size} × its own noise, ${window} samples after it began`,
    columns: ["falseAlarmRate", "detectionRate", "threshold"],
    rows: rows[i],
  }));
}
