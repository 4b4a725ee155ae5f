import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { designMonitor, recordFrom } from "faultcone";
import { onTestFinished } from "vitest";
import { Random } from "../../src/stats/random.js";
import { bin, scratch } from "../support/cli.js";

/** Rows of time, valve, level and flow at 10 Hz, from a first-order tank. `bias(k)` is added to the level's sensor. */
export function tankRows(count, seed, bias = (_) => 0) {
  const random = new Random(seed);
  let level = 0;
  return Array.from({ length: count }, (_, k) => {
    const valve = random.normal();
    const row = [k / 10, valve, level + bias(k) + 0.05 * random.normal(), 0.5 * level + 0.05 * random.normal()];
    level = 0.8 * level + valve + 0.02 * random.normal();
    return row;
  });
}

export const HEADER = "time,valve,level,flow\n";
export const linesOf = (rows) => rows.map((row) => `${row}\n`).join("");

export function tankMonitor(options = {}, level = "level") {
  const rows = tankRows(1500, 1);
  const columns = Object.fromEntries(["valve", level, "flow"].map((name, j) => [name, rows.map((row) => row[j + 1])]));
  const settings = {
    inputs: "valve",
    estimate: [level],
    past: 3,
    window: 5,
    horizon: 8,
    falseAlarmRate: 1e-4,
    ...options,
  };
  return designMonitor(recordFrom(columns, { sampleRate: 10 }), settings);
}

/** A scratch folder with monitor.json and these other files. */
export function folderWith(monitor, files = {}) {
  const path = scratch();
  for (const [name, content] of Object.entries({ "monitor.json": JSON.stringify(monitor), ...files }))
    writeFileSync(path(name), content);
  return path;
}

export async function until(condition) {
  while (!condition()) await setTimeout(10);
}

/** A process that is left running, with what it has said so far. It is ended with the test. */
export function started(command, args, options = {}) {
  const child = spawn(command, args, options);
  const said = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (said[name] += text));
  child.stdin.on("error", () => {});
  const status = once(child, "close").then(([code, signal]) => code ?? signal);
  onTestFinished(() => void child.kill("SIGKILL"));
  const lines = (count) => until(() => said.stdout.split("\n").length > count || child.exitCode !== null);
  return { child, said, status, lines };
}

export const startRun = (path, ...args) =>
  started(process.execPath, [bin, "run", "monitor.json", ...args], { cwd: path() });
