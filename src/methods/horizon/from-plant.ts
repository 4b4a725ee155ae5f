import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { checkpoint } from "../../core/progress.js";
import { brief, counted } from "../../core/text.js";
import type { Plant } from "../../systems/plant.js";
import type { Complex } from "../../systems/zeros.js";
import type { DesignedEstimator } from "../designed.js";
import type { PlantSettings } from "../parity/options.js";
import { type DesignSummary, joinSummaries } from "../summary.js";
import { requireRoomForDelay, USUAL_HORIZON } from "./choose-horizon.js";
import { recoverySummary } from "./describe.js";
import { varianceOf } from "./error-model.js";
import { fixedGains, type HorizonGains } from "./gains.js";
import { ExactPredictor, modulus, type Unbiasedness, unbiasedness } from "./known-plant.js";
import { requireModestHorizon } from "./stage.js";

/** A bias of this share of the fault is too small to mention. An automatic horizon lets a stable zero decay to it. */
const NEGLIGIBLE_BIAS = 1e-3;
/** It is not lengthened for that past this many stacked residuals. */
const MOST_AUTOMATIC_ROWS = 400;

/** Theorem 5 asks for the observability index plus the delay, and the index is at most the number of states. */
function automaticHorizon({ A, C }: Plant, delay: number, { bias, zeros }: Unbiasedness): number {
  const decay = bias === "asymptotically unbiased" ? Math.log(NEGLIGIBLE_BIAS) / Math.log(modulus(zeros[0])) : 0;
  const forZero = Math.min(Math.ceil(decay) + delay + 1, Math.floor(MOST_AUTOMATIC_ROWS / C.rows));
  const wanted = Math.max(USUAL_HORIZON, A.rows + delay + 1, forZero);
  return Math.min(wanted, LIMITS.past + 1, Math.floor(LIMITS.stackedRows / C.rows));
}

function written({ re, im }: Complex): string {
  return im === 0 ? brief(re) : `${brief(re)} ± ${brief(Math.abs(im))}i`;
}

/** Theorem 5's verdict, and what is left of the bias at this horizon. */
function verdictSummary({ bias, zeros }: Unbiasedness, leak: number, horizon: number): DesignSummary {
  const zero = zeros.length > 0 ? written(zeros[0]) : "";
  const text = {
    unbiased: "unbiased: there is no transmission zero from the faults to the outputs",
    "asymptotically unbiased": `asymptotically unbiased: the bias decays with the horizon, as powers of the zero at ${zero}`,
    biased: `biased: the transmission zero at ${zero} is not inside the unit circle`,
  }[bias];
  const warnings = [];
  if (bias === "biased") {
    warnings.push(
      `The estimate is biased at any horizon: a fault that follows the zero at ${zero} leaves no trace in the outputs. ` +
        "Estimate fewer faults, or add a sensor.",
    );
  } else if (leak > 10 * NEGLIGIBLE_BIAS) {
    warnings.push(
      `With a horizon of ${horizon}, a unit fault can still bias the estimate by ${brief(leak, 2)}. Raise --horizon.`,
    );
  }
  return {
    facts: [{ label: "Bias", text }],
    warnings,
    figures: { bias, zeros: zeros.map(({ re, im }) => ({ re, im })) },
  };
}

/**
 * Wan et al.'s estimator from exact Markov parameters. `plant.faults`, `E` and `G` are exactly the faults to estimate.
 * There is no identification error to be robust against, so `nominal`, `offline` and `online` all give this one.
 */
export async function designHorizonFromPlant(
  plant: Plant,
  settings: PlantSettings,
): Promise<DesignedEstimator<HorizonGains>> {
  if ([settings.disturbances ?? []].flat().length > 0) {
    throw new InputError(
      "Only the tracking estimator decouples --disturbances. Use it, or list the disturbances under --estimate as well as the faults.",
    );
  }
  await checkpoint(settings, "Designing the estimator");
  const predictor = new ExactPredictor(plant);
  const [{ delay }, verdict] = [predictor, unbiasedness(plant)];
  const horizon = settings.horizon ?? automaticHorizon(plant, delay, verdict);
  requireRoomForDelay(horizon, delay);
  requireModestHorizon(horizon, plant.C.rows);
  if (horizon > LIMITS.past + 1) {
    throw new InputError(`--horizon is ${horizon}, but with a plant model the limit is ${LIMITS.past + 1}.`);
  }
  const { filter, gain, response, leak } = predictor.design(horizon);
  const text = `least squares on the exact model; horizon ${horizon}, delay ${counted(delay, "sample")}`;
  return {
    gains: fixedGains(filter, gain, settings.textbook ? undefined : response),
    delay,
    summary: joinSummaries(
      { facts: [{ label: "Estimator", text }], figures: { delay, horizon, variance: varianceOf(gain) } },
      verdictSummary(verdict, leak, horizon),
      recoverySummary(gain, response, plant.faults, "Estimate fewer faults, or add a sensor."),
    ),
  };
}
