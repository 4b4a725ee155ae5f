/**
 * Johansson's quadruple tank, from its data sheet and a healthy log to C. The rig that is logged differs from the data
 * sheet as a real one would: worn pumps, other outflows, another operating point, and noise that nobody wrote down.
 * It needs a C compiler: `cc`, or the one that CC names.
 */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  designMonitor,
  designMonitorFromPlant,
  exportC,
  type SimulatedFault,
  type Simulation,
  simulate,
} from "faultcone";
import { quadrupleTank as dataSheet } from "./plants/quadruple-tank.js";

const TRIALS = 200;
const ONSET = 301;

const outflows = [1.04, 0.97, 1.05, 0.96];
const pumps = [0.95, 0.98];
const B = dataSheet.B.map((row) => row.map((entry, j) => entry * pumps[j]));
const A = dataSheet.A.map((row) => row.map((entry, j) => entry * outflows[j]));
const rig = { ...dataSheet, A, B, F: B, Q: 1e-3, R: 3e-4, u0: [3.15, 3.15], y0: [6.3, 6.5] };

/** The operator moves each pump every 20 s. */
function logged(samples: number, seed: number, faults: SimulatedFault[] = []): Simulation {
  const move = (k: number, pump: number): number => Math.sin(seed + (2 + pump) * Math.floor(k / 20) ** 2);
  const input = Array.from({ length: samples }, (_, k) => rig.u0.map((level, pump) => level + move(k, pump)));
  return simulate(rig, { input, seed, faults });
}

function percentAlarms(alarms: ArrayLike<number>): string {
  const decided = Array.from(alarms).filter((alarm) => !Number.isNaN(alarm));
  return `${((100 * decided.filter(Boolean).length) / decided.length).toFixed(1)}%`;
}

// 1. Fit the data sheet to 50 minutes of healthy running.
const monitor = await designMonitor(logged(3000, 1), { model: dataSheet });
for (const { label, text } of monitor.summary.facts) console.log(label.padEnd(17) + text);
for (const warning of monitor.summary.warnings) console.log(`Warning: ${warning}`);

// 2. Check its promises on new runs, beside a monitor that trusts the data sheet and is even told the noise.
const trusting = await designMonitorFromPlant({ ...dataSheet, F: B, Q: rig.Q, R: rig.R });
const healthy = logged(20_000, 2);
console.log(`\nFalse alarms, data sheet alone:   ${percentAlarms(trusting.run(healthy).alarm)}`);
console.log(`False alarms, data sheet and log: ${percentAlarms(monitor.run(healthy).alarm)}`);
const [{ fault, size, samples }] = monitor.summary.figures.smallestFaults as {
  fault: string;
  size: number;
  samples: number;
}[];
const step = [{ fault, size, start: ONSET }];
const found = Array.from(
  { length: TRIALS },
  (_, k) => monitor.run(logged(ONSET + samples - 1, 3 + k, step)).alarm.at(-1) ?? 0,
);
console.log(`On ${fault}, the promised step found: ${percentAlarms(found)}`);

// 3. Export it in single precision, and run the C on a record in which that step begins.
const [files, record] = [exportC(monitor, { name: "tank", float: true }), logged(600, 3, step)];
const rows = Array.from({ length: record.rows }, (_, k) => record.columns.map((column) => column[k]));
const folder = mkdtempSync(join(tmpdir(), "tank-"));
try {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  execFileSync(process.env.CC || "cc", ["-std=c99", "-O2", "tank.c", "tank-main.c", "-lm", "-o", "tank"], {
    cwd: folder,
  });
  const input = `${[record.names, ...rows].join("\n")}\n`;
  const [header, ...lines] = execFileSync(join(folder, "tank"), { input, encoding: "utf8" }).trim().split("\n");
  const inC = lines.map((line) => Number.parseInt(line.split(",")[header.split(",").indexOf("alarm")], 10));
  const differing = monitor.run(record).alarm.filter((alarm, k) => !Object.is(alarm, inC[k]));
  console.log(
    `\nWrote ${Object.keys(files).join(", ")}; rows on which C differs: ${differing.length} of ${record.rows}`,
  );
} finally {
  rmSync(folder, { recursive: true });
}
