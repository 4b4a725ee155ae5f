import { expect, test } from "vitest";
import { settingsFrom } from "../../../src/design/settings.js";
import { Matrix } from "../../../src/linalg/matrix.js";
import { designBmpmFromData } from "../../../src/methods/parity/bmpm/from-varx.js";
import { WindowDetector } from "../../../src/methods/parity/stage.js";
import { rootMeanSquare } from "../../../src/stats/summary.js";
import { simulate } from "../../../src/systems/simulate.js";
import { expectClose } from "../../support/close.js";
import { rowsOf } from "../../support/plants.js";

/** Its states are measured without noise, so it is exactly the VARX model below. */
const plant = {
  A: [
    [0.5, 0.2],
    [0, -0.3],
  ],
  B: [1, 2],
  C: [
    [1, 0],
    [0, 1],
  ],
  Q: [
    [1, 0.5],
    [0.5, 4],
  ],
  R: 0,
};
const model = {
  ...{ inputs: 1, outputs: 2, past: 1, feedthrough: false, samples: 1000, precision: Matrix.eye(3) },
  markovParameters: new Matrix([
    [1, 0.5, 0.2],
    [2, 0, -0.3],
  ]),
  innovationCovariance: new Matrix(plant.Q),
};
const names = ["u1", "y1", "y2"];

function run({ gains }, options) {
  const detector = new WindowDetector(gains, 3);
  const statistic = rowsOf(simulate(plant, { excitation: 10, noise: "uniform", ...options })).map((row) => {
    detector.push(Float64Array.from(row));
    return detector.statistic();
  });
  return { statistic: statistic.filter(Number.isFinite), suspect: detector.suspects()[0] };
}

test("the scalar residual has unit variance, and is known once the window's innovations are", async () => {
  const part = await designBmpmFromData(model, names, settingsFrom({ detector: "bmpm-scalar", window: 5 }));
  const { statistic } = run(part, { samples: 20_000 });
  expect(statistic).toHaveLength(20_000 - 5);
  expectClose(rootMeanSquare(statistic), 1, 0.03);
});

test("the vector design detects and names the smallest fault of each channel that it promises", async () => {
  const part = await designBmpmFromData(model, names, settingsFrom({ detector: "bmpm-vector", window: 4 }));
  expect(part.summary.figures.degreesOfFreedom).toBe(8);
  for (const { fault, lastingSize } of part.summary.figures.smallestFaults) {
    const { statistic, suspect } = run(part, { samples: 500, faults: [{ fault, size: lastingSize }] });
    expect(statistic.filter((value) => value > part.threshold).length / statistic.length).toBeGreaterThan(0.9);
    expect(suspect.name).toBe(fault);
    expectClose(suspect.size, lastingSize, 0.15);
  }
});

test("sizes follow the covariance and the user's units", async () => {
  const settings = settingsFrom({ detector: "bmpm-scalar", watch: "y2" });
  const size = async (identified, scales) =>
    (await designBmpmFromData(identified, names, settings, scales)).summary.figures.smallestFaults[0].size;
  const noisier = { ...model, innovationCovariance: new Matrix(plant.Q).mul(4) };
  expectClose(await size(noisier, [1, 1, 10]), 20 * (await size(model)), 1e-6);
});
