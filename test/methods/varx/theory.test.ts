import { expect, test } from "vitest";
import { settingsFrom } from "../../../src/design/settings.js";
import { identity, Matrix } from "../../../src/linalg/matrix.js";
import { rankSuspects } from "../../../src/methods/suspects.js";
import { designVarxDetector } from "../../../src/methods/varx/design.js";
import { VarxDetector } from "../../../src/methods/varx/stage.js";
import { Random } from "../../../src/stats/random.js";
import { expectClose } from "../../support/close.js";

/** The exact model of white noise of unit variance, whose innovations are the samples themselves. */
function whiteDetector(outputs, window, falseAlarmRate) {
  const model = {
    inputs: 0,
    outputs,
    past: 0,
    markovParameters: new Matrix(outputs, 0),
    innovationCovariance: identity(outputs),
  };
  const { gains, threshold } = designVarxDetector(model, window, false, settingsFrom({ falseAlarmRate }));
  return { gains, threshold, detector: new VarxDetector(gains, [..."abcdefgh"].slice(0, outputs), outputs) };
}

test("half of the rate goes to the whole test, and the outputs share the other half", () => {
  const { gains, threshold } = whiteDetector(5, 10, 0.01);
  // From tables of χ²: the 0.5% point for 50 degrees, and the 0.1% point for 10.
  expectClose([threshold, threshold / gains.outputWeight], [79.49, 29.588], 1e-4);
});

test("on its exact model, the statistic alarms at a little under the stated rate", () => {
  const [{ threshold, detector }, random] = [whiteDetector(8, 2, 0.05), new Random(1)];
  let alarms = 0;
  for (let k = 0; k < 40_000; k++) {
    detector.push(Float64Array.from({ length: 8 }, () => random.normal()));
    if (detector.statistic() > threshold) alarms++;
  }
  expect(alarms / 40_000).toBeLessThan(0.05);
  expect(alarms / 40_000).toBeGreaterThan(0.035);
});

test.each([
  // n samples of 3 have the likelihood ratio 9·n; an onset within the window of 10 costs 2·log 10.
  [10, 90],
  [4, 36 - 2 * Math.log(10)],
])(
  "a step that fills the last %i samples scores its likelihood ratio, less the search for its onset",
  (filled, score) => {
    const { detector } = whiteDetector(2, 10, 0.01);
    for (let k = 0; k < 10; k++) detector.push(Float64Array.of(k < 10 - filled ? 0 : 3, 0));
    detector.statistic();
    const [first] = detector.suspects();
    expect(first.name).toBe("a");
    expectClose([first.score, first.size], [score, 3]);
  },
);

test("a bias that fills the window scores n·b², and a sensor has odds of ten to one over an actuator that acts alike", () => {
  // y(k) = u(k−1) + e(k)
  const model = {
    inputs: 1,
    outputs: 1,
    past: 1,
    markovParameters: new Matrix([[1, 0]]),
    innovationCovariance: identity(1),
  };
  const { gains } = designVarxDetector(model, 10, false, settingsFrom({}));
  const detector = new VarxDetector({ ...gains, biasWeights: [1, 1] }, ["u", "y"], 1);
  for (let k = 0; k < 11; k++) detector.push(Float64Array.of(0, 3));
  detector.statistic();
  expectClose(detector.measureBiases(), [90, 90]);
  const [first, second] = detector.suspects();
  expect([first.name, first.alike]).toEqual(["y", ["u"]]);
  expectClose([first.score, second.score], [90, 90 - 2 * Math.log(10)]);
});

test("suspects are alike within a likelihood ratio of 20", () => {
  const ranked = rankSuspects([1, 19, 21 * 19].map((ratio, i) => ({ name: "abc"[i], score: 2 * Math.log(ratio) })));
  expect(ranked.map(({ name, alike }) => [name, ...alike].join(""))).toEqual(["c", "ba", "ab"]);
});
