import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { exportC } from "faultcone";
import { describe, expect } from "vitest";
import { scratch } from "../support/cli.js";

const compiler = process.env.CC || "cc";
const FLAGS = "-std=c99 -Wall -Wextra -Werror -pedantic -Wshadow -Wconversion -Wvla -O2".split(" ");

/** A suite that compiles C: skipped without a compiler, except in CI, where it must run. */
export const describeWithCompiler = describe.skipIf(spawnSync(compiler, ["--version"]).error && !process.env.CI);

/** Compiles and links the .c files among `files`. Returns a function that runs the program on some input. */
export function compile(files, flags = []) {
  const path = scratch();
  for (const [name, text] of Object.entries(files)) writeFileSync(path(name), text);
  const sources = Object.keys(files).filter((name) => name.endsWith(".c"));
  const options = { cwd: path(), encoding: "utf8", maxBuffer: 1 << 28 };
  const built = spawnSync(compiler, [...FLAGS, ...flags, ...sources, "-lm", "-o", "program"], options);
  if (built.status !== 0) throw new Error(`${compiler} failed: ${built.error ?? built.stderr}`);
  return (input = "") => spawnSync(path("program"), { ...options, input });
}

/** The code and constants of an export's step at -Os, as `size` counts them. */
export function flashBytes(files, flags = []) {
  const path = scratch();
  for (const [name, text] of Object.entries(files)) writeFileSync(path(name), text);
  const options = { cwd: path(), encoding: "utf8" };
  const built = spawnSync(compiler, [...FLAGS, "-Os", ...flags, "-c", "monitor.c"], options);
  if (built.status !== 0) throw new Error(`${compiler} failed: ${built.error ?? built.stderr}`);
  const [text, data] = spawnSync("size", ["monitor.o"], options).stdout.split("\n")[1].trim().split(/\s+/);
  return Number(text) + Number(data);
}

/** Runs the example program of a monitor, and returns what it writes. */
export function example(monitor) {
  const program = compile(exportC(monitor));
  return (input) => {
    const { status, stdout, stderr } = program(input);
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    return stdout;
  };
}

const quoted = (name) => `"${name.replaceAll('"', '""')}"`;

/** Named columns as CSV with a header. */
export function csvOf(columns) {
  const values = Object.values(columns);
  const rows = Array.from(values[0], (_, k) => values.map((column) => column[k]).join(","));
  return `${[Object.keys(columns).map(quoted).join(","), ...rows].join("\n")}\n`;
}

/** The cells of CSV results, still quoted, a list for each heading. */
export function cellsOf(csv) {
  const cell = /("(?:[^"]|"")*"|[^,\n]*)([,\n])/g;
  const rows = [[]];
  for (const [, text, end] of csv.matchAll(cell)) {
    rows.at(-1).push(text);
    if (end === "\n") rows.push([]);
  }
  return Object.fromEntries(rows[0].map((heading, j) => [heading, rows.slice(1, -1).map((row) => row[j])]));
}

export const numbersOf = (cells) => cells.map((cell) => (cell === "" ? NaN : Number(cell)));

/** The same entries are unknown, and each other one is within 1e-9 of its own size, or of its `floor` if larger. */
export function expectSameNumbers(actual, expected, floors = []) {
  expect(actual.map(Number.isNaN)).toEqual(Array.from(expected, Number.isNaN));
  const errors = actual.map(
    (value, k) => Math.abs(value - expected[k]) / Math.max(Math.abs(expected[k]), floors[k] ?? 0),
  );
  expect(actual).not.toContain(Infinity);
  expect(errors.reduce((most, error) => Math.max(most, error || 0), 0)).toBeLessThan(1e-9);
}
