import { innovationFilter } from "../../identify/innovation-window.js";
import { identifyVarx } from "../../identify/varx.js";
import { cholesky } from "../../linalg/cholesky.js";
import { chiSquareThreshold } from "../../stats/distributions.js";
import type { Parts } from "../assemble.js";
import { type HealthyData, unbrokenRuns } from "../channels.js";
import { designHorizonFromData } from "../horizon/design.js";
import type { Settings } from "../settings.js";

export async function designTextbook(data: HealthyData, settings: Settings): Promise<Parts> {
  const shape = {
    inputs: data.inputs.length,
    outputs: data.outputs.length,
    past: settings.past ?? 10,
    feedthrough: settings.feedthrough,
  };
  const model = identifyVarx(data.records.flatMap(unbrokenRuns), shape, data.names, data.source);
  const window = settings.window ?? 10;
  const degreesOfFreedom = window * shape.outputs;
  const leverage = settings.detector === "varx-nominal" ? undefined : cholesky(model.precision).transpose();
  const estimator = settings.estimator === "tracking" ? "online" : (settings.estimator ?? "online");
  return {
    detector:
      settings.detector === "none"
        ? undefined
        : {
            gains: { kind: "varx", window, filter: innovationFilter(model, leverage) },
            threshold: chiSquareThreshold(settings.falseAlarmRate, degreesOfFreedom),
            summary: { facts: [], warnings: [], figures: { degreesOfFreedom } },
          },
    estimator:
      data.faults.length === 0
        ? undefined
        : {
            ...(await designHorizonFromData(model, data.faults, { ...settings, estimator })),
            faults: data.faults.map((fault) => fault.name),
          },
  };
}
