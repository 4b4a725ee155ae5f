import { ordersToTry } from "../identify/order.js";

/** The route of the papers: plain least squares, theoretical thresholds and error bars. */

import { counted } from "../core/text.js";
import { equationCount } from "../identify/folds.js";
import { plainVarx } from "../identify/varx.js";
import type { VarxModel } from "../identify/varx-model.js";
import { type HealthyData, unbrokenRuns } from "../methods/channels.js";
import type { DesignedStages } from "./assemble.js";
import { chosenEstimator, recordsDetector } from "./choose-methods.js";
import type { Settings } from "./settings.js";

/** The order in Wan et al.'s experiment. */
const PAPER_ORDER = 10;
/** The window in Dong et al.'s. */
const PAPER_WINDOW = 10;

export function textbookModel(data: HealthyData, settings: Settings): Promise<VarxModel> {
  const runs = data.records.flatMap(unbrokenRuns).map(({ run }) => run);
  const past =
    settings.past ??
    Math.min(PAPER_ORDER, Math.max(...ordersToTry(data.names.length, (order) => equationCount(runs, order))));
  const shape = { inputs: data.inputs.length, outputs: data.outputs.length, past, feedthrough: settings.feedthrough };
  return plainVarx(runs, shape, data.names, data.source, settings);
}

export async function designTextbook(data: HealthyData, settings: Settings): Promise<DesignedStages> {
  const model = await textbookModel(data, settings);
  const facts = [
    { label: "Healthy data", text: counted(model.samples, "equation") },
    { label: "Model", text: `VARX of order ${model.past} by plain least squares; nothing is calibrated` },
  ];
  const window = settings.window ?? PAPER_WINDOW;
  const faults = data.faults.map((fault) => fault.name);
  return {
    summary: { facts, warnings: [], figures: { past: model.past, samples: model.samples } },
    detector: await recordsDetector(settings)?.fromVarx?.(model, { names: data.names, window }, settings),
    estimator:
      faults.length === 0
        ? undefined
        : { ...(await chosenEstimator(settings).fromVarx(model, data.faults, settings)), faults },
  };
}
