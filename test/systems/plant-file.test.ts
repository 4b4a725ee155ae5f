/** Operating points, delays and transfer functions. */
import { designMonitorFromPlant, plantFrom, simulate, slidingGlr, tradeOffsFromPlant } from "faultcone";
import { readPlant } from "faultcone/node";
import { describe, expect, test } from "vitest";
import { cellsOf, csvOf, describeWithCompiler, example, expectSameNumbers, numbersOf } from "../codegen/compile.js";
import { fixturePath } from "../records/support.js";
import { faultcone } from "../support/cli.js";
import { expectClose } from "../support/close.js";
import { alarmRate, randomPlant, rowsOf } from "../support/plants.js";
import { columnsOf } from "../support/records.js";

const quiet = { Q: 0, R: 1 };
const timed = { ...quiet, continuous: true, sampleTime: 0.5 };
/** The outputs' answer to a unit step on the inputs that `input` marks. */
const stepResponse = (model, input = 1) =>
  simulate(model, { samples: 20, input, noise: "none" }).columns.slice([input].flat().length);
const sampled = (curve, delay = 0) => Array.from({ length: 20 }, (_, k) => (k / 2 >= delay ? curve(k / 2 - delay) : 0));

describe("delays", () => {
  test.each([0.2, 0.5, 1.5, 1.85])("%s s shifts a continuous step response by just that", (inputDelay) => {
    const [y] = stepResponse({ ...timed, A: -1, B: 1, C: 1, D: 0.3, inputDelay });
    expectClose(
      y,
      sampled((t) => 1.3 - Math.exp(-t), inputDelay),
      1e-12,
    );
  });

  test("in discrete time each input has its own, and so has a fault of its actuator", () => {
    const plant = randomPlant({ inputs: 2 });
    const options = { samples: 30, noise: "none", initialState: [1, 2, 3] };
    const input = Array.from({ length: 30 }, (_, k) => [Math.sin(k), Math.cos(k * k)]);
    const late = input.map(([, second], k) => [input[k - 3]?.[0] ?? 0, second]);
    const found = simulate(
      { ...plant, inputDelay: [3, 0] },
      { ...options, input, faults: [{ fault: "u1", size: 1, start: 5 }] },
    );
    const expected = simulate(plant, { ...options, input: late, faults: [{ fault: "u1", size: 1, start: 8 }] });
    expectClose(found.columns.slice(2), expected.columns.slice(2));
  });
});

describe("transfer functions", () => {
  test("give the step responses of the tables", () => {
    const model = {
      ...timed,
      num: [
        [[2], [1, 3]],
        [0, [4]],
      ],
      den: [
        [
          [5, 1],
          [1, 1],
        ],
        [1, [1, 0, 4]],
      ],
      inputDelay: [0.7, 0],
    };
    expectClose(stepResponse(model, [1, 0]), [sampled((t) => 2 - 2 * Math.exp(-t / 5), 0.7), sampled(() => 0)]);
    expectClose(stepResponse(model, [0, 1]), [
      sampled((t) => 3 - 2 * Math.exp(-t)),
      sampled((t) => 1 - Math.cos(2 * t)),
    ]);
    expectClose(stepResponse({ ...quiet, num: 1, den: [1, -0.5] })[0].slice(0, 4), [0, 1, 1.5, 1.75]);
    expectClose(stepResponse({ ...quiet, num: 3, den: 2 })[0].slice(0, 2), [1.5, 1.5]);
  });

  test.each([1, 1e9])("share an integrator's state, with a gain of %s", async (gain) => {
    const model = {
      ...timed,
      Q: gain ** -2,
      num: [[[gain], [gain, 2 * gain]]],
      den: [
        [
          [1, 0],
          [1, 1, 0],
        ],
      ],
    };
    expect(plantFrom(model).A.rows).toBe(2);
    expectClose(
      stepResponse(model, [0, 1])[0],
      sampled((t) => gain * (2 * t - 1 + Math.exp(-t))),
    );
    expect((await designMonitorFromPlant(model)).summary.figures.detector).toBe("smoothed-glr");
  });

  test("keep poles that are 10⁷ apart", () => {
    const [y] = stepResponse({ ...timed, num: 1, den: [1e-3, 100 + 1e-5, 1] });
    expectClose(
      y,
      sampled((t) => 1 - Math.exp(-t / 100)),
      1e-4,
    );
  });
});

