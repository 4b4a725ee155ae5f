/** The papers' experiments, run as a user runs them. They take too long for `npm test`. */
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

const outputOf = (name, ...args) =>
  execFileSync(process.execPath, ["--import", "tsx", `problems/${name}.ts`, ...args], { encoding: "utf8" });

/** The numbers after a label, on the first line that has it. */
const figures = (output, label) =>
  output
    .split(label)[1]
    .split("\n")[0]
    .match(/\d[\d.]*(e\+\d+)?/g)
    .map(Number);

test("Dong's scalar experiment: only the robust statistic keeps its rate", () => {
  const output = outputOf("dong-scalar");
  expect(figures(output, "robust monitor above 10.8")[0]).toBeLessThan(0.5);
  expect(figures(output, "nominal monitor above 10.8")[0]).toBeGreaterThan(99);
});

test("Dong's VTOL experiment: the robust test classifies as well as in the paper", () => {
  const output = outputOf("dong-vtol");
  expect(figures(output, "robust, ours")[2]).toBeGreaterThan(97);
  expect(figures(output, "nominal, ours")[0]).toBeGreaterThan(200);
});

test("Wan's experiment: each algorithm has less bias than the one before", () => {
  for (const output of outputOf("wan-vtol").split("Sensor faults")) {
    const biases = ["Alg0 exact", "Alg3 online", "Alg2 offline", "Alg1 nominal"].map(
      (label) => figures(output, label)[0],
    );
    expect(biases).toEqual(biases.toSorted((a, b) => a - b));
  }
});

test("Ma's Table 1: the BMPM columns are within two points", () => {
  const [, ...rows] = outputOf("ma-satellite")
    .split("\n")
    .filter((line) => /^(false alarms|detection| {2}paper)/.test(line) || line.startsWith("Table"));
  const [alarms, paperAlarms, detected, paperDetected] = rows.map((row) => row.match(/[\d.]+/g)?.map(Number));
  for (const column of [1, 2]) {
    expect(Math.abs(alarms[column] - paperAlarms[column])).toBeLessThan(2);
    expect(Math.abs(detected[column] - paperDetected[column])).toBeLessThan(2);
  }
});

test("Törnqvist's curves: the alarm rates are those of theory", () => {
  const output = outputOf("tornqvist-dc-motor");
  const theory = figures(output, "theory, eq. (37)");
  for (const [i, rate] of figures(output, "sample 108").entries()) expect(Math.abs(rate - theory[i])).toBeLessThan(3);
});

test("the quadruple tank goes from its data sheet and a log to C", () => {
  const output = outputOf("quadruple-tank");
  expect(figures(output, "data sheet alone")[0]).toBeGreaterThan(90);
  expect(figures(output, "data sheet and log")[0]).toBeLessThan(2);
  expect(figures(output, "promised step found")[0]).toBeGreaterThanOrEqual(85);
  expect(figures(output, "rows on which C differs")[0]).toBe(0);
});

test("Basseville's chain: forces raise few alarms, and damage is found and placed", () => {
  const output = outputOf("basseville-chain", "20");
  expect(figures(output, "forces tripled")[0]).toBeLessThanOrEqual(10);
  expect(figures(output, "one spring 5% softer").slice(0, 3)).toEqual([100, 100, 100]);
  expect(Math.max(...figures(output, "healthy"), ...figures(output, "faster: alarms"))).toBeLessThanOrEqual(10);
  expect(Math.min(...figures(output, "one spring 10% softer"), ...figures(output, "sensor named"))).toBeGreaterThan(70);
});
