import { chiSquareTail } from "../stats/distributions.js";
import { type InnovationFilter, whitenedResponse } from "./innovation-window.js";

/** The chance that noise alone passes for a response, over all lags together. */
const SIGNIFICANCE = 1e-3;

/**
 * The relative degree of a fault (Wan et al., Assumption 2), from an identified model. A sensor's is 0. An actuator's
 * is the first lag whose Markov parameters differ from zero by Wald's test. If none does, the result is the lag that
 * comes nearest, and `significant` is false; if the model has no lag at all, there is no result.
 */
export function relativeDegree(
  filter: InnovationFilter,
  inputs: number,
  channel: number,
): { degree: number; significant: boolean } | undefined {
  if (channel >= inputs) return { degree: 0, significant: true };
  const { past, whitening, leverage = [] } = filter;
  const outputs = whitening.length;
  const statistics = whitenedResponse(filter, inputs, [channel]).map((H, lag) => {
    const place = (past - lag) * (inputs + outputs) + channel;
    const variance = leverage.reduce((sum, row) => sum + (row[place] ?? 0) ** 2, 0);
    return variance > 0 ? H.norm() ** 2 / variance : 0;
  });
  const first = statistics.findIndex((statistic) => chiSquareTail(statistic, outputs) < SIGNIFICANCE / (past + 1));
  if (first >= 0) return { degree: first, significant: true };
  const largest = Math.max(...statistics);
  return largest > 0 ? { degree: statistics.indexOf(largest), significant: false } : undefined;
}
