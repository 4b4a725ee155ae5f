import { brief, counted, listed } from "../core/text.js";
import type { DesignedDetector, DesignedEstimator } from "../methods/designed.js";
import type { DetectorGains, EstimatorGains } from "../methods/registry.js";
import { type DesignSummary, joinSummaries } from "../methods/summary.js";
import type { MonitorContent } from "../monitor/file.js";
import { type Settings, storedOptions } from "./settings.js";

/** An estimator with the faults that it estimates. `units` and `calibration` default to ones. */
export type NamedEstimator = DesignedEstimator<EstimatorGains> & {
  faults: string[];
  units?: number[];
  calibration?: number[];
};

/** What a route from data or a plant produces. */
export interface DesignedStages extends Pick<MonitorContent, "scaling" | "range" | "sensors" | "training"> {
  /** The design in one line. */
  result?: string;
  /** What was learnt before the detector and the estimator were designed. */
  summary?: DesignSummary;
  detector?: DesignedDetector<DetectorGains>;
  estimator?: NamedEstimator;
}

export type Design = DesignedStages & Pick<MonitorContent, "inputs" | "outputs" | "sampleTime">;

function channelFacts({ inputs, outputs, sampleTime }: Design): DesignSummary["facts"] {
  const describe = (names: string[]): string => (names.length > 0 ? listed(names) : "none");
  return [
    { label: "Inputs", text: describe(inputs) },
    { label: "Outputs", text: describe(outputs) },
    ...(sampleTime ? [{ label: "Sampling", text: `every ${brief(sampleTime)} s` }] : []),
  ];
}

function delayFacts({ onDelay, offDelay }: Settings): DesignSummary["facts"] {
  if (onDelay === 1 && offDelay === 1) return [];
  const text = `raised after ${counted(onDelay, "decision")} above the threshold, cleared after ${offDelay} below it`;
  return [{ label: "Alarm", text }];
}

/** A design that has a `result` leads with that and with what it promises. */
function summaryOf(design: Design, settings: Settings, warnings: string[]): DesignSummary {
  const { result, detector, estimator } = design;
  const basis = joinSummaries({ facts: channelFacts(design) }, design.summary);
  const stages = joinSummaries(
    detector?.summary,
    detector && { facts: delayFacts(settings), figures: { threshold: detector.threshold } },
    estimator?.summary,
  );
  const whole = joinSummaries({ warnings, figures: { threshold: null, degreesOfFreedom: null } }, basis, stages);
  return result ? { ...whole, facts: [{ label: "Result", text: result }, ...stages.facts, ...basis.facts] } : whole;
}

/** The parts of a design as the content of a monitor file. `warnings` are those on its options. */
export function assemble(design: Design, settings: Settings, warnings: string[] = []): MonitorContent {
  const { inputs, outputs, sampleTime, scaling, range, sensors, training, detector, estimator } = design;
  const ones = estimator?.faults.map(() => 1) ?? [];
  return {
    inputs,
    outputs,
    sampleTime,
    summary: summaryOf(design, settings, warnings),
    options: storedOptions(settings),
    scaling,
    range,
    sensors,
    detector: detector && {
      threshold: detector.threshold,
      block: detector.block ?? 1,
      onDelay: settings.onDelay,
      offDelay: settings.offDelay,
      gains: detector.gains,
    },
    estimator: estimator && {
      faults: estimator.faults,
      delay: estimator.delay,
      units: estimator.units ?? ones,
      calibration: estimator.calibration ?? ones,
      gains: estimator.gains,
    },
    training,
  };
}
