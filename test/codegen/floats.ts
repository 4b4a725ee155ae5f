import { readFileSync } from "node:fs";
import { exportC, loadMonitor } from "faultcone";
import { expect } from "vitest";
import { cellsOf, compile, csvOf, numbersOf } from "./compile.js";

export const stored = (name) =>
  loadMonitor(readFileSync(new URL(`../fixtures/stored/1/${name}.monitor.json`, import.meta.url), "utf8"));

/** The compiled example's cells, after holding its numbers to what the export promises on the rows that it trusts. */
export function expectPromiseKept(monitor, options, ...records) {
  const program = compile(exportC(monitor, { float: true, ...options }), ["-O0"]);
  return records.map((columns) => {
    const cells = cellsOf(program(csvOf(columns)).stdout);
    const { statistic, threshold, estimates } = monitor.run(columns);
    const worst = (errors) =>
      Math.max(...errors.filter((error, k) => cells.imprecise[k] === "0" && !Number.isNaN(error)));
    const root = (value) => Math.sqrt(value / threshold);
    expect(numbersOf(cells.statistic).map(Number.isNaN)).toEqual(Array.from(statistic, Number.isNaN));
    expect(
      worst(numbersOf(cells.statistic).map((value, k) => Math.abs(root(value) - root(statistic[k])))),
    ).toBeLessThan(0.005);
    for (const [name, { estimate, sd }] of Object.entries(estimates)) {
      expect(
        worst(numbersOf(cells[`${name}_estimate`]).map((value, k) => Math.abs(value - estimate[k]) / sd[k])),
      ).toBeLessThan(0.05);
    }
    expect(cells.imprecise.filter((cell) => cell === "0").length).toBeGreaterThan(100);
    return cells;
  });
}
