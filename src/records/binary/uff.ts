/** Makes one table from the time histories of a Universal File. */
import { InputError } from "../../core/errors.js";
import { brief, counted, listed } from "../../core/text.js";
import { damaged } from "../bytes.js";
import type { Reading, Table } from "../table.js";
import { type Column, columnsTable } from "./columns.js";
import { type Channel, readDatasets } from "./uff-datasets.js";

function describeTiming({ values, time }: Channel): string {
  const spacing =
    "step" in time
      ? `${brief(time.step, 6)} s apart from ${brief(time.start, 6)} s`
      : `from ${time[0]} s to ${time.at(-1)} s`;
  return `${counted(values.length, "sample")} ${spacing}`;
}

export function openUff(bytes: Uint8Array, { source, remarks, transpose }: Reading): Table {
  if (transpose)
    throw new InputError(`${source} is a UFF file, whose channels cannot be transposed. Leave out --transpose.`);
  let datasets: ReturnType<typeof readDatasets>;
  try {
    datasets = readDatasets(bytes);
  } catch (error) {
    throw damaged(source, error);
  }
  const { channels } = datasets;
  const others = listed([...new Set(datasets.others)]);
  if (channels.length === 0) {
    throw new InputError(
      `${source} holds ${others || "no dataset 58"}, not a time history. Export the time signals as dataset 58.`,
    );
  }
  if (others) remarks.warn(`${counted(datasets.others.length, "dataset")} left out, being no time history: ${others}.`);
  const timings = [...new Set(channels.map(describeTiming))];
  if (timings.length > 1) {
    throw new InputError(
      `${source}: its channels were not sampled together (${listed(timings, 3)}). Export each group to its own file.`,
    );
  }
  remarks.notes.push(`Universal File Format, with ${counted(channels.length, "time record")} (dataset 58).`);

  // The first kind of label that tells all the channels apart.
  const names = channels[0].labels
    .map((_, k) => channels.map(({ labels }) => labels[k]))
    .find((labels) => !labels.includes("") && new Set(labels).size === labels.length);
  const columns: Column[] = channels.map(({ values }, j) => ({
    heading: names?.[j] ?? "",
    data: values,
    offset: 0,
    stride: 1,
  }));
  const [{ time, values }] = channels;
  if (!("step" in time)) columns.push({ heading: "time", data: time, offset: 0, stride: 1 });
  const sampleRate = "step" in time && time.step > 0 && time.step < Infinity ? 1 / time.step : undefined;
  return columnsTable(columns, values.length, source, { units: channels.map(({ unit }) => unit), sampleRate });
}
