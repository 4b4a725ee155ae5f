import { designMonitorFromPlant, simulate, tradeOffsFromPlant } from "faultcone";
import { describe, expect, test } from "vitest";
import { dcMotor } from "../../../problems/plants/dc-motor.js";
import { vtolFeedback, wanVtol } from "../../../problems/plants/vtol.js";
import { expectClose } from "../../support/close.js";
import { referenceJson } from "../../support/data.js";
import { alarmRate, randomPlant, rowsOf } from "../../support/plants.js";

const flight = (options) => simulate(wanVtol, { feedback: vtolFeedback, excitation: 1, ...options });

test.each(["parity", "glr", "smoothed-glr"])("%s detects its smallest fault 90% of the time", async (detector) => {
  const monitor = await designMonitorFromPlant(wanVtol, { detector, watch: "u1,y1" });
  const { size, samples, lastingSize } = monitor.summary.figures.smallestFaults[1];
  const trials = Array.from({ length: 1000 }, (_, seed) =>
    monitor.run(flight({ seed, samples: 40 + samples, faults: [{ fault: "y1", size, start: 41 }] })).alarm.at(-1),
  );
  expectClose(alarmRate(trials), 0.9, 0.035);
  const lasting = flight({ samples: 15_000, faults: [{ fault: "y1", size: lastingSize, start: 41 }] });
  expectClose(alarmRate(monitor.run(lasting).alarm.slice(100)), 0.9, 0.035);
});

describe("suspects", () => {
  test.each(["parity", "glr", "smoothed-glr", "bmpm-scalar"])("%s names each actuator and sensor", async (detector) => {
    const monitor = await designMonitorFromPlant(wanVtol, { detector });
    for (const { fault, lastingSize } of monitor.summary.figures.smallestFaults) {
      const faults = [{ fault, size: 3 * lastingSize, start: 51 }];
      const named = monitor
        .run(flight({ samples: 300, faults }))
        .suspect.slice(50)
        .filter(Boolean);
      expect(named.length).toBeGreaterThan(230);
      expect(named.filter((name) => name === fault).length / named.length).toBeGreaterThan(0.9);
    }
  });

  test("a step is given its size, and a sine is named too", async () => {
    const monitor = await designMonitorFromPlant(wanVtol);
    const likeliest = (fault) => {
      monitor.reset();
      for (const row of rowsOf(flight({ samples: 55, faults: [{ start: 51, ...fault }] }))) monitor.step(row);
      return monitor.suspects()[0];
    };
    expect(likeliest({ fault: "y3", size: -40 })).toMatchObject({
      name: "y3",
      alike: [],
      size: expect.closeTo(-40, -0.5),
    });
    expect(likeliest({ fault: "u2", shape: "sine", size: 20, period: 3 })).toMatchObject({
      name: "u2",
      size: undefined,
    });
  });
});

test("the summary names what is unseen, fleeting or alike", async () => {
  const hidden = { ...referenceJson("dc-motor.json"), faults: ["torque", "ghost"], G: 0 };
  hidden.E = hidden.E.map((row) => [...row, 0]);
  const { summary } = await designMonitorFromPlant(hidden, { watch: "torque,ghost,voltage,angle" });
  expect(summary.figures.unseenFaults).toEqual(["ghost"]);
  expect(summary.warnings).toEqual([expect.stringContaining("ghost")]);
  // The motor integrates, so a constant offset of its angle sensor is just another starting angle.
  expect(summary.figures.smallestFaults.at(-1)).toMatchObject({ fault: "angle", lastingSize: null });
  expect(summary.figures.confusableFaults).toEqual([{ faults: ["torque", "voltage"], when: "always" }]);
});

test.each(["auto", "parity", "bmpm-vector"])("%s decouples a disturbance exactly", async (detector) => {
  const plant = randomPlant({ outputs: 3, faults: 2 });
  const monitor = await designMonitorFromPlant(plant, { detector, disturbances: "f2" });
  const run = (faults) => monitor.run(simulate(plant, { samples: 100, faults }));
  const wild = { fault: "f2", values: (k) => 1e4 * Math.sin(k * k) };
  expectClose(run([wild]).statistic.slice(30), run([]).statistic.slice(30), 1e-7);
  const size = 2 * monitor.summary.figures.smallestFaults[0].lastingSize;
  expect(run([wild, { fault: "f1", size }]).suspect.at(-1)).toBe("f1");
});

test("the automatic window grows for a plant that is sampled fast", async () => {
  const lag = (sampleTime) => ({ continuous: true, sampleTime, A: -1, C: 1, E: 1, Q: 1e-4 * sampleTime, R: 1 });
  const windows = [];
  for (const time of [5, 0.02]) windows.push((await designMonitorFromPlant(lag(time))).summary.figures.window);
  expect(windows[1]).toBeGreaterThanOrEqual(4 * windows[0]);
});

test("a ROC curve passes through the reference's detection probability", async () => {
  const options = { detector: "smoothed-glr", window: 8, referenceFault: Math.PI / 90 };
  const [{ columns, rows }] = await tradeOffsFromPlant(dcMotor, options);
  const { detectionProbability, threshold } = referenceJson("dc-motor.expected.json")["smoothed-glr"];
  expect(columns).toEqual(["falseAlarmRate", "detectionRate", "threshold"]);
  expectClose(
    rows.find(([rate]) => rate === 0.01),
    [0.01, detectionProbability, threshold],
  );
});

test("BMPM's curves put the Gaussian rates inside the worst-case ones, for each fault", async () => {
  const curves = await tradeOffsFromPlant(wanVtol, { detector: "bmpm-vector", window: 4 });
  expect(curves).toHaveLength(6);
  for (const [bound, worst, , gaussianFalse, gaussianDetection] of curves.flatMap(({ rows }) => rows)) {
    expect(gaussianFalse).toBeLessThan(bound);
    expect(gaussianDetection).toBeGreaterThanOrEqual(worst);
  }
});

test("an option that the method does not use is pointed out", async () => {
  const { summary } = await designMonitorFromPlant(dcMotor, { detector: "glr", alpha: 0.9 });
  expect(summary.warnings).toEqual([expect.stringMatching(/alpha has no effect on the glr detector/)]);
});

test.each([
  [{ detector: "glr", window: 2 }, /nothing is left to test. Use a longer window/],
  [{ detector: "varx" }, /not designed from a plant|healthy/],
  [{ disturbances: "voltage" }, /more sensors than disturbances/],
  [{ detector: "smoothed-glr", disturbances: "voltage" }, /cannot decouple/],
  [{ watch: "torque", disturbances: "torque" }, /both watched and a disturbance/],
  [{ watch: "torqe" }, /Did you mean "torque"/],
  [{ window: 8, basis: 9 }, /basis is 9/],
  [{ detector: "glr", watch: "angle", basis: 1 }, /larger basis/],
  [{ detector: "bmpm-scalar", watch: "angle", referenceFault: 1 }, /leaves no trace/],
  [{ referenceFault: [{ fault: "angle", size: 1 }] }, /"angle" is not watched/],
  [{ window: 4, referenceFault: [{ size: [1, 2, 3, 4, 5] }] }, /5 values, but the window has 4/],
])("refuses %j", async (options, message) => {
  await expect(designMonitorFromPlant(dcMotor, options)).rejects.toThrow(message);
});

test("a filter that is slow to settle is pointed out", async () => {
  const { summary } = await designMonitorFromPlant({ A: 1, C: 1, E: 1, Q: 1e-8, R: 1 }, { window: 16 });
  expect(summary.warnings).toEqual([expect.stringMatching(/needs \d{4} samples to settle/)]);
});
