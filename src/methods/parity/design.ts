import { checkpoint } from "../../core/progress.js";
import { listed } from "../../core/text.js";
import type { Plant } from "../../systems/plant.js";
import type { Curve, DesignedDetector } from "../designed.js";
import { joinSummaries } from "../summary.js";
import { designMethod, type MethodDesign } from "./choose-test.js";
import { scopeOf } from "./choose-window.js";
import { windowSummary } from "./describe.js";
import { type WindowGains, windowGains } from "./gains.js";
import { type KalmanGains, kalmanGains } from "./kalman/gains.js";
import type { PlantSettings, WindowMethod } from "./options.js";
import type { ResidualTest } from "./residual.js";
import { rocCurves } from "./roc.js";

/** A dense matrix is kept where there is no filter, and where that matrix is what a paper designs. */
function gainsOf(
  method: WindowMethod,
  residual: MethodDesign["residual"],
  test: ResidualTest,
  { textbook }: PlantSettings,
): KalmanGains | WindowGains {
  if (!("gain" in residual)) return kalmanGains(residual, residual.filter, test);
  const isDense = textbook && method !== "glr";
  return residual.filter && !isDense ? kalmanGains(residual, residual.filter, test) : windowGains(residual, test);
}

/** A parity, GLR or BMPM detector for a known plant, with what it promises. */
export async function designPlantDetector(
  plant: Plant,
  name: WindowMethod,
  settings: PlantSettings,
): Promise<DesignedDetector<KalmanGains | WindowGains>> {
  await checkpoint(settings, "Designing the detector");
  const scope = scopeOf(plant, settings);
  const { method, residual, test, summary } = await designMethod(plant, name, scope, settings);
  await checkpoint(settings, "Finding the smallest detectable faults");
  const { window, disturbances } = scope;
  const facts = disturbances.length > 0 ? [{ label: "Decoupled", text: listed(disturbances) }] : [];
  const design = { method, window, test, faults: residual.faults };
  const gains = gainsOf(method, residual, test, settings);
  const isIdle = settings.solver === "scs" && gains.kind === "window" && !method.startsWith("bmpm");
  const warnings = isIdle ? ["--solver has no effect here: this design has no cone program."] : [];
  return {
    gains,
    threshold: test.threshold,
    summary: windowSummary(design, joinSummaries({ facts, warnings }, summary), settings),
  };
}

/** The ROC curves of the detector that `designPlantDetector` would give. */
export async function plantCurves(plant: Plant, name: WindowMethod, settings: PlantSettings): Promise<Curve[]> {
  const { method, residual, test } = await designMethod(plant, name, scopeOf(plant, settings), settings);
  return rocCurves(method, test, residual.faults, settings);
}
