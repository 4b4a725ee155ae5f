import { InputError } from "../../../core/errors.js";
import type { VarxModel } from "../../../identify/varx-model.js";
import { whitener } from "../../../linalg/cholesky.js";
import { blockDiagonal, Matrix, place } from "../../../linalg/matrix.js";
import { scaleColumns } from "../../../linalg/spectral.js";
import { selectNames } from "../../channels.js";
import type { DesignedDetector } from "../../designed.js";
import { innovationFilter, windowResponse } from "../../innovation-window.js";
import { requireSomeSeen, windowSummary } from "../describe.js";
import { type WindowGains, windowGains } from "../gains.js";
import type { PlantSettings } from "../options.js";
import { type DenseResidual, faultEffect, requireStackable } from "../residual.js";
import { designBmpm } from "./design.js";

/** The vector test's threshold grows with its components, so an automatic window keeps to this many. */
const [USUAL_WINDOW, USUAL_COMPONENTS] = [8, 64];

/** The last `window` white innovations, from the `past` + `window` samples that they depend on. */
function innovationResidual(model: VarxModel, window: number, names: string[], channels: number[]): DenseResidual {
  const filter = innovationFilter(model, false);
  const { past, inputs, outputs } = model;
  const whitening = new Matrix(filter.whitening);
  const gain = new Matrix(window * outputs, (past + window) * (inputs + outputs));
  for (let t = 0; t < window; t++) place(gain, whitening, t * outputs, t * (inputs + outputs));
  const faults = channels.map((channel, i) => faultEffect(names[i], windowResponse(filter, inputs, channel, window)));
  return { window: past + window, gain, faults };
}

/**
 * BMPM on the innovations of an identified VARX model, which take the place of the parity residual. `names` are the
 * inputs, then the outputs. `scales` are the user's units per unit of the model, for the sizes in options and summary.
 */
export async function designBmpmFromData(
  model: VarxModel,
  names: readonly string[],
  settings: PlantSettings,
  scales: ArrayLike<number> = names.map(() => 1),
): Promise<DesignedDetector<WindowGains>> {
  if (settings.disturbances !== undefined) {
    throw new InputError("Disturbances are decoupled only with --model. In healthy data they count as noise.");
  }
  const method = settings.detector === "bmpm-scalar" ? "bmpm-scalar" : "bmpm-vector";
  const window = settings.window ?? Math.max(1, Math.min(USUAL_WINDOW, Math.floor(USUAL_COMPONENTS / model.outputs)));
  requireStackable(window, model.outputs);
  const watched = selectNames(names, settings.watch ?? names, "The monitor");
  if (watched.length === 0) throw new InputError("There is no fault to watch. Name one with --watch.");
  const channels = watched.map((name) => names.indexOf(name));
  const { innovationCovariance } = model;
  const W = whitener(innovationCovariance, "The covariance of the innovations");
  const residual = innovationResidual(model, window, watched, channels);
  requireSomeSeen(residual.faults, window);

  const faults = residual.faults.map(({ name, response }, i) =>
    faultEffect(name, Matrix.div(response, scales[channels[i]])),
  );
  const perSample = scaleColumns(W, innovationCovariance.diag().map(Math.sqrt));
  const noise = (): Matrix => blockDiagonal(new Array<Matrix>(window).fill(perSample));
  const { test, summary } = await designBmpm(faults, noise, method, settings);
  return {
    gains: windowGains(residual, test),
    threshold: test.threshold,
    summary: windowSummary({ method, window, test, faults }, summary, settings),
  };
}
