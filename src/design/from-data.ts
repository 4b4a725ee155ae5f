/** The default route from healthy data: scaled, regularised and calibrated. */
import { brief, counted, listed, percent } from "../core/text.js";
import { channelRemarks, healthyRange } from "../identify/channel-statistics.js";
import { sensorProfiles } from "../identify/sensor-profile.js";
import type { StoredTraining, Training } from "../identify/stored-training.js";
import { storedMoments } from "../identify/stored-training.js";
import type { HealthyData } from "../methods/channels.js";
import type { DesignSummary } from "../methods/summary.js";
import type { DesignedStages, NamedEstimator } from "./assemble.js";
import { designCalibratedEstimator } from "./calibrate/error-bars.js";
import type { CalibratedDetector } from "./calibrate/threshold.js";
import { designCalibratedDetector } from "./calibrate/threshold.js";
import { type FittedModel, fitModel } from "./fit-model.js";
import type { Settings } from "./settings.js";

/** A channel belongs to a drift direction if it carries more than this share of it. */
const DRIFT_SHARE = 0.2;

function describe(
  {
    data,
    runs,
    surveys,
    shape,
    regularisation,
    moments,
    earlier,
    warnings,
    bridged,
    blanksSeparate,
    deadTime,
    angles,
  }: FittedModel,
  settings: Settings,
): DesignSummary {
  const { names } = data;
  const { ridge, drift } = regularisation;
  const rows = data.records.reduce((sum, record) => sum + record.rows, 0);
  const skipped = rows - runs.reduce((sum, run) => sum + run[0].length, 0);
  const drifting = names.filter((_, i) => drift.some((direction) => direction[i] ** 2 > DRIFT_SHARE / drift.length));
  const remarks = channelRemarks(surveys, moments, names, shape.inputs);
  if (drift.length > 0) {
    const quoted = listed(drifting.map((name) => `"${name}"`)) || "A mix of channels";
    remarks.push(`${quoted} drifted throughout the record: sudden changes raise an alarm, slow ones only out_of_range`);
  }
  const healthy = [
    counted(rows, "row"),
    ...(skipped > 0 ? [`${skipped} skipped for bad values`] : []),
    ...(bridged > 0 ? [`${bridged} with a dropout bridged`] : []),
    ...(blanksSeparate ? ["with blank rows between separate runs"] : []),
    ...(earlier ? [`added to ${earlier.surveys[0].count} earlier ones`] : []),
  ];
  const chosen = settings.past === undefined ? "order and ridge" : "ridge";
  return {
    facts: [
      { label: "Healthy data", text: healthy.join(", ") },
      ...(angles.length > 0 ? [{ label: "Angles", text: listed(angles.map(({ channel }) => names[channel])) }] : []),
      ...(deadTime
        ? [
            {
              label: "Dead time",
              text: `${names[deadTime.from]} acts on ${names[deadTime.to]} after about ${counted(deadTime.samples, "sample")}`,
            },
          ]
        : []),
      { label: "Model", text: `VARX of order ${shape.past}, ridge ${brief(ridge)} (${chosen} by cross-validation)` },
      ...remarks.map((text) => ({ label: "Channel", text })),
    ],
    warnings,
    figures: {
      past: shape.past,
      ridge,
      samples: moments.count,
      drifting,
      channelRemarks: remarks,
      deadTime: deadTime?.samples ?? null,
    },
  };
}

/** The design in one line. */
function resultOf(
  { outputs }: HealthyData,
  detector: CalibratedDetector | undefined,
  estimator: NamedEstimator | undefined,
  settings: Settings,
): string {
  const unchecked = detector?.summary.figures.unchecked;
  const checked = Array.isArray(unchecked)
    ? `, ${outputs.length - unchecked.length} of them checked by other channels`
    : "";
  const rate = settings.alpha === undefined ? ` at ${percent(settings.falseAlarmRate)} false alarms` : "";
  const duties = [
    detector && `watches ${counted(outputs.length, "output")}${rate}${checked}`,
    estimator && `estimates ${listed(estimator.faults, 3)}`,
  ];
  return duties.filter(Boolean).join("; ");
}

export async function designFromData(
  data: HealthyData,
  settings: Settings,
  earlier?: StoredTraining,
): Promise<DesignedStages> {
  const fitted = await fitModel(data, settings, earlier);
  const { surveys, scaling, shape, regularisation, moments } = fitted;
  const detector = await designCalibratedDetector(fitted, settings);
  const estimator =
    data.faults.length === 0 ? undefined : await designCalibratedEstimator(fitted, settings, detector?.lasting);
  const training: Training = {
    surveys,
    past: shape.past,
    ridge: regularisation.ridge,
    drift: fitted.drift,
    ...storedMoments(moments),
    thresholdFactor: 1,
    ...detector?.training,
    errorBarFactors: estimator?.calibration ?? [],
  };
  return {
    result: resultOf(data, detector, estimator, settings),
    summary: describe(fitted, settings),
    scaling,
    sensors: {
      profiles: sensorProfiles(data.records, scaling.scale, shape.inputs, earlier?.sensors?.profiles),
      angles: fitted.angles,
      blanksSeparate: fitted.blanksSeparate,
    },
    range: healthyRange(surveys, scaling, moments),
    detector,
    estimator,
    training,
  };
}
