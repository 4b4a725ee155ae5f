import { z } from "zod";
import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { validated, wholeNumber } from "../core/schema.js";
import { counted } from "../core/text.js";
import { checkedMatrix, type MatrixLike } from "../linalg/matrix.js";
import type { SignalRecord } from "../records/record.js";
import { Random } from "../stats/random.js";
import { ClosedLoop } from "./closed-loop.js";
import { addFault, type CheckedFault, faultRows, type SimulatedFault, simulatedFaultSchema } from "./fault-signals.js";
import { looseMatrix, onePerSignal } from "./loose-matrix.js";
import { drawNoise, NOISE_KINDS, type NoiseKind } from "./noise.js";
import { operatingPoint, ownStates, type Plant, plantWarnings, withFaults } from "./plant.js";
import { type LooseMatrix, type PlantDescription, plantFrom } from "./plant-file.js";

const DEFAULT_SAMPLES = 1000;
/** An output this many times its noise has rounding errors that a detector would take for a fault. */
const DROWNED = 1e13;

export interface SimulationOptions {
  /** Default: the rows of `input`, or 1000. */
  samples?: number;
  /** The same seed gives the same noise, whatever the input and the faults. Default: 1. */
  seed?: number;
  /** The input, or the reference under feedback: one level for all, one each, or a row per sample. Default: `u0`. */
  input?: number | ArrayLike<number> | MatrixLike;
  /** Standard deviation of white Gaussian noise added to `input`, one for all or one each. Default: 0. */
  excitation?: number | ArrayLike<number>;
  /** K in u = K·(y − y0) + input: inputs × outputs. Default: open loop. */
  feedback?: LooseMatrix;
  /** Measured from the operating point. Delayed inputs start at `u0`. Default: zero. */
  initialState?: ArrayLike<number>;
  /** The distribution of w and v, whose covariances stay Q and R. Default: `gaussian`. */
  noise?: NoiseKind;
  /** The distribution of w, where it differs from `noise`. */
  processNoise?: NoiseKind;
  faults?: readonly SimulatedFault[];
}

/** The commanded inputs and the measured outputs, with the truth beside them. */
export interface Simulation extends SignalRecord {
  /** Each simulated fault at every sample. For a stuck channel, the stuck value less the healthy one. */
  faults: Record<string, Float64Array>;
}

const optionsSchema = z.strictObject({
  samples: wholeNumber(1, LIMITS.fileBytes / 8).optional(),
  seed: wholeNumber(0, Number.MAX_SAFE_INTEGER).default(1),
  input: z.unknown().optional(),
  excitation: z.unknown().optional(),
  feedback: z.unknown().optional(),
  initialState: z.unknown().optional(),
  noise: z.enum(NOISE_KINDS).default("gaussian"),
  processNoise: z.enum(NOISE_KINDS).optional(),
  faults: z.array(simulatedFaultSchema).default([]),
});

/** The input at each sample, and how many samples there are. */
function inputOf(input: unknown, inputs: number, samples?: number): { at: (row: number) => number[]; rows: number } {
  if (typeof input !== "object" || typeof (input as ArrayLike<unknown> | null)?.[0] === "number") {
    const levels = onePerSignal(input, "input", inputs, "input");
    return { at: () => levels, rows: samples ?? DEFAULT_SAMPLES };
  }
  const given = checkedMatrix(input as MatrixLike, "input (samples × inputs)", undefined, inputs);
  if (given.rows < (samples ?? 1)) {
    throw new InputError(`input has ${counted(given.rows, "row")}, too few for ${counted(samples ?? 1, "sample")}.`);
  }
  return { at: (row) => given.getRow(row), rows: samples ?? given.rows };
}

/** A channel of [u; y] that is stuck from row `first` and before row `stop`. */
interface StuckSpan {
  channel: number;
  size?: number;
  first: number;
  stop: number;
}

/** The signal of each of the plant's faults, and the spans over which channels are stuck. */
function planFaults(plant: Plant, faults: readonly CheckedFault[], rows: number): [Float64Array[], StuckSpan[]] {
  const signals = plant.faults.map(() => new Float64Array(rows));
  const stuck: StuckSpan[] = [];
  for (const fault of faults) {
    const channel = [...plant.inputs, ...plant.outputs].indexOf(fault.fault);
    if (fault.shape !== "stuck" || fault.values) addFault(signals[plant.faults.indexOf(fault.fault)], fault);
    else if (channel >= 0) stuck.push({ channel, size: fault.size, ...faultRows(fault, rows) });
    else throw new InputError(`"${fault.fault}" cannot be stuck: it is not an input or output. Use a step instead.`);
  }
  return [signals, stuck];
}

