import { readFileSync } from "node:fs";
import { designHorizonEstimator, designMonitor, plantFrom, simulate, tradeOffs } from "faultcone";
import { expect, test } from "vitest";
import { vtolFeedback as feedback, wanVtol } from "../../../problems/plants/vtol.js";
import { mean, median, rootMeanSquare, variance } from "../../../src/stats/summary.js";
import { dataPath, describeWithData } from "../../support/data.js";
import { randomPlant } from "./support.js";

const design = (record, options) =>
  designMonitor(record, { detector: "none", textbook: true, estimator: "offline", ...options });
const plant = randomPlant(5);
const healthy = simulate(plant, { excitation: 1, samples: 5000 });
const small = { inputs: "u1,u2", past: 5, horizon: 12 };

/** The errors of each fault's estimate, once the horizon has passed the onset. */
function errors(monitor, record) {
  const { estimates } = monitor.run(record);
  return monitor.faults.map((name) =>
    estimates[name].estimate.map((value, k) => value - record.faults[name][k - monitor.delay]).slice(50),
  );
}

const coverage = ({ estimate, sd }, truth) =>
  mean(estimate.map((value, k) => +(Math.abs(value - truth) <= 1.96 * sd[k])).slice(100));

test.each(["nominal", "offline", "online"])(
  "%s follows a sensor and an actuator at once, at one delay",
  async (estimator) => {
    const monitor = await design(healthy, { ...small, estimate: "y1,u2", estimator });
    expect(monitor.summary.figures).toMatchObject({ delay: 1, relativeDegrees: [0, 1] });
    // Quick faults, so that an estimate of the wrong sample would be off by 12 or more.
    const faults = [
      { fault: "y1", shape: "sine", size: 20, period: 5 },
      { fault: "u2", shape: "sine", size: 20, period: 7 },
    ];
    for (const series of errors(monitor, simulate(plant, { excitation: 1, samples: 300, seed: 2, faults }))) {
      expect(rootMeanSquare(series)).toBeLessThan(4);
    }
  },
);

test("the relative degree of a delayed actuator comes from the data", async () => {
  const A = [
    [0.5, 1, 0],
    [0, 0, 1],
    [0, 0, 0],
  ];
  const C = [
    [1, 0, 0],
    [2, 0, 0],
  ];
  const delayed = plantFrom({ A, B: [[0], [0], [1]], C, Q: 0.01, R: 0.01 });
  const record = simulate(delayed, { excitation: 1, samples: 3000 });
  const monitor = await design(record, { inputs: "u1", estimate: "u1", past: 6 });
  expect(monitor.delay).toBe(3);
  const faults = [{ fault: "u1", shape: "sine", size: 5, period: 4 }];
  expect(rootMeanSquare(errors(monitor, simulate(delayed, { samples: 300, seed: 2, faults }))[0])).toBeLessThan(0.5);
  await expect(design(record, { inputs: "u1", estimate: "u1", past: 6, horizon: 3 })).rejects.toThrow(/at least 4/);
});

test.each(["nominal", "online"])("%s works on a plant without inputs", async (estimator) => {
  const monitor = await design(simulate(plant, { samples: 5000 }), {
    outputs: "y1,y2,y3,y4",
    estimate: "y2",
    past: 4,
    estimator,
  });
  const record = simulate(plant, { samples: 400, seed: 2, faults: [{ fault: "y2", size: 10 }] });
  expect(rootMeanSquare(errors(monitor, record)[0])).toBeLessThan(1.5);
});