describe("an operating point", () => {
  const plant = randomPlant({ faults: 0 });
  const moved = { ...plant, u0: 3, y0: [600, -20] };
  const options = {
    samples: 400,
    excitation: 1,
    feedback: [0.01, 0.02],
    faults: [{ fault: "y1", size: 9, start: 300 }],
  };

  test("shifts a record, and no result", async () => {
    const [plain, shifted] = [plant, moved].map((model) => simulate(model, options));
    expectClose(
      shifted.columns,
      plain.columns.map((column, c) => column.map((x) => x + [3, 600, -20][c])),
    );
    const results = async (model, record) => {
      const { statistic, estimates } = (await designMonitorFromPlant(model, { estimate: "y1" })).run(record);
      const sliding = await slidingGlr(model, rowsOf(record).slice(0, 12), { window: 6 });
      const [curve] = await tradeOffsFromPlant(model, { estimate: "y1", estimator: "nominal", horizon: 4 });
      return [statistic.slice(100), estimates.y1.estimate.slice(100), sliding.map((one) => one.statistic), curve.rows];
    };
    expectClose(await results(moved, shifted), await results(plant, plain), 1e-8);
  });

  test("a sensor sticks at the value that is logged", () => {
    expect(simulate(moved, { faults: [{ fault: "y1", shape: "stuck", size: 590 }] }).columns[1][5]).toBe(590);
  });

  describeWithCompiler("in C", () => {
    test("is honoured, with a delay", async () => {
      const model = { ...moved, inputDelay: 2 };
      const [monitor, columns] = [await designMonitorFromPlant(model), columnsOf(simulate(model, options))];
      const cells = cellsOf(example(monitor)(csvOf(columns)));
      expectSameNumbers(numbersOf(cells.statistic), monitor.run(columns).statistic);
      expect(alarmRate(numbersOf(cells.alarm).slice(0, 299))).toBeLessThan(0.1);
    });
  });
});

test("a field that is passed over is named wherever the plant is used", async () => {
  const plant = plantFrom({ ...quiet, A: 0.5, C: 1, name: "rig", outputDelay: 2 }, "rig.json");
  const named = [expect.stringContaining('rig.json: passed over "name", "outputDelay"')];
  expect(plantFrom(JSON.parse(JSON.stringify(plant)))).toEqual(plant);
  expect(simulate(plant).warnings).toEqual(named);
  expect((await designMonitorFromPlant(plant)).summary.warnings).toEqual(named);
  expect((await tradeOffsFromPlant(plant))[0].warnings).toEqual(named);
});

test("a MAT-file may hold all of it, and leave the noise to a log", async () => {
  const path = fixturePath("transfer.mat");
  const plant = await readPlant(path);
  expect(() => simulate(plant)).toThrow(/transfer.mat: Q is missing.*healthy log/);
  const [, y] = simulate({ ...plant, Q: 1, R: 1 }, { input: 4, samples: 5, noise: "none" }).columns;
  expectClose(y[4], 42 - 2 * Math.exp(-2.5 / 5));
  const { stdout, stderr } = await faultcone(["inspect", path]);
  expect(stdout).toMatch(/3 states, 2 of them for delays[\s\S]*u1 = 3, y1 = 40[\s\S]*u1 by 1.5[\s\S]*no Q or R/);
  expect(stderr).toContain('passed over "g"');
});

test.each([
  [{ inputDelay: 1.5 }, /inputDelay holds 1.5.*whole samples/],
  [{ inputDelay: -1 }, /0 or more/],
  [{ inputDelay: 1e6 }, /limit is 500/],
  [{ InputDelay: 1 }, /Did you mean "inputDelay"/],
  [{ u0: [1, 2] }, /u0 has 2 values, but the plant has 1 input/],
  [{ num: [1, 0, 0] }, /output 1, input 1: num has degree 2/],
  [{ num: [1, "s"] }, /num, output 1, input 1 is \[1,"s"\]/],
  [{ num: [[[1], [2]], [[1]]] }, /1 polynomial in row 2/],
  [
    {
      den: [
        [1, 2],
        [1, 3],
      ],
    },
    /den has 2×1/,
  ],
  [{ den: 0 }, /den is zero/],
  [{ den: undefined }, /den is missing/],
  [{ E: 1 }, /E cannot stand beside num and den/],
])("%j is refused", (change, message) => {
  expect(() => plantFrom({ ...quiet, num: 1, den: [1, -0.5], ...change }, "rig.json")).toThrow(message);
});
