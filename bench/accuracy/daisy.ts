import { type DesignOptions, designMonitor } from "faultcone";
import { median, rootMeanSquare, variance } from "../../src/stats/summary.js";
import { columnsOf, read, share } from "./data.js";
import { fitPca } from "./pca.js";

const PLANTS = [
  { file: "CD_player_arm", inputs: "1-2", outputs: [3, 4] },
  { file: "dryer2", inputs: "2-4", outputs: [5, 6, 7] },
  { file: "evaporator", inputs: "1-3", outputs: [4, 5, 6] },
  { file: "glassfurnace", inputs: "2-4", outputs: [5, 6, 7, 8, 9, 10] },
  { file: "winding", inputs: "1-5", outputs: [6, 7] },
];
const TRAINING_SHARE = 0.6;

function commonest(names: readonly string[]): string | undefined {
  const votes = new Map<string, number>();
  for (const name of names) if (name) votes.set(name, (votes.get(name) ?? 0) + 1);
  return [...votes].sort((a, b) => b[1] - a[1])[0]?.[0];
}

/**
 * Designs on the first 60% of each record, and runs on the rest with one standard deviation added to one output,
 * after `quiet` healthy rows. Errors are in those standard deviations; the suspect is the one named most often.
 */
export async function daisy(quiet = 100, options: DesignOptions = {}) {
  const channels = [];
  for (const { file, inputs, outputs } of PLANTS) {
    const split = Math.floor(TRAINING_SHARE * (await read(`daisy/${file}.dat`)).rows);
    const healthy = await read(`daisy/${file}.dat`, { rows: `1-${split}` });
    const rest = await read(`daisy/${file}.dat`, { rows: `${split + 1}-` });
    for (const name of outputs.map((column) => `c${column}`)) {
      const monitor = await designMonitor(healthy, { inputs, outputs, estimate: name, ...options });
      const bias = Math.sqrt(variance(columnsOf(healthy, [name])[0]));
      const columns = rest.columns.map((column, i) =>
        column.map((x, t) => (rest.names[i] === name && t >= quiet ? x + bias : x)),
      );
      const faulty = { ...rest, columns };
      const { estimates, suspect, alarm } = monitor.run(faulty);
      const { estimate, sd } = estimates[name];
      const rows = Array.from(estimate.keys()).filter((t) => t >= quiet && !Number.isNaN(estimate[t]));
      const baseline = fitPca(columnsOf(healthy, monitor.channels))(columnsOf(faulty, monitor.channels)).slice(quiet);
      channels.push({
        name: `${file} ${name}`,
        rmse: rootMeanSquare(rows.map((t) => estimate[t] / bias - 1)),
        errorBar: median(rows.map((t) => sd[t] / bias)),
        coverage: share(rows.map((t) => Math.abs(estimate[t] - bias) <= 1.96 * sd[t])),
        detected: share(alarm.slice(quiet)),
        falseAlarms: share(monitor.run(rest).alarm),
        named: commonest(suspect.slice(quiet)) === name,
        pcaRmse: rootMeanSquare(baseline.map((row) => row.reconstruct(monitor.channels.indexOf(name)) / bias - 1)),
        pcaNamed: commonest(baseline.map((row) => (row.alarm ? monitor.channels[row.suspect] : ""))) === name,
      });
    }
  }
  return {
    channels,
    ours: {
      rmse: median(channels.map((channel) => channel.rmse)),
      leastCoverage: Math.min(...channels.map((channel) => channel.coverage)),
      named: share(channels.map((channel) => channel.named)),
    },
    pca: {
      rmse: median(channels.map((channel) => channel.pcaRmse)),
      named: share(channels.map((channel) => channel.pcaNamed)),
    },
  };
}
