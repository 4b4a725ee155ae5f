import { InputError } from "../../core/errors.js";
import { counted, listed } from "../../core/text.js";
import type { VarxModel } from "../../identify/varx-model.js";
import type { ChannelFault } from "../channels.js";
import { innovationFilter } from "../innovation-window.js";
import type { CommonSettings } from "../options.js";
import { relativeDegree } from "../relative-degree.js";
import { delayOf, type HorizonModel } from "./error-model.js";
import { requireModestHorizon } from "./stage.js";

/** The paper's horizon, which is also three times its VARX order. */
export const USUAL_HORIZON = 30;
/** An automatic horizon is cut to about this many stacked residuals: the online estimator's time is their cube. */
const USUAL_ROWS = 360;

export function requireRoomForDelay(horizon: number, delay: number): void {
  if (horizon > delay) return;
  throw new InputError(
    `--horizon is ${horizon}, but a fault takes ${counted(delay, "sample")} to show in the outputs. ` +
      `Make it at least ${delay + 1}, or leave the option out.`,
  );
}

/** The first p residuals hold the unknown initial state, so a horizon has to reach well past them. */
function automaticHorizon({ past, outputs }: VarxModel, delay: number): number {
  return Math.max(past + delay + 2, Math.min(Math.max(3 * past, USUAL_HORIZON), Math.floor(USUAL_ROWS / outputs)));
}

/** Steps 2 and 3 of Algorithm 1 in Wan et al.: the relative degrees, the horizon and the Hankel matrix. */
export function layOut(
  model: VarxModel,
  faults: readonly ChannelFault[],
  settings: CommonSettings,
): { layout: HorizonModel; warnings: string[] } {
  const { inputs, outputs, past } = model;
  if (faults.length > outputs) {
    throw new InputError(
      `${counted(outputs, "output")} cannot tell ${faults.length} freely varying faults apart ` +
        `(${listed(faults.map(({ name }) => name))}). Give --estimate at most ${counted(outputs, "channel")}.`,
    );
  }
  const filter = innovationFilter(model, true);
  const warnings: string[] = [];
  const found = faults.map(({ name, channel }) => {
    const response = relativeDegree(filter, inputs, channel);
    if (!response) {
      throw new InputError(
        `The model has no path from "${name}" to an output. Raise --past, or leave it out of --estimate.`,
      );
    }
    if (!response.significant) {
      warnings.push(
        `The healthy data show no clear effect of "${name}" on any output, so its estimate says little. ` +
          "Use a record in which it moves more.",
      );
    }
    return { channel, degree: response.degree };
  });
  const horizon = settings.horizon ?? automaticHorizon(model, delayOf(found));
  requireRoomForDelay(horizon, delayOf(found));
  requireModestHorizon(horizon, outputs);
  const hankelChannels = Array.from({ length: inputs || outputs }, (_, channel) => channel);
  const hankelColumns = settings.hankelColumns ?? Math.max(past, 1);
  return { layout: { filter, inputs, horizon, hankelColumns, hankelChannels, faults: found }, warnings };
}
