import { type DesignOptions, designMonitor, evaluateMonitor } from "faultcone";
import { mean, median, rootMeanSquare, variance } from "../../src/stats/summary.js";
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

/** Each record's first rows, to design on, and the rest. */
async function* splitRecords() {
  for (const plant of PLANTS) {
    const path = `daisy/${plant.file}.dat`;
    const split = Math.floor(TRAINING_SHARE * (await read(path)).rows);
    yield {
      ...plant,
      healthy: await read(path, { rows: `1-${split}` }),
      rest: await read(path, { rows: `${split + 1}-` }),
    };
  }
}

/** The fault starts after `ONSET` rows of at most `TEST_ROWS`, and the last `SCORED_ROWS` are scored. */
const ONSET = 100;
const TEST_ROWS = 700;
const SCORED_ROWS = 150;

interface Sensor {
  centre: number;
  sd: number;
  last: number;
}

/** What a sensor reads, `progress` of the way from the onset to the end. */
export const SENSOR_FAULTS: Record<string, (value: number, progress: number, sensor: Sensor) => number> = {
  "bias of 1 sd": (value, _, { sd }) => value + sd,
  "drift to 2 sd": (value, progress, { sd }) => value + 2 * sd * progress,
  "half gain": (value, _, { centre }) => (value + centre) / 2,
  frozen: (_value, _, { last }) => last,
  dead: () => NaN,
};

/** Per record: its false alarms, and for each output and kind of fault the late rows in alarm and those that name it. */
export async function lastingFaults() {
  const records = [];
  for await (const { file, inputs, outputs, healthy, rest } of splitRecords()) {
    const monitor = await designMonitor(healthy, { inputs, outputs });
    const rows = Math.min(TEST_ROWS, rest.rows);
    const sensors = outputs.map((column) => {
      const name = `c${column}`;
      const [[before], [values]] = [columnsOf(healthy, [name]), columnsOf(rest, [name])];
      const sensor = { centre: mean(before), sd: Math.sqrt(variance(before)), last: values[ONSET - 1] };
      return Object.values(SENSOR_FAULTS).map((fault) => {
        const faulty = values.map((value, t) =>
          t < ONSET ? value : fault(value, (t - ONSET) / (rows - ONSET), sensor),
        );
        const columns = rest.columns.map((other) => (other === values ? faulty : other));
        const event = Float64Array.from(values, (_, t) => (t >= rows - SCORED_ROWS && t < rows ? 1 : NaN));
        const labelled = { ...rest, names: [...rest.names, "event"], columns: [...columns, event] };
        const [{ detection, suspects }] = evaluateMonitor(monitor, labelled, { labels: "event" }).events;
        return { detection, named: detection * (suspects.find((suspect) => suspect.name === name)?.share ?? 0) };
      });
    });
    records.push({ file, sensors, falseAlarms: share(monitor.run(rest).alarm) });
  }
  return records;
}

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
  for await (const { file, inputs, outputs, healthy, rest } of splitRecords()) {
    for (const name of outputs.map((column) => `c${column}`)) {
      const monitor = await designMonitor(healthy, { inputs, outputs, estimate: name, ...options });
      const bias = Math.sqrt(variance(columnsOf(healthy, [name])[0]));
      const columns = rest.columns.map((column, i) =>
        column.map((x, t) => (rest.names[i] === name && t >= quiet ? x + bias : x)),
      );
      const faulty = { ...rest, columns };
      const { estimates, suspect } = monitor.run(faulty);
      const { estimate, sd } = estimates[name];
      const rows = Array.from(estimate.keys()).filter((t) => t >= quiet && !Number.isNaN(estimate[t]));
      const baseline = fitPca(columnsOf(healthy, monitor.channels))(columnsOf(faulty, monitor.channels)).slice(quiet);
      channels.push({
        name: `${file} ${name}`,
        rmse: rootMeanSquare(rows.map((t) => estimate[t] / bias - 1)),
        errorBar: median(rows.map((t) => sd[t] / bias)),
        coverage: share(rows.map((t) => Math.abs(estimate[t] - bias) <= 1.96 * sd[t])),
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
