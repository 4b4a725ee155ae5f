import { describe, expect, test } from "vitest";
import { dongVtol, vtolFeedback } from "../../problems/plants/vtol.js";
import { mean, variance } from "../../src/stats/summary.js";
import { simulate } from "../../src/systems/simulate.js";
import { expectClose } from "../support/close.js";

const lag = { A: 0.5, B: 1, C: 1, Q: 1, R: 1 };
const quiet = (options, plant = lag) => simulate(plant, { samples: 6, noise: "none", ...options });

test("follows the state equation from an initial state", () => {
  expectClose(quiet({ input: 1, initialState: [4] }).columns[1], [4, 3, 2.5, 2.25, 2.125, 2.0625]);
  expectClose(quiet({ samples: undefined, input: [[1], [0], [2], [0]] }).columns[1], [0, 1, 0.5, 2.25]);
});

test("a seed fixes the noise, whatever the faults", () => {
  const healthy = simulate(lag, { seed: 7, samples: 5 }).columns[1];
  const faulty = simulate(lag, { seed: 7, samples: 5, faults: [{ fault: "y1", size: 2 }] }).columns[1];
  expectClose(
    faulty,
    healthy.map((value) => value + 2),
  );
  expect(simulate(lag, { seed: 8, samples: 5 }).columns[1]).not.toEqual(healthy);
});

test.each([
  ["gaussian", 2.9, 3.1],
  ["uniform", 1.75, 1.85],
  ["heavy-tailed", 6, Infinity],
])("%s noise has the stated covariance and its own kurtosis", (noise, least, most) => {
  const plant = {
    A: 0,
    C: [1, 0],
    Q: 3,
    R: [
      [1, 1],
      [1, 4],
    ],
  };
  const [a, b] = simulate(plant, { samples: 100_000, noise }).columns;
  expectClose([variance(a), variance(b), mean(a.map((value, k) => value * b[k]))], [4, 4, 1], 0.04);
  const [alone] = simulate({ A: 0, C: 1, Q: 0, R: 1 }, { samples: 100_000, noise }).columns;
  const kurtosis = mean(alone.map((value) => value ** 4)) / variance(alone) ** 2;
  expect(kurtosis).toBeGreaterThan(least);
  expect(kurtosis).toBeLessThan(most);
});

describe("faults", () => {
  test.each([
    [{ size: 2, start: 2, end: 4 }, [0, 2, 2, 2, 0, 0]],
    [{ shape: "ramp", size: 0.5, start: 4 }, [0, 0, 0, 0.5, 1, 1.5]],
    [{ shape: "sine", size: 3, period: 4, start: 2 }, [0, 3, 0, -3, 0, 3]],
    [{ values: [7, 8], start: 3 }, [0, 0, 7, 8, 0, 0]],
    [{ values: (sample) => sample, start: 5 }, [0, 0, 0, 0, 5, 6]],
  ])("%j", (fault, expected) => {
    const record = quiet({ faults: [{ fault: "y1", ...fault }] });
    expectClose(record.columns[1], expected);
    expectClose(record.faults.y1, expected);
  });

  test("a stuck sensor keeps its last reading, then recovers", () => {
    const record = quiet({ input: 1, faults: [{ fault: "y1", shape: "stuck", start: 3, end: 4 }] });
    expectClose(record.columns[1], [0, 1, 1, 1, 1.875, 1.9375]);
    expectClose(record.faults.y1, [0, 0, -0.5, -0.75, 0, 0]);
  });

  test("a stuck actuator ignores the command that is logged", () => {
    const { columns } = quiet({ input: 1, faults: [{ fault: "u1", shape: "stuck", size: 0, start: 2 }] });
    expectClose(columns, [
      [1, 1, 1, 1, 1, 1],
      [0, 1, 0.5, 0.25, 0.125, 0.0625],
    ]);
  });
});

test("feedback holds at every sample, through D and through stuck channels", () => {
  const faults = [
    { fault: "y1", shape: "stuck", start: 5, end: 8 },
    { fault: "u1", shape: "stuck", size: 3, start: 12, end: 15 },
  ];
  const [u, y] = simulate({ ...lag, D: 2 }, { samples: 20, input: 1, feedback: -0.3, faults }).columns;
  expectClose(
    u,
    y.map((value) => 1 - 0.3 * value),
  );
});

test("the published feedback stabilises the VTOL, which drowns and then overflows without it", () => {
  const stable = simulate(dongVtol, { samples: 6000, feedback: vtolFeedback, excitation: 1 });
  expect(stable.warnings).toEqual([]);
  expect(Math.max(...stable.columns[3].map(Math.abs))).toBeLessThan(500);
  expect(simulate(dongVtol, { samples: 1000 }).warnings[0]).toMatch(/rounding drowns its noise/);
  expect(() => simulate(dongVtol, { samples: 6000 })).toThrow(/overflows at sample .* feedback/);
});

test.each([
  [{ input: [1, 2] }, /input has 2 values, but the plant has 1 input/],
  [{ input: [[1], [2]] }, /2 rows, too few for 6 samples/],
  [{ feedback: [[1, 2]] }, /feedback .* is 1×2, but must be 1×1/],
  [{ faults: [{ fault: "y1" }] }, /needs a size/],
  [{ faults: [{ fault: "y1", shape: "sine", size: 1 }] }, /needs a period/],
  [{ faults: [{ fault: "y1", size: 1, start: 9 }] }, /starts at sample 9, but the record has 6/],
  [{ faults: [{ fault: "y1", values: () => NaN }] }, /is NaN at sample 1/],
  [{ sample: 5 }, /Did you mean "samples"/],
])("refuses %j", (options, message) => {
  expect(() => quiet(options)).toThrow(message);
});
