import { describe, expect, test } from "vitest";
import { chain } from "../../problems/plants/chain.js";
import { loadSolver } from "../../src/convex/index.js";
import { InputError } from "../../src/core/errors.js";
import { identity, Matrix, sideBySide, stacked, tabulate } from "../../src/linalg/matrix.js";
import { elementSuspects, estimateLosses } from "../../src/methods/subspace/stiffness-loss.js";
import { parametersOf, polesOf } from "../../src/modal/mode.js";
import { structureFrom } from "../../src/modal/structure.js";
import { lossSensitivity, modalModel } from "../../src/modal/structure-modes.js";
import { discretise } from "../../src/systems/discretise.js";
import { expectClose } from "../support/close.js";

const CHANNELS = ["a", "b", "c"];

test("sensitivities match differences of the sampled state-space model, with a dashpot and unlike sensors", () => {
  const M = [1, 2, 1.5, 1, 0.7];
  const description = { ...chain, M, C: [8, 0, 0, 0.5, 0], measures: ["displacement", "velocity", "acceleration"] };
  const [sampleTime, scale, sensors] = [0.02, [1, 20, 500], [2, 0, 1]];
  const polesWith = (element, loss) => {
    const elements = chain.elements.map((spring, e) => ({ ...spring, stiffness: 1000 * (1 - (e === element) * loss) }));
    const { K, C } = structureFrom({ ...description, elements }, CHANNELS);
    const force = sideBySide([K, C]).divColumnVector(M).neg();
    const A = stacked([sideBySide([new Matrix(5, 5), identity(5)]), force]);
    const H = new Matrix([identity(10).getRow(0), identity(10).getRow(7), force.getRow(4)]).divColumnVector(scale);
    return polesOf({ F: discretise(A, sampleTime, "test").A, H });
  };
  const model = modalModel(structureFrom(description, CHANNELS), sampleTime, scale);
  for (let mode = 0; mode < 5; mode++) {
    const differences = chain.elements.map((_, e) => {
      const [after, before] = [1e-5, -1e-5].map((loss) => parametersOf(polesWith(e, loss)[mode], sensors));
      return after.map((value, j) => (value - before[j]) / 2e-5);
    });
    expectClose(lossSensitivity(model, mode, sensors).transpose(), differences, 1e-5);
  }
});

test("an element may be a matrix, and a sensor a row of L", () => {
  const spring = [
    [1000, -1000],
    [-1000, 1000],
  ];
  const elements = chain.elements.map((element) => ({ ...element, stiffness: spring }));
  const other = structureFrom({ ...chain, elements, sensors: [1, [0, 0, 1, 0, 0], 5] }, CHANNELS);
  const { K, L } = structureFrom(chain, CHANNELS);
  expect(K.diag()).toEqual([2000, 2000, 2000, 2000, 1000]);
  expectClose([other.K, other.L], [K, L]);
});

test.each([
  [{ sensors: [1, 3] }, /lists 2 sensors, but the monitor has 3 outputs/],
  [{ sensors: [1, 3, 6] }, /sensor for "c" must be from 1 to 5/],
  [{ M: [1, 1, 0, 1, 1] }, /M is not positive definite/],
  [{ K: [1, 2] }, /K is 2×2, but must be 5×5/],
  [{ C: tabulate(5, 5, (i, j) => i + 2 * j).to2DArray() }, /C is not symmetric/],
  [{ elements: [{ name: "x", between: [2, 9], stiffness: 1 }] }, /"x" is between \[2,9\]/],
  [{ elements: [{ name: "x", stiffness: 1 }] }, /its two ends/],
  [{ elements: [{ name: "b", between: [0, 1], stiffness: 1 }] }, /"b" also names/],
])("a wrong structure is refused: %j", (change, message) => {
  expect(() => structureFrom({ ...chain, ...change }, CHANNELS)).toThrow(InputError);
  expect(() => structureFrom({ ...chain, ...change }, CHANNELS)).toThrow(message);
});

describe("the loss program", async () => {
  const solver = await loadSolver();
  const names = ["x", "y", "z"];

  test("keeps only significant losses, unshrunk, and never a gain or more than everything", () => {
    const sizes = [1000, 1000, 1000];
    const { loss, sd } = estimateLosses({ A: identity(3), b: [8, 1.5, -9], sizes }, names, solver);
    expectClose(loss, [0.008, 0, 0], 1e-4);
    expectClose(sd, [0.001, 0.001, 0.001], 0.01);
    expect(estimateLosses({ A: identity(3), b: [2000, 0, 0], sizes }, names, solver).loss[0]).toBeCloseTo(1, 4);
  });

  test("says so when two elements cannot be told apart", () => {
    const A = tabulate(2, 3, (i, e) => Number(i === (e === 2 ? 1 : 0)));
    const model = { A, b: [10, 0], sizes: [1000, 1000, 1000] };
    const { loss, sd } = estimateLosses(model, names, solver);
    expect(loss[0] + loss[1]).toBeCloseTo(0.01, 5);
    expect(Math.min(sd[0], sd[1])).toBeGreaterThan(0.1);
    expect(elementSuspects(model, names)[0]).toMatchObject({ name: "x", score: 100, alike: ["y"] });
  });
});
