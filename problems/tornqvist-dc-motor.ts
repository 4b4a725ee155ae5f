/**
 * Törnqvist and Gustafsson (2006), §5 and Fig. 5: the alarm rate over time of four GLR tests on a DC motor, whose
 * torque is disturbed from sample 101. The paper shows curves without figures, so theory is printed beside ours.
 */
import { designMonitorFromPlant, simulate } from "faultcone";
import { DEGREE, dcMotor } from "./plants/dc-motor.js";

const [RUNS, SAMPLES, ONSET, WINDOW] = [2000, 200, 101, 8];
const size = 2 * DEGREE;

const tests = [
  { label: "parity A", detector: "glr" },
  { label: "smoothed A", detector: "smoothed-glr" },
  { label: "parity B", detector: "glr", basis: 1 },
  { label: "smoothed B", detector: "smoothed-glr", basis: 1 },
] as const;

const monitors = await Promise.all(
  tests.map(({ label: _, ...method }) =>
    designMonitorFromPlant(dcMotor, { ...method, window: WINDOW, referenceFault: size, textbook: true }),
  ),
);

const alarmRates = monitors.map(() => new Float64Array(SAMPLES));
for (let seed = 1; seed <= RUNS; seed++) {
  const faults = [{ fault: "torque", size, start: ONSET }];
  const record = simulate(dcMotor, { samples: SAMPLES, input: 1, seed, faults });
  for (const [i, monitor] of monitors.entries()) {
    for (const [row, alarm] of monitor.run(record).alarm.entries()) alarmRates[i][row] += (100 * alarm) / RUNS;
  }
}

const line = (label: string, cells: (string | number)[]): void =>
  console.log(label.padEnd(30) + cells.map((c) => (typeof c === "number" ? c.toFixed(1) : c).padStart(12)).join(""));
const averaged = (first: number, last: number): number[] =>
  alarmRates.map((rates) => rates.subarray(first - 1, last).reduce((a, b) => a + b) / (last - first + 1));
const figures = monitors.map(
  ({ summary }) => summary.figures as { degreesOfFreedom: number; referenceFaults: { detectionRate: number }[] },
);

console.log(`Alarm rate in %, over ${RUNS} runs. A: any fault profile. B: a constant.\n`);
line(
  "",
  tests.map(({ label }) => label),
);
line(
  "degrees of freedom",
  figures.map(({ degreesOfFreedom }) => String(degreesOfFreedom)),
);
line("  paper", ["6", "7", "1", "1"]);
line("healthy, samples 8-100", averaged(WINDOW, ONSET - 1));
line("  paper", [1, 1, 1, 1]);
for (let sample = ONSET + 1; sample <= ONSET + 15; sample += 2) {
  line(`sample ${sample}`, averaged(sample, sample));
  if (sample !== ONSET + WINDOW - 1) continue;
  line(
    "  theory, eq. (37)",
    figures.map(({ referenceFaults }) => 100 * referenceFaults[0].detectionRate),
  );
}
line("samples 130-200", averaged(130, SAMPLES));