test("a γ out of range gets the feasible range, whose end can be typed back", async () => {
  for (const [option, flag, wrong] of [
    ["gammaF2", "--gamma-f2", 1e-12],
    ["gammaF2", "--gamma-f2", 1],
    ["gammaZ2", "--gamma-z2", 1e-12],
  ]) {
    const options = { ...small, estimate: "y1,y2" };
    const { name, message } = await design(healthy, { ...options, [option]: wrong }).catch((error) => error);
    expect([name, message.split(" ")[0]]).toEqual(["InputError", flag]);
    const least = Number(/feasible range is \[([^,]+),/.exec(message)[1]);
    const { figures } = (await design(healthy, { ...options, [option]: least })).summary;
    expect(least / figures[`${option}Min`]).toBeCloseTo(1, 5);
  }
});

test("where the paper's rule passes 1, the automatic γ_f² stays below it and says so", async () => {
  const short = simulate(wanVtol, { feedback, excitation: 1, samples: 90 });
  const { summary, gain } = await designHorizonEstimator(short, { inputs: "u1,u2", estimate: "y1,y2", past: 10 });
  expect(summary.warnings.join()).toMatch(/paper's rule gives/);
  expect(summary.figures.gammaF2).toBeLessThan(0.95);
  expect(Math.hypot(...gain.flat())).toBeGreaterThan(0.1);
});

test("what cannot be designed is named", async () => {
  await expect(design(healthy, { ...small, outputs: "y1", estimate: "y1,u1" })).rejects.toThrow(
    /1 output cannot tell 2/,
  );
  await expect(design(healthy, { ...small, past: 0, estimate: "u1" })).rejects.toThrow(/no path from "u1"/);
  await expect(designHorizonEstimator(healthy, small)).rejects.toThrow(/no fault to estimate/);
  await expect(designHorizonEstimator(healthy, { ...small, estimate: "y1", estimator: "online" })).rejects.toThrow(
    /no fixed gain/,
  );
  const idle = simulate({ ...plant, B: plant.B.clone().mul(0) }, { excitation: 1, samples: 1000 });
  expect((await design(idle, { ...small, estimate: "u1" })).summary.warnings.join()).toMatch(/no clear effect of "u1"/);
  expect((await design(healthy, { ...small, past: 0, estimate: "y1" })).summary.warnings.join()).toMatch(/is nominal/);
});

test("a design stops when it is aborted", async () => {
  const controller = new AbortController();
  const onProgress = ({ stage }) => stage.startsWith("Refining") && controller.abort();
  const designing = design(healthy, { ...small, estimate: "y1", signal: controller.signal, onProgress });
  await expect(designing).rejects.toMatchObject({ name: "AbortError" });
});

test.each(["offline", "online"])(
  "%s says what it recovers of a constant fault, and its bars cover the rest",
  async (estimator) => {
    const monitor = await design(healthy, { ...small, estimate: "y1", estimator, textbook: false, gammaF2: 0.9 });
    const { figures, warnings } = monitor.summary;
    const { y1 } = monitor.run(
      simulate(plant, { excitation: 1, samples: 1000, seed: 2, faults: [{ fault: "y1", size: 5 }] }),
    ).estimates;
    expect(figures.recovery[0]).toBeLessThan(0.1);
    expect(mean(y1.estimate.slice(100)) / 5).toBeCloseTo(figures.recovery[0], 1);
    expect(warnings.join()).toMatch(/constant fault of 1 on "y1" is estimated as about 0\.0/);
    expect(coverage(y1, 5)).toBeGreaterThan(0.95);
  },
);

test("the curves of tune fall in variance, and predict a simulated constant fault", async () => {
  const options = { ...small, estimate: "y1,y2", estimator: "offline", textbook: true };
  const curves = await tradeOffs(healthy, options);
  const [againstF, againstZ] = ["gammaF2", "gammaZ2"].map(
    (name) => curves.find(({ columns }) => columns[0] === name).rows,
  );
  for (let i = 1; i < againstF.length; i++) expect(againstF[i][2]).toBeLessThan(againstF[i - 1][2]);
  expect(againstZ.at(-1).slice(1)).toEqual(againstZ.at(-2).slice(1));
  const [gammaF2, bias, spread] = againstF.at(-4);
  const faults = ["y1", "y2"].map((fault) => ({ fault, size: 1 }));
  const found = errors(
    await design(healthy, { ...options, gammaF2 }),
    simulate(plant, { excitation: 1, samples: 20_000, seed: 2, faults }),
  );
  expect(Math.hypot(...found.map(mean)) / bias).toBeCloseTo(1, 1);
  expect((variance(found[0]) + variance(found[1])) / spread).toBeCloseTo(1, 1);
});

describeWithData("DaISy, with automatic settings", () => {
  test.each([
    ["winding", "1-5", "6-7"],
    ["dryer2", "2-4", "5-7"],
    ["glassfurnace", "2-4", "5-10"],
  ])(
    "a bias of one standard deviation on the first output of %s is estimated and covered",
    async (name, inputs, outputs) => {
      const lines = readFileSync(dataPath(`daisy/${name}.dat`), "utf8")
        .trim()
        .split("\n");
      const rows = lines.map((line) => line.trim().split(/\s+/).map(Number));
      const [cut, column] = [Math.floor(0.6 * rows.length), Number.parseInt(outputs, 10) - 1];
      const size = Math.sqrt(variance(rows.slice(0, cut).map((row) => row[column])));
      const monitor = await design(rows.slice(0, cut), {
        inputs,
        outputs,
        estimate: [column + 1],
        estimator: "online",
        textbook: false,
      });
      const faulty = rows.slice(cut).map((row) => row.map((value, j) => (j === column ? value + size : value)));
      const [found] = Object.values(monitor.run(faulty).estimates);
      expect(Math.abs(median(found.estimate.slice(100)) / size - 1)).toBeLessThan(0.6);
      expect(coverage(found, size)).toBeGreaterThan(0.85);
    },
  );
});