function precisionWarnings(plant: Plant, outputs: readonly Float64Array[]): string[] {
  return plant.outputs.flatMap((name, i) => {
    const limit = DROWNED * Math.sqrt(plant.R.get(i, i)) || Number.MAX_VALUE;
    const cure = "If the plant is unstable, stabilise it with feedback or simulate fewer samples.";
    const overflow = outputs[i].findIndex((value) => !Number.isFinite(value));
    if (overflow >= 0) throw new InputError(`The output "${name}" overflows at sample ${overflow + 1}. ${cure}`);
    const row = outputs[i].findIndex((value) => Math.abs(value) > limit);
    return row < 0 ? [] : [`From sample ${row + 1}, "${name}" is so large that rounding drowns its noise. ${cure}`];
  });
}

/** The columns of the record, and the signal of each fault. */
function run(plant: Plant, settings: z.output<typeof optionsSchema>): [Float64Array[], Float64Array[]] {
  const [inputs, outputs] = [plant.inputs.length, plant.outputs.length];
  const names = [...plant.inputs, ...plant.outputs];
  const { at: inputAt, rows } = inputOf(settings.input ?? plant.u0, inputs, settings.samples);
  if (8 * rows * (names.length + plant.faults.length) > LIMITS.fileBytes) {
    throw new InputError(`${rows} samples of this plant take over ${LIMITS.fileBytes / 2 ** 20} MiB. Ask for fewer.`);
  }
  const excitation = onePerSignal(settings.excitation, "excitation", inputs, "input");
  const feedback = looseMatrix(settings.feedback ?? 0, "feedback (inputs × outputs)", inputs, outputs);
  const loop = new ClosedLoop(plant, feedback);
  loop.x.set(looseMatrix(settings.initialState ?? 0, "initialState", 1, ownStates(plant)).to1DArray());
  const point = operatingPoint(plant);
  const [signals, stuck] = planFaults(plant, settings.faults, rows);
  const channels = plant.faults.map((name) => names.indexOf(name));

  const random = new Random(settings.seed);
  const columns = names.map(() => new Float64Array(rows));
  for (let row = 0; row < rows; row++) {
    for (const { channel, stop } of stuck) if (row === stop) loop.stick(channel, NaN);
    for (const { channel, first, size } of stuck)
      if (row === first) loop.stick(channel, size === undefined ? size : size - point[channel]);
    const input = inputAt(row);
    for (let i = 0; i < inputs; i++) loop.reference[i] = input[i] - point[i] + excitation[i] * random.normal();
    for (let i = 0; i < signals.length; i++) loop.f[i] = signals[i][row];
    drawNoise(loop.w, settings.processNoise ?? settings.noise, random);
    drawNoise(loop.v, settings.noise, random);
    loop.step();
    for (let i = 0; i < inputs; i++) columns[i][row] = point[i] + loop.u[i];
    for (let i = 0; i < outputs; i++) columns[inputs + i][row] = point[inputs + i] + loop.y[i];
    for (let i = 0; i < signals.length; i++) if (channels[i] >= 0) signals[i][row] += loop.stuckError[channels[i]];
  }
  return [columns, signals];
}

/** A seeded record of a plant, in open loop or under output feedback, with faults if asked. */
export function simulate(model: Plant | PlantDescription, options: SimulationOptions = {}): Simulation {
  const settings = validated(optionsSchema, options, "simulate");
  const plant = withFaults(plantFrom(model), [...new Set(settings.faults.map(({ fault }) => fault))]);
  const [columns, signals] = run(plant, settings);
  return {
    source: "the simulation",
    names: [...plant.inputs, ...plant.outputs],
    columns,
    positions: columns.map((_, i) => i + 1),
    rows: columns[0].length,
    firstRow: 1,
    ...(plant.sampleTime && { sampleRate: 1 / plant.sampleTime }),
    breaks: [],
    warnings: [...plantWarnings(plant), ...precisionWarnings(plant, columns.slice(plant.inputs.length)).slice(0, 1)],
    faults: Object.fromEntries(plant.faults.map((name, i) => [name, signals[i]])),
  };
}
