/** Monitors of the benchmark plants, faults that they see well, and how well two of those are named. */
import { designMonitor, designMonitorFromPlant, plantFrom } from "faultcone";
import { rootMeanSquare } from "../../src/stats/summary.js";
import { driven } from "./benchmark-plants.js";
import { randomPlant } from "./plants.js";

export const widePlant = (seed, outputs) => randomPlant({ seed, states: 4, inputs: 2, outputs, faults: 0 });

/** From the model, a fault is five times the promised size. From a log, it is its channel's healthy RMS. */
export async function monitorAndSizes(plant, source) {
  if (source === "model") {
    const monitor = await designMonitorFromPlant(plant);
    const { smallestFaults } = monitor.summary.figures;
    const sizes = smallestFaults.map(({ fault, size, lastingSize }) => [fault, 5 * Math.max(size, lastingSize)]);
    return { monitor, sizes: Object.fromEntries(sizes) };
  }
  const healthy = driven(plant, { seed: 99, samples: 3000 });
  const { inputs, D } = plantFrom(plant);
  const monitor = await designMonitor(healthy, { inputs, feedthrough: D.norm() > 0 });
  return {
    monitor,
    sizes: Object.fromEntries(healthy.names.map((name, c) => [name, rootMeanSquare(healthy.columns[c])])),
  };
}

/** Of the 400 rows from the last onset on: the shares that name every fault, a healthy channel, and one with no `alike`. */
export function namingOf(monitor, plant, faults, seed = 1) {
  const from = Math.max(...faults.map(({ start }) => start)) - 1;
  const { suspects, alike } = monitor.run(driven(plant, { seed, samples: from + 400, faults }));
  const rows = suspects.slice(from).map((cell) => cell.split(";").filter(Boolean));
  const share = (passes) => rows.filter(passes).length / rows.length;
  const isWrong = (names) => names.some((name) => !faults.some(({ fault }) => fault === name));
  return {
    all: share((names) => faults.every(({ fault }) => names.includes(fault))),
    wrong: share(isWrong),
    misleading: share((names, k) => isWrong(names) && !alike[from + k]),
  };
}
