import { checkpoint } from "../../core/progress.js";
import { counted, listed } from "../../core/text.js";
import { type WindowGains, windowGains } from "../../detectors/window-gains.js";
import type { Plant } from "../../systems/plant.js";
import type { Curve, DetectorPart } from "../parts.js";
import { joinSummaries } from "../summary.js";
import { rocCurves } from "./curves.js";
import { referenceFaults } from "./faults.js";
import { designMethod } from "./methods.js";
import { idleOptionWarnings, type PlantSettings } from "./options.js";
import { promises } from "./promises.js";
import { scopeOf } from "./scope.js";

/** A parity, GLR or BMPM detector for a known plant, with what it promises. */
export async function designPlantDetector(plant: Plant, settings: PlantSettings): Promise<DetectorPart<WindowGains>> {
  await checkpoint(settings, "Designing the detector");
  const scope = scopeOf(plant, settings);
  const { method, residual, test, prior, summary } = await designMethod(plant, scope, settings);
  await checkpoint(settings, "Finding the smallest detectable faults");
  const { window, watched, disturbances } = scope;
  const outline = {
    facts: [
      { label: "Detector", text: `${method} over ${counted(window, "sample")}, watching ${listed(watched)}` },
      ...(disturbances.length > 0 ? [{ label: "Decoupled", text: listed(disturbances) }] : []),
    ],
    warnings: idleOptionWarnings(settings, method),
    figures: { detector: method, window, threshold: test.threshold },
  };
  return {
    gains: { ...windowGains(residual, test), ...(prior && { prior }) },
    threshold: test.threshold,
    summary: joinSummaries(
      outline,
      summary,
      promises(test, residual.faults, referenceFaults(residual.faults, settings)),
    ),
  };
}

/** The ROC curves of the detector that `designPlantDetector` would give. */
export async function plantCurves(plant: Plant, settings: PlantSettings): Promise<Curve[]> {
  const { method, residual, test } = await designMethod(plant, scopeOf(plant, settings), settings);
  return rocCurves(method, test, residual.faults, settings);
}
