import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { brief, counted, percent } from "../core/text.js";
import type { VarxModel } from "../identify/varx-model.js";
import type { HealthyData } from "../methods/channels.js";
import type { DesignedDetector } from "../methods/designed.js";
import { designBmpmFromData } from "../methods/parity/bmpm/from-varx.js";
import type { DetectorGains } from "../methods/registry.js";
import { designVarxDetector } from "../methods/varx/design.js";
import type { Settings } from "./settings.js";

/** Robust when there are inputs, which may move freely; without any, leaving the healthy range is itself evidence. */
export function wantsRobustTest({ detector, textbook }: Settings, inputs: number): boolean {
  return detector === "varx" || (detector === "auto" && (inputs > 0 || textbook));
}

function varxPart(model: VarxModel, settings: Settings, window: number): DesignedDetector<DetectorGains> {
  const { falseAlarmRate, textbook } = settings;
  const robust = wantsRobustTest(settings, model.inputs);
  const { gains, threshold } = designVarxDetector(model, { window, falseAlarmRate, robust, eachOutput: !textbook });
  const detector = robust ? "varx" : "varx-nominal";
  const degreesOfFreedom = window * model.outputs;
  const manner = robust ? "allowing for model error as signals leave their healthy range" : "taking the model as exact";
  const facts = [
    { label: "Detector", text: `${detector}: prediction errors over ${counted(window, "sample")}, ${manner}` },
    {
      label: "Threshold",
      text: `${brief(threshold)} for ${percent(falseAlarmRate)} false alarms in theory (χ², ${degreesOfFreedom} degrees of freedom)`,
    },
  ];
  return {
    gains,
    threshold,
    summary: { facts, warnings: [], figures: { detector, window, falseAlarmRate, degreesOfFreedom } },
  };
}

/** The design that `settings.detector` means for a VARX model, with its theoretical threshold. BMPM picks its own automatic window. */
export function detectorFor(
  data: HealthyData,
  settings: Settings,
  window: number,
  scales?: readonly number[],
): (model: VarxModel) => Promise<DesignedDetector<DetectorGains>> {
  const { detector } = settings;
  if (detector === "bmpm-scalar" || detector === "bmpm-vector") {
    return (model) => designBmpmFromData(model, data.names, settings, scales);
  }
  if (detector === "parity" || detector === "glr" || detector === "smoothed-glr") {
    throw new InputError(
      `The ${detector} detector needs a plant. Give one with --model, or use --detector auto on this record.`,
    );
  }
  if (window * data.outputs.length > 10 * LIMITS.stackedRows) {
    throw new InputError(
      `--window ${window} on ${data.outputs.length} outputs stacks more than ${10 * LIMITS.stackedRows} values. Shorten it.`,
    );
  }
  return async (model) => varxPart(model, settings, window);
}
