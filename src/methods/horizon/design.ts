/** Algorithms 1, 2 and 3 of Wan et al., from an identified model. */

import { loadSolver } from "../../convex/index.js";
import { InputError } from "../../core/errors.js";
import { checkpoint } from "../../core/progress.js";
import { brief, counted } from "../../core/text.js";
import type { VarxModel } from "../../identify/varx-model.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { ChannelFault } from "../channels.js";
import type { DesignedEstimator } from "../designed.js";
import type { CommonSettings } from "../options.js";
import { type DesignSummary, joinSummaries } from "../summary.js";
import { chooseGammaF2 } from "./choose-gamma.js";
import { layOut } from "./choose-horizon.js";
import { recoverySummary, solverSummary } from "./describe.js";
import {
  constantResponse,
  delayOf,
  errorModel,
  type HorizonModel,
  signalBias,
  upsilon,
  varianceOf,
} from "./error-model.js";
import { fixedGains, type HorizonGains, type OnlineGains } from "./gains.js";
import { nominalGain } from "./nominal.js";
import { middleGammaZ2, RobustDesigner } from "./offline.js";

export type HorizonSettings = CommonSettings & { estimator: "nominal" | "offline" | "online" };

interface Designed {
  gain: Matrix;
  online?: OnlineGains;
  summary: Partial<DesignSummary>;
}

const DESCRIPTIONS = {
  nominal: "nominal least squares",
  offline: "offline, robust to identification error",
  online: "online, robust and re-optimised as it runs",
};

function nominalDesign(layout: HorizonModel, settings: HorizonSettings): Designed {
  const warnings = [];
  if (settings.estimator !== "nominal") {
    warnings.push(
      "With a VARX order of 0 there is no identified response to be robust against, so the estimator is nominal.",
    );
  }
  return { gain: nominalGain(upsilon(layout), layout.faults.length), summary: { warnings } };
}

async function robustDesign(layout: HorizonModel, settings: HorizonSettings): Promise<Designed> {
  const [model, solver] = [errorModel(layout), await loadSolver()];
  const designerFor = (trial?: boolean): RobustDesigner =>
    new RobustDesigner(model, solver, settings.solver === "scs" ? "scs" : trial ? "newton" : "refined", settings);
  const [designer, trials] = [designerFor(settings.trial), designerFor(true)];
  const { gammaF2, warnings } = await chooseGammaF2(trials, layout, settings);
  const range = await designer.signalRange(gammaF2);
  const gammaZ2 = settings.gammaZ2 ?? middleGammaZ2(range);
  const { gain } = await designer.mixedNorm(range, gammaZ2);

  const { gammaF2Min } = designer;
  const text =
    `γ_f² = ${brief(gammaF2)} of [${brief(gammaF2Min)}, 1), ` +
    `γ_z² = ${brief(gammaZ2, 5)} of [${brief(range.least, 5)}, ${brief(range.most, 5)}]`;
  const figures = {
    gammaF2Min,
    gammaF2,
    gammaZ2Min: range.least,
    gammaZ2Max: range.most,
    gammaZ2,
  };
  const summary = joinSummaries(
    { facts: [{ label: "Bias bounds", text }], warnings, figures },
    solverSummary(designer.evidence),
  );
  if (settings.estimator === "offline") return { gain, summary };

  const alpha = settings.onlineThreshold;
  const leastBias = Math.max(0, signalBias(model, gain)[gain.rows - 1]);
  const online = {
    faults: [...layout.faults],
    hankelColumns: layout.hankelColumns,
    hankelChannels: [...layout.hankelChannels],
    gammaF2,
    leastEnergy: alpha > 0 ? Math.min(alpha / leastBias, Number.MAX_VALUE) : 0,
    multiplier: range.loosest.multiplier.to2DArray(),
    solver: settings.solver,
  };
  return { gain, online, summary };
}

export async function designHorizonFromData(
  model: VarxModel,
  faults: readonly ChannelFault[],
  settings: HorizonSettings,
): Promise<DesignedEstimator<HorizonGains>> {
  if (faults.length === 0) throw new InputError("There is no fault to estimate. Name channels with --estimate.");
  await checkpoint(settings, "Designing the estimator");
  const { layout, warnings } = layOut(model, faults, settings);
  const kind = model.past > 0 ? settings.estimator : "nominal";
  const { gain, online, summary } =
    kind === "nominal" ? nominalDesign(layout, settings) : await robustDesign(layout, settings);

  const { horizon, hankelColumns, filter } = layout;
  const [delay, response] = [delayOf(layout.faults), constantResponse(layout)];
  const text = `${DESCRIPTIONS[kind]}; horizon ${horizon}, ${counted(hankelColumns, "Hankel column")}, delay ${counted(delay, "sample")}`;
  const relativeDegrees = layout.faults.map(({ degree }) => degree);
  const bars = settings.textbook ? "Textbook error bars leave that bias out." : "Its error bars include that bias.";
  const cure = `${bars} For faults that last, use --estimator tracking${settings.textbook ? " without --textbook" : ""}.`;
  return {
    gains: { ...fixedGains(filter, gain, settings.textbook ? undefined : response), ...(online && { online }) },
    delay,
    summary: joinSummaries(
      {
        facts: [{ label: "Estimator", text }],
        warnings,
        figures: { delay, relativeDegrees, horizon, hankelColumns, variance: varianceOf(gain) },
      },
      summary,
      recoverySummary(
        gain,
        response,
        faults.map(({ name }) => name),
        cure,
      ),
    ),
  };
}
