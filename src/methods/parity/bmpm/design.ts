/** The BMPM designs as the monitor offers them, on a residual from a plant or from healthy data. */
import { InputError } from "../../../core/errors.js";
import { brief, counted, percent } from "../../../core/text.js";
import { Matrix } from "../../../linalg/matrix.js";
import { apply } from "../../../linalg/products.js";
import { type DesignSummary, joinSummaries } from "../../summary.js";
import { strengthOf } from "../detectability.js";
import type { PlantSettings } from "../options.js";
import {
  describeReference,
  type ReferenceFault,
  referenceFaults,
  referenceMean,
  typicalMean,
} from "../reference-faults.js";
import { type FaultEffect, type ResidualTest, UNSEEN } from "../residual.js";
import {
  type BmpmDirections,
  bmpmTest,
  type CovarianceBound,
  gaussianAlarmRate,
  scalarDirections,
  vectorDirections,
  worstFalseAlarmRate,
} from "./program.js";

/** A rate below this is not worth a number. */
const NEVER = 1e-9;

function requireVisible(reference: ReferenceFault, strength: number): void {
  const largest = Math.max(...[reference.size].flat().map(Math.abs));
  if (strength > UNSEEN * reference.effect.scale * largest) return;
  throw new InputError(
    `The reference fault ${describeReference(reference)} leaves no trace in the residual, at any size. ` +
      "Give a profile that changes within the window, or a longer window.",
  );
}

/** Condition (22): the reference faults must carry the residual's mean past the threshold. */
function requireDetectable(test: ResidualTest, references: readonly ReferenceFault[]): void {
  const factors = references.map((reference) => {
    const strength = strengthOf(test, apply(test.directions, referenceMean(reference)));
    requireVisible(reference, strength);
    return test.threshold / strength;
  });
  const factor = Math.max(...factors);
  if (factor <= 1) return;
  // Printed with four digits, the advice must not round down to a size that still fails.
  const enough = references.map((reference) => describeReference(reference, 1.001 * factor)).join("; ");
  throw new InputError(
    `The reference fault ${describeReference(references[factors.indexOf(factor)])} is too small for any ` +
      `guaranteed detection at the threshold ${brief(test.threshold)}. The smallest that works is ${enough}. ` +
      "Use that or more, a longer window, or allow more false alarms.",
  );
}

async function scalarDesign(
  faults: readonly FaultEffect[],
  references: readonly ReferenceFault[],
  uncertainty?: CovarianceBound,
): Promise<BmpmDirections> {
  const given = references.map(referenceMean);
  for (const [i, mean] of given.entries()) requireVisible(references[i], Math.hypot(...mean));
  const means = given.length > 0 ? given : faults.map(typicalMean).filter((mean) => mean !== undefined);
  return scalarDirections(new Matrix(means), uncertainty);
}

function thresholdSummary({ directions, threshold }: ResidualTest, settings: PlantSettings): Partial<DesignSummary> {
  const components = directions.rows;
  const alpha = settings.alpha ?? threshold ** 2 / (1 + threshold ** 2);
  const bound = settings.covarianceBound;
  const worst = worstFalseAlarmRate(components, threshold);
  const gaussian = bound ? null : gaussianAlarmRate(new Array(components).fill(0), threshold);
  const promise = worst < 1 ? `at most ${percent(worst)} false alarms` : "no bound on false alarms";
  const usual = (rate: number): string => (rate < NEVER ? "practically none" : percent(rate, 2));
  const rider =
    gaussian === null ? ` with covariances off by up to ${percent(bound ?? 0)}` : `; ${usual(gaussian)} if Gaussian`;
  const level = `${brief(threshold)} on ${counted(components, "component")} (α = ${brief(alpha, 6)})`;
  const text = `${level}: ${promise} for any noise${rider}`;
  return {
    facts: [{ label: "Threshold", text }],
    figures: { degreesOfFreedom: components, alpha, worstCaseFalseAlarmRate: worst, gaussianFalseAlarmRate: gaussian },
  };
}

/** `noise` gives the residual's response to each noise in the window, scaled by its standard deviation. */
export async function designBmpm(
  faults: readonly FaultEffect[],
  noise: () => Matrix,
  method: "bmpm-scalar" | "bmpm-vector",
  settings: PlantSettings,
): Promise<{ test: ResidualTest; summary: DesignSummary }> {
  const bound = settings.covarianceBound;
  const uncertainty = bound ? { bound, response: noise() } : undefined;
  const references = referenceFaults(faults, settings);
  const design: BmpmDirections =
    method === "bmpm-scalar"
      ? await scalarDesign(faults, references, uncertainty)
      : await vectorDirections(faults, { ...settings, raw: settings.textbook }, uncertainty);
  const test = bmpmTest(design.directions, settings.falseAlarmRate, settings.alpha);
  requireDetectable(test, references);
  const figures = {
    ...(design.singularValues && { singularValues: design.singularValues }),
    ...(design.diagnostics && { detectorSolver: design.diagnostics }),
  };
  return { test, summary: joinSummaries(thresholdSummary(test, settings), { figures }) };
}
