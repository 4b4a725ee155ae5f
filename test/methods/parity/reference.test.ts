import { designMonitorFromPlant } from "faultcone";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close.js";
import { referenceJson, referenceRows } from "../../support/data.js";

describe("DC motor", () => {
  const [plant, expected] = [referenceJson("dc-motor.json"), referenceJson("dc-motor.expected.json")];
  const rows = referenceRows("dc-motor.csv");

  test.each([
    ["glr", true],
    ["glr", false],
    ["glr basis 1", true],
    ["glr basis 1", false],
    ["smoothed-glr", true],
    ["smoothed-glr basis 1", true],
  ])("%s, textbook %s", async (key, textbook) => {
    const options = { detector: key.split(" ")[0], basis: key.includes("basis") ? 1 : undefined, textbook };
    const monitor = await designMonitorFromPlant(plant, { ...options, window: 8, referenceFault: Math.PI / 90 });
    const { statistic } = monitor.run(rows);
    const { threshold, degreesOfFreedom, referenceFaults } = monitor.summary.figures;
    expect(statistic.findIndex(Number.isFinite) + 1).toBe(expected.firstSample);
    expectClose(statistic.slice(7), expected[key].statistic);
    expectClose(threshold, expected[key].threshold);
    expect(degreesOfFreedom).toBe(expected[key].degreesOfFreedom);
    expectClose(referenceFaults[0].shift ** 2, expected[key].noncentrality);
    expectClose(referenceFaults[0].detectionRate, expected[key].detectionProbability);
  });

  test("by default smoothed-glr starts as the parity test, then joins the reference", async () => {
    const monitor = await designMonitorFromPlant(plant, { detector: "smoothed-glr", window: 8 });
    const statistic = monitor.run(rows).statistic.slice(7);
    // The two tests project the first window's parity residual on slightly different directions.
    expectClose(statistic[0], expected.glr.statistic[0], 1e-2);
    expectClose(statistic.slice(50), expected["smoothed-glr"].statistic.slice(50), 1e-6);
  });
});

describe.each([true, false])("satellite, textbook %s", (textbook) => {
  const expected = referenceJson("satellite.expected.json");
  const design = (options) =>
    designMonitorFromPlant(referenceJson("satellite.json"), { window: 7, alpha: 0.88, textbook, ...options });

  test.each(["bmpm-scalar", "bmpm-vector"])("%s", async (detector) => {
    const monitor = await design({ detector });
    expectClose(monitor.run(referenceRows("satellite.csv")).statistic.slice(6), expected[detector].statistic);
    expectClose(monitor.summary.figures.threshold, expected.threshold);
    expect(monitor.summary.figures.detectorSolver.solver).toBe("scs");
  });

  test("the closed forms (21) and (32)", async () => {
    const scalar = await design({ detector: "bmpm-scalar", referenceFault: 1 / Math.sqrt(7) });
    const [{ shift, detectionRate }] = scalar.summary.figures.referenceFaults;
    const kappa = expected.referenceFaultGain - expected.threshold;
    expectClose(shift, expected.referenceFaultGain);
    expectClose(detectionRate, kappa ** 2 / (1 + kappa ** 2));
    expectClose((await design({ detector: "bmpm-vector" })).summary.figures.singularValues, expected.singularValues);
  });
});
