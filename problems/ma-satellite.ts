/** Ma, Wan and Zhong, §5: Table 1, the constant-fault sweep of Fig. 1 and the ROC of Fig. 3,  on a satellite. */
import { type DesignOptions, designMonitorFromPlant, type Monitor, type SimulatedFault, simulate } from "faultcone";
import { satellite } from "./plants/satellite.js";

/** The paper's "parity order 6" is a window of 7 samples. */
const WINDOW = 7;
const SEEDS = 20;

const design = (options: DesignOptions): Promise<Monitor> =>
  designMonitorFromPlant(satellite, { window: WINDOW, textbook: true, ...options });
const record = (samples: number, seed: number, faults: SimulatedFault[] = []) =>
  simulate(satellite, { samples, seed, faults, processNoise: "uniform" });
const percentOf = (flags: ArrayLike<number>): number =>
  (100 * Array.from(flags).filter((flag) => flag === 1).length) / flags.length;
const line = (label: string, cells: (string | number)[]): void =>
  console.log(label.padEnd(20) + cells.map((c) => (typeof c === "number" ? c.toFixed(2) : c).padStart(15)).join(""));

const conventional = await design({ detector: "parity", falseAlarmRate: 0.05 });
const scalar = await design({ detector: "bmpm-scalar", alpha: 0.88 });
const vector = await design({ detector: "bmpm-vector", alpha: 0.88 });
const names = ["conventional", "BMPM-scalar", "BMPM-vector"];

/** Eq. (39). */
const varying: Required<Pick<SimulatedFault, "fault" | "start" | "end" | "values">>[] = [
  { fault: "wheel", start: 1000, end: 2000, values: (k) => Math.sin(k) + Math.sin(2 * k) },
  { fault: "wheel", start: 3000, end: 4000, values: (k) => Math.sin((2 * Math.PI * k) / 7) },
  { fault: "wheel", start: 5000, end: 6000, values: (k) => Math.sin((2 * Math.PI * k) / 7) + 0.1 },
];

function table1(): void {
  const records = Array.from({ length: SEEDS }, (_, seed) => record(7000, seed, varying));
  const isFaulty = (row: number): boolean => varying.some(({ start, end }) => row + 1 >= start && row + 1 <= end);
  const alarms = [conventional, scalar, vector].map((monitor) => records.map((data) => monitor.run(data).alarm));
  const rates = (faulty: boolean): number[] =>
    alarms.map((runs) =>
      percentOf(runs.flatMap((run) => [...run.filter((alarm, row) => alarm >= 0 && isFaulty(row) === faulty)])),
    );
  console.log(`Table 1: the time-varying fault, in %, over ${SEEDS} seeds`);
  line("", names);
  line("false alarms", rates(false));
  line("  paper", [4.85, 1.15, 4.2]);
  line("detection", rates(true));
  line("  paper", [14.65, 55.04, 99.5]);
  line(
    "threshold",
    [conventional, scalar, vector].map(({ summary }) => Number(summary.figures.threshold).toPrecision(4)),
  );
  line("  paper", ["0.0028", "2.703", "2.703"]);
}

async function constantFaultSweep(): Promise<void> {
  const atFivePercent = await design({ detector: "bmpm-scalar", alpha: 0.8 });
  const { smallestFaults } = atFivePercent.summary.figures as { smallestFaults: { lastingSize: number }[] };
  // Worst-case detection is 90% where the residual's mean is κ + 3, with κ = 2; eq. (26) gives the rest.
  const margin = (size: number): number => Math.max(0, (5 * Math.abs(size)) / smallestFaults[0].lastingSize - 2);
  console.log("\nFig. 1: detection of a constant fault, in %, with α = 0.8");
  console.log("The paper: about 5% at zero, and the conventional design far behind below 1.3.");
  line("fault", [...names.slice(0, 2), "its worst case"]);
  for (const [seed, size] of [-1.6, -1.2, -0.8, -0.4, -0.2, -0.1, 0, 0.1, 0.2, 0.4, 0.8, 1.2, 1.6].entries()) {
    const data = record(3000 * WINDOW, seed, [{ fault: "wheel", size }]);
    const rates = [conventional, atFivePercent].map((monitor) => percentOf(monitor.run(data).alarm.slice(2 * WINDOW)));
    line(size.toFixed(1), [...rates, (100 * margin(size) ** 2) / (1 + margin(size) ** 2)]);
  }
}

async function roc(): Promise<void> {
  const profile = [0.78, 0.97, 0.43, -0.43, -0.97, -0.78, 0];
  const repeated = { fault: "wheel", values: (k: number) => profile[(k - 1) % WINDOW] };
  const [healthy, faulty] = [record(2000 * WINDOW, 1), record(2000 * WINDOW, 2, [repeated])];
  // Over one fixed window there is nothing to average, and each window that holds the whole profile is one trial.
  const monitors = [await design({ detector: "parity", rmsWindow: 1 }), scalar, vector];
  const trials = monitors.map((monitor) =>
    [healthy, faulty].map((data) => monitor.run(data).statistic.filter((_, row) => (row + 1) % WINDOW === 0)),
  );
  console.log("\nFig. 3: detection of one period of a sine against false alarms, in %");
  console.log("The paper: the vector design is best, and the scalar one poor.");
  line("false alarms", names);
  for (const rate of [1, 2, 5, 10, 20, 50, 80]) {
    const detected = trials.map(([quiet, loud]) => {
      const threshold = quiet.toSorted()[Math.floor(quiet.length * (1 - rate / 100))];
      return percentOf(loud.map((statistic) => Number(statistic > threshold)));
    });
    line(String(rate), detected);
  }
}

table1();
await constantFaultSweep();
await roc();
