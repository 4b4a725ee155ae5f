import { brief } from "../../core/text.js";
import { identity } from "../../linalg/matrix.js";
import { multiplyTransposed } from "../../linalg/products.js";
import type { CommonSettings } from "../options.js";
import { constantResponse, gammaF2Of, type HorizonModel, upsilon, varianceOf } from "./error-model.js";
import { nominalGain } from "./nominal.js";
import type { RobustDesigner } from "./offline.js";

/** Places between γ²_f,min and 1 at which γ_f² is tried. The gain moves with the root of the place. */
export const PLACES = [1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5];
/** Past this place the paper's rule gives a gain that is all but zero. */
const LAST_USEFUL_PLACE = 0.9;

export function gammaF2At({ gammaF2Min }: RobustDesigner, place: number): number {
  return gammaF2Min + place * (1 - gammaF2Min);
}

/** The γ_f² at which (48) has the least mean square error on a constant fault of size 1. */
async function leastErrorGammaF2(designer: RobustDesigner, layout: HorizonModel): Promise<number> {
  const response = constantResponse(layout);
  let best = { gammaF2: NaN, error: Infinity };
  for (const place of PLACES) {
    const gammaF2 = designer.feasibleGammaF2(gammaF2At(designer, place));
    const { gain } = await designer.leastVariance(gammaF2);
    const error = multiplyTransposed(gain, response).sub(identity(gain.rows)).norm() ** 2 + varianceOf(gain);
    if (error > best.error) break;
    best = { gammaF2, error };
  }
  return best.gammaF2;
}

/**
 * The γ_f² that was asked for, or else an automatic one, which is always below 1. Under `textbook` it is the paper's:
 * that of the nominal gain. But a robust gain spends all of that bound on systematic bias, and on measured data
 * the bound often exceeds 1, so otherwise it is the one that best estimates a constant fault.
 */
export async function chooseGammaF2(
  designer: RobustDesigner,
  layout: HorizonModel,
  settings: CommonSettings,
): Promise<{ gammaF2: number; warnings: string[] }> {
  if (settings.gammaF2 !== undefined) return { gammaF2: designer.feasibleGammaF2(settings.gammaF2), warnings: [] };
  if (!settings.textbook) return { gammaF2: await leastErrorGammaF2(designer, layout), warnings: [] };
  const rule = gammaF2Of(designer.model, nominalGain(upsilon(layout), layout.faults.length));
  if (rule <= gammaF2At(designer, LAST_USEFUL_PLACE)) {
    return { gammaF2: designer.feasibleGammaF2(Math.max(rule, designer.gammaF2Min)), warnings: [] };
  }
  const gammaF2 = await leastErrorGammaF2(designer, layout);
  const warning =
    `The paper's rule gives γ_f² = ${brief(rule)}, where the best gain is zero or nearly so; ${brief(gammaF2)} is ` +
    "used instead. The model is too uncertain for that rule: use a longer record or a lower --past.";
  return { gammaF2, warnings: [warning] };
}
