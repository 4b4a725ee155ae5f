import { describe, expect, test } from "vitest";
import { dcMotor } from "../../problems/plants/dc-motor.js";
import { satellite } from "../../problems/plants/satellite.js";
import { InputError } from "../../src/core/errors.js";
import { congruence } from "../../src/linalg/products.js";
import { plantFrom, withFaults } from "../../src/systems/plant.js";
import { expectClose } from "../support/close.js";
import { referenceJson } from "../support/data.js";
import { randomPlant } from "../support/plants.js";

const motor = referenceJson("dc-motor.json");

describe("plantFrom", () => {
  test("fills in the defaults", () => {
    const plant = plantFrom({ A: 0.5, C: [1, 2], Q: 1, R: [1, 4] });
    expect([plant.inputs, plant.outputs, plant.faults]).toEqual([[], ["y1", "y2"], []]);
    expect([plant.C, plant.F, plant.R].map((M) => M.to2DArray())).toEqual([
      [[1], [2]],
      [[1]],
      [
        [1, 0],
        [0, 4],
      ],
    ]);
  });

  test("takes MAT-style scalars, vectors and empty matrices", () => {
    const loose = {
      ...motor,
      B: motor.B.flat(),
      C: [[1], [0]],
      D: 0,
      F: [],
      G: 0,
      R: motor.R[0][0],
      inputs: "voltage",
    };
    expect(plantFrom({ ...loose, continuous: [[0]] })).toEqual(plantFrom(motor));
  });

  test("leaves a plant as it is", () => {
    for (const plant of [dcMotor, randomPlant({ inputs: 0, faults: 0 })]) {
      expect(plantFrom(plant)).toEqual(plant);
      expect(plantFrom(JSON.parse(JSON.stringify(plant)))).toEqual(plant);
    }
  });

  test("accepts round-off asymmetry, and a singular covariance printed with six digits", () => {
    const Q = [
      [1.50631e-6, 7.06198e-6],
      [7.06199e-6, 3.31085e-5],
    ];
    expect(plantFrom({ ...motor, Q }).Q.isSymmetric()).toBe(true);
  });

  test.each([
    [
      {
        A: [
          [1, 0, 0],
          [0, 1, 0],
        ],
      },
      /A is 2×3, but must be square/,
    ],
    [{ B: [[1], [2], [3]] }, /B \(states × inputs\) is 3×1, but must be 2×1/],
    [
      {
        C: [
          [1, 0],
          [0, 1],
          [1, 1],
        ],
      },
      /G \(outputs × faults\)|R \(a row|outputs has 1 name/,
    ],
    [
      {
        Q: [
          [1, 2],
          [2, 1],
        ],
      },
      /Q .* is not positive semidefinite: it has the eigenvalue -1/,
    ],
    [
      {
        Q: [
          [1e-20, 2e-10],
          [2e-10, 1],
        ],
      },
      /Q .* is not positive semidefinite/,
    ],
    [
      {
        Q: [
          [1, 0.5],
          [0.2, 1],
        ],
      },
      /Q .* is not symmetric: row 1, column 2/,
    ],
    [{ R: -1 }, /R .* the variance in row 1 is -1/],
    [{ R: undefined }, /R is missing/],
    [
      {
        A: [
          [1, "x"],
          [0, 1],
        ],
      },
      /A .*row 1, column 2 is the text "x"/,
    ],
    [{ outputs: ["voltage"] }, /"voltage" is used twice/],
    [{ continuous: true }, /sampleTime is missing/],
    [{ continuous: "yes" }, /must be true or false/],
    [{ sample_time: 1 }, /Did you mean "sampleTime"/],
    [{ continous: true }, /Did you mean "continuous"/],
    [{ continuous: true, sampleTime: 1e6 }, /overflows/],
  ])("names what is wrong with %j", (change, message) => {
    expect(() => plantFrom({ ...motor, ...change }, "motor.json")).toThrow(InputError);
    expect(() => plantFrom({ ...motor, ...change }, "motor.json")).toThrow(message);
  });
});

describe("discretisation", () => {
  test.each([
    ["dc-motor.json", dcMotor],
    ["satellite.json", satellite],
  ])("the example plant equals %s", (name, plant) => {
    const expected = referenceJson(name);
    for (const key of "ABCER") expectClose(plant[key], expected[key], 1e-14);
    expectClose(congruence(plant.F, plant.Q), expected.Q, 1e-14);
  });

  test("is exact for a fast oscillator and for a stiff pair", () => {
    const common = { continuous: true, sampleTime: 1, B: [0, 1], C: [1, 0], Q: 1, R: 1 };
    const [c, s] = [Math.cos(50), Math.sin(50)];
    const oscillator = plantFrom({
      ...common,
      A: [
        [0, 50],
        [-50, 0],
      ],
    });
    expectClose(oscillator.A, [c, s, -s, c], 1e-12);
    expectClose(oscillator.B, [(1 - c) / 50, s / 50], 1e-12);
    const stiff = plantFrom({
      ...common,
      A: [
        [-1e9, 0],
        [0, -1e-3],
      ],
    });
    expectClose(stiff.A, [0, 0, 0, Math.exp(-1e-3)], 1e-14);
  });
});

test("withFaults takes named faults, actuators and sensors in the order given", () => {
  const plant = randomPlant();
  const { faults, E, G } = withFaults(plant, ["y2", "f1", "u1"]);
  expect(faults).toEqual(["y2", "f1", "u1"]);
  expect(E.transpose().to2DArray()).toEqual([[0, 0, 0], plant.E.getColumn(0), plant.B.getColumn(0)]);
  expect(G.transpose().to2DArray()).toEqual([[0, 1], plant.G.getColumn(0), plant.D.getColumn(0)]);
  expect(() => withFaults(dcMotor, ["torqe"])).toThrow(/Did you mean "torque"/);
});
