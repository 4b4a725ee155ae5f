/** The demo's plant: a pump fills an upper tank, which drains through a lower one. */
import { Random } from "../stats/random.js";
import type { SimulatedFault } from "../systems/fault-signals.js";
import { plantFrom } from "../systems/plant.js";
import { simulate } from "../systems/simulate.js";

const SECONDS = 10;

const TANKS = {
  continuous: true,
  sampleTime: SECONDS,
  inputs: ["pump"],
  outputs: ["upper", "lower", "outflow"],
  A: [
    [-1 / 40, 0],
    [1 / 40, -1 / 60],
  ],
  B: [[0.025], [0]],
  C: [
    [1, 0],
    [0, 1],
    [0, 0.25],
  ],
  Q: 0.02,
  R: [
    [0.16, 0, 0],
    [0, 0.16, 0],
    [0, 0, 0.04],
  ],
};

const UNITS = ["-", "%", "cm", "cm", "l/min"];
/** The operating point about which the model holds. */
const LEVELS = [55, 60, 85, 21];
/** The pump moves by up to this many points from there. */
const PUMP_SWING = 10;
/** It moves on average once in this many samples. */
const PUMP_HOLD = 20;

export const DEMO_FAULT = { fault: "lower", size: 2.5, start: 401 };

function log(seed: number, samples: number, start: string, faults: SimulatedFault[]): string {
  const random = new Random(seed);
  let pump = 0;
  const input = Array.from({ length: samples }, () => {
    if (random.uniform() < 1 / PUMP_HOLD) pump = PUMP_SWING * (2 * random.uniform() - 1);
    return [pump];
  });
  const { names, columns } = simulate(plantFrom(TANKS), { input, seed, faults });
  const rows = input.map((_, k) => {
    const time = new Date(Date.parse(start) + 1000 * SECONDS * k).toISOString().slice(0, 19).replace("T", " ");
    return [time, ...columns.map((column, i) => (LEVELS[i] + column[k]).toFixed(2))];
  });
  return `${[["time", ...names], UNITS, ...rows].join("\n")}\n`;
}

/** A healthy shift and a faulty morning, as CSV. */
export function demoLogs(): { healthy: string; today: string } {
  return {
    healthy: log(1, 2880, "2025-03-03T06:00:00Z", []),
    today: log(2, 720, "2025-03-10T08:00:00Z", [DEMO_FAULT]),
  };
}
