/** The design of the tests on VARX innovations. */

import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { brief, counted, percent } from "../../core/text.js";
import type { VarxModel } from "../../identify/varx-model.js";
import { chiSquareThreshold } from "../../stats/distributions.js";
import type { DesignedDetector } from "../designed.js";
import { innovationFilter } from "../innovation-window.js";
import type { CommonSettings } from "../options.js";
import type { VarxGains } from "./gains.js";

/** Innovations in a window. No matrix of this order is formed, so it is ten times the usual limit. */
const MOST_VALUES = 10 * LIMITS.stackedRows;

/**
 * Dong et al. (2012), Algorithm 1: τ = eᵀ·(S ⊗ Σe)⁻¹·e over the window, eq. (39), which is χ² with L·ℓ degrees of
 * freedom. The nominal test takes S = I.
 *
 * Among many outputs, τ dilutes a fault that touches one. Except under `textbook`, the statistic is max(τ, c·τ₁, …, c·τ_ℓ),
 * where τⱼ is the part of τ in the direction of output j, χ² with L degrees of freedom. Half of the false-alarm rate
 * goes to τ and half is shared by the τⱼ; c gives them all one threshold.
 */
export function designVarxDetector(
  model: VarxModel,
  window: number,
  robust: boolean,
  { falseAlarmRate, textbook }: CommonSettings,
): DesignedDetector<VarxGains> {
  const degreesOfFreedom = window * model.outputs;
  if (degreesOfFreedom > MOST_VALUES) {
    throw new InputError(
      `--window ${window} on ${model.outputs} outputs stacks more than ${MOST_VALUES} values. Shorten it.`,
    );
  }
  const gains: VarxGains = { kind: "varx", window, filter: innovationFilter(model, robust) };
  const eachOutput = !textbook && model.outputs > 1;
  const share = eachOutput ? falseAlarmRate / 2 : falseAlarmRate;
  const threshold = chiSquareThreshold(share, degreesOfFreedom);
  if (eachOutput) gains.outputWeight = threshold / chiSquareThreshold(share / model.outputs, window);

  const detector = robust ? "varx" : "varx-nominal";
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
