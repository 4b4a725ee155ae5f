import { InputError } from "../../core/errors.js";
import { checkOutputs } from "../../node/atomic.js";
import { isClosedPipe } from "../../node/failure.js";
import { readPlant, readRecord } from "../../node/index.js";
import { pickChannels } from "../../records/select.js";
import { csvCell } from "../../records/text/writer.js";
import type { SimulatedFault } from "../../systems/fault-signals.js";
import type { Plant } from "../../systems/plant.js";
import { type Simulation, type SimulationOptions, simulate } from "../../systems/simulate.js";
import { openOutput } from "../run/output.js";
import { warn } from "../terminal.js";

/** Numbers in one write. */
const CHUNK = 50_000;

interface SimulateFlags extends Omit<SimulationOptions, "faults"> {
  model: string;
  output?: string;
  inputRecord?: string;
  fault?: SimulatedFault[];
  truth?: boolean;
}

async function readInputs(path: string, plant: Plant): Promise<number[][]> {
  const record = await readRecord(path);
  warn(...record.warnings);
  const { columns } = pickChannels(record, plant.inputs);
  for (const [i, column] of columns.entries()) {
    const row = column.findIndex(Number.isNaN);
    if (row >= 0) throw new InputError(`${path}: "${plant.inputs[i]}" has no value in row ${row + 1}. Fill it in.`);
  }
  return Array.from({ length: record.rows }, (_, row) => columns.map((column) => column[row]));
}

/** The named columns of the file: time if the plant has a sample time, the channels, and the truth if asked. */
function columnsOf(record: Simulation, { sampleTime }: Plant, truth = false): [string, Float64Array][] {
  const columns = record.names.map((name, i): [string, Float64Array] => [name, record.columns[i]]);
  if (sampleTime && !record.names.includes("time")) {
    // Rounding writes 3 × 0.4 as 1.2.
    const time = Float64Array.from({ length: record.rows }, (_, row) => Number((row * sampleTime).toPrecision(15)));
    columns.unshift(["time", time]);
  }
  if (truth) for (const [name, values] of Object.entries(record.faults)) columns.push([`${name}_fault`, values]);
  return columns;
}

/** Numbers keep every digit, since an output can be far larger than its noise. */
function* csvChunks(columns: readonly [string, Float64Array][], rows: number): Generator<string> {
  yield `${columns.map(([name]) => csvCell(name)).join(",")}\n`;
  const step = Math.ceil(CHUNK / columns.length);
  for (let first = 0; first < rows; first += step) {
    const line = (_: unknown, k: number): string => `${columns.map(([, values]) => values[first + k]).join(",")}\n`;
    yield Array.from({ length: Math.min(step, rows - first) }, line).join("");
  }
}

export async function simulateCommand(flags: SimulateFlags): Promise<void> {
  const { model, output, inputRecord, fault, truth, ...options } = flags;
  if (inputRecord !== undefined && options.input !== undefined) {
    throw new InputError("Give either --input or --input-record, not both.");
  }
  const path = output === "-" ? undefined : output;
  await checkOutputs([path], [model, inputRecord]);
  const plant = await readPlant(model);
  const input = inputRecord === undefined ? options.input : await readInputs(inputRecord, plant);
  const record = simulate(plant, { ...options, input, faults: fault });
  warn(...record.warnings);

  const file = await openOutput(path, new AbortController().signal);
  // A signal must not leave half a file behind.
  for (const name of ["SIGINT", "SIGTERM"] as const) {
    process.once(name, () => file.discard().finally(() => process.kill(process.pid, name)));
  }
  try {
    for (const chunk of csvChunks(columnsOf(record, plant, truth), record.rows)) await file.write(chunk);
    await file.commit();
  } catch (error) {
    if (!isClosedPipe(error)) throw error;
  }
}
