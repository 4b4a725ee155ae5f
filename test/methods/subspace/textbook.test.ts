import { solve } from "ml-matrix";
import { expect, test } from "vitest";
import { identity, Matrix, slice, tabulate } from "../../../src/linalg/matrix.js";
import { isolationTests } from "../../../src/methods/subspace/mode-isolation.js";
import {
  designTextbookTest,
  instrumentalForm,
  jacobianOf,
  kernelForm,
  modalObservability,
  residualOf,
  textbookTest,
} from "../../../src/methods/subspace/textbook-test.js";
import { covariancesOf } from "../../../src/modal/find-modes.js";
import { moved, normalised } from "../../../src/modal/mode.js";
import { hankelWeights } from "../../../src/modal/subspace.js";
import { chiSquareThreshold } from "../../../src/stats/distributions.js";
import { Random } from "../../../src/stats/random.js";
import { mean } from "../../../src/stats/summary.js";
import { expectClose } from "../../support/close.js";
import { oscillators, THREE_MODES } from "../../support/oscillators.js";

const LAGS = 4;
const ROWS = 2 * LAGS;
const truth = THREE_MODES.slice(1);
const modes = truth.map(({ frequency, damping, shape }, i) => {
  const sensors = i === 0 ? [1, 0] : [0, 1];
  const pole = { omega: 2 * Math.PI * frequency, damping, real: shape, imaginary: [0, 0] };
  return { ...normalised(pole, sensors[0]), name: `mode${i + 1}`, sensors };
});
const O = modalObservability(modes, LAGS);
const random = new Random(1);
const noise = (rows, columns) => tabulate(rows, columns, () => random.normal());

function measured(samples, seed, segments = 1, system = truth) {
  const runs = [Object.values(oscillators(system, { samples, seed }))];
  const recording = { source: "test", runs, offset: [0, 0], scale: [1, 1] };
  return covariancesOf(recording, { decimation: 1, lags: LAGS, segments, centred: false });
}

const healthy = await measured(400_000, 1, 1000);
const plain = kernelForm(O, identity(ROWS), identity(ROWS));

test("the observability matrix obeys each mode's own recursion", () => {
  for (const [i, { omega, damping }] of modes.entries()) {
    const [radius, angle] = [Math.exp(-damping * omega), omega * Math.sqrt(1 - damping ** 2)];
    const block = (k) => slice(O, 2 * k, 2 * i, 2, 2);
    expectClose(
      block(2),
      block(1)
        .mul(2 * radius * Math.cos(angle))
        .sub(block(0).mul(radius ** 2)),
    );
  }
});

test.each([
  ["BR", plain],
  ["weighted", kernelForm(O, noise(ROWS, ROWS), noise(ROWS, ROWS))],
  ["IV", instrumentalForm(O, 2)],
])("the %s Jacobian (72) matches finite differences of the residual's mean (45)", (_, form) => {
  const C = noise(4, ROWS);
  const step = 1e-6;
  const differences = Array.from({ length: 8 }, (_, j) => {
    const [after, before] = [step, -step].map((size) => {
      const change = (i) => [0, 1, 2, 3].map((place) => (4 * i + place === j ? size : 0));
      const changed = modes.map((mode, i) => ({ ...mode, ...moved(mode, mode.sensors, change(i)) }));
      return residualOf(form, modalObservability(changed, LAGS).mmul(C));
    });
    return after.map((value, i) => (value - before[i]) / (2 * step));
  });
  expect(Math.max(...residualOf(form, O.mmul(C)).map(Math.abs))).toBeLessThan(1e-10);
  expectClose(jacobianOf(form, modes, O.mmul(C), LAGS), differences, 1e-7);
});

test("Theorem 4.1: the statistic is the same for any invertible T, W₁ and W₂", async () => {
  const block = await measured(5000, 2);
  const statistic = (form) => textbookTest(block, modes, designTextbookTest(healthy, modes, form)).statistic;
  const { W1, W2 } = hankelWeights(healthy, "cva");
  const wild = kernelForm(O, noise(ROWS, ROWS), noise(ROWS, ROWS));
  const turned = { ...wild, left: noise(4, 4).mmul(wild.left) };
  for (const form of [kernelForm(O, W1, W2), wild, turned]) expectClose(statistic(form), statistic(plain), 1e-6);
});

test("the statistic is eq. (50), with the bias of §4.4 taken out", async () => {
  const block = await measured(5000, 3);
  const kappa = Matrix.columnVector(residualOf(plain, healthy.hankel));
  const zeta = (H, n) => Matrix.columnVector(residualOf(plain, H)).sub(kappa).mul(Math.sqrt(n));
  const Sigma = new Matrix(32, 32);
  for (const [s, entries] of healthy.segments.entries()) {
    const n = healthy.segmentCounts[s];
    const z = zeta(Matrix.from1DArray(ROWS, ROWS, entries).mul(healthy.count / n), n);
    Sigma.add(z.mmul(z.transpose()).div(healthy.segments.length - 1));
  }
  const Mt = jacobianOf(plain, modes, healthy.hankel, LAGS);
  const score = Mt.mmul(solve(Sigma, zeta(block.hankel, block.count)));
  const chi2 = score.dot(solve(Mt.mmul(solve(Sigma, Mt.transpose())), score));
  expectClose(textbookTest(block, modes, designTextbookTest(healthy, modes, plain)).statistic, chi2, 1e-6);
});

test("under the paper's assumptions it is χ² with r·m degrees of freedom, and measures a change", async () => {
  const gains = designTextbookTest(healthy, modes, plain);
  const statistics = [];
  for (let seed = 10; seed < 160; seed++)
    statistics.push(textbookTest(await measured(4000, seed), modes, gains).statistic);
  // The mean of 150 values of χ²(8) has a standard deviation of 0.33; an estimated Σ adds about 0.6.
  expect(mean(statistics)).toBeGreaterThan(7);
  expect(mean(statistics)).toBeLessThan(9.8);

  const lower = [truth[0], { ...truth[1], frequency: 0.99 * truth[1].frequency }];
  const { statistic, deviation } = textbookTest(await measured(40_000, 5, 1, lower), modes, gains);
  expect(statistic).toBeGreaterThan(chiSquareThreshold(1e-6, 8));
  expect(deviation.values[4]).toBeCloseTo(-0.01, 2.5);
});

test("the min-max test ignores a correlated mode's change, and the sensitivity test does not", () => {
  const covariance = new Matrix([
    [1, 0.6],
    [0.6, 1],
  ]);
  const [changed, other] = isolationTests({ values: [4, 0], covariance, places: [[0], [1]] });
  expectClose([changed.minMax, changed.sensitivity, other.minMax, other.sensitivity], [16, 25, 0, 9]);
});
