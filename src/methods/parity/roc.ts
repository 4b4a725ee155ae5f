import { checkpoint } from "../../core/progress.js";
import { brief, counted } from "../../core/text.js";
import type { Curve } from "../designed.js";
import { gaussianAlarmRate } from "./bmpm/program.js";
import { testMean } from "./describe.js";
import { sizeDetected, stepMeans } from "./detectability.js";
import type { PlantSettings, WindowMethod } from "./options.js";
import { describeReference, referenceFaults } from "./reference-faults.js";
import type { FaultEffect, ResidualTest } from "./residual.js";

const RATES = [1e-5, 1e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9];

/** A fault for a curve: its description, and the test's mean under it. */
interface Case {
  text: string;
  mean: number[];
}

/** The step that the design detects about half the time, where a curve says most. */
function middlingStep(test: ResidualTest, fault: FaultEffect, { falseAlarmRate }: PlantSettings): Case[] {
  const { clearest } = stepMeans(test, fault);
  if (!clearest) return [];
  const size = Number(sizeDetected(test, clearest.mean, (1 + falseAlarmRate) / 2).toPrecision(2));
  const text = `a step of ${brief(size)} in ${fault.name}, after ${counted(clearest.age, "sample")}`;
  return [{ text, mean: clearest.mean.map((value) => size * value) }];
}

/** Detection against false alarms, for each reference fault or else each fault. BMPM's rates are worst cases. */
export async function rocCurves(
  method: WindowMethod,
  test: ResidualTest,
  faults: readonly FaultEffect[],
  settings: PlantSettings,
): Promise<Curve[]> {
  const given = referenceFaults(faults, settings).map((reference) => ({
    text: describeReference(reference),
    mean: testMean(test, reference),
  }));
  const cases = given.length > 0 ? given : faults.flatMap((fault) => middlingStep(test, fault, settings));
  const thresholds = RATES.map((rate) => test.thresholdFor(rate));
  const isWorstCase = test.evaluation === "maximum";
  const withGaussian = isWorstCase && !settings.covarianceBound;
  const curves: Curve[] = [];
  for (const { text, mean } of cases) {
    await checkpoint(settings, "Tracing ROC curves", curves.length / cases.length);
    const gaussian = (threshold: number): number[] =>
      withGaussian ? [mean.map(() => 0), mean].map((values) => gaussianAlarmRate(values, threshold)) : [];
    curves.push({
      title: `${isWorstCase ? "Worst-case ROC" : "ROC"} of ${method} for ${text}`,
      columns: ["falseAlarmRate", "detectionRate", "threshold"].concat(
        withGaussian ? ["gaussianFalseAlarmRate", "gaussianDetectionRate"] : [],
      ),
      rows: thresholds.map((level, i) => [RATES[i], test.detectionRate(mean, level), level, ...gaussian(level)]),
    });
  }
  return curves;
}
