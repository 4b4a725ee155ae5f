import { z } from "zod";
import { InputError } from "../core/errors.js";
import { wholeNumber } from "../core/schema.js";

/** A fault to simulate. Samples count from 1. */
export interface SimulatedFault {
  /** One of the plant's faults; or an input, for its actuator; or an output, for its sensor. */
  fault: string;
  /** Default: `step`. Only an actuator or a sensor can be `stuck`. */
  shape?: "step" | "ramp" | "sine" | "stuck";
  /** The step's height, the ramp's rise per sample, the sine's amplitude, or the stuck value (default: the last). */
  size?: number;
  /** Samples in one cycle of a sine. */
  period?: number;
  /** Instead of a shape: the fault as a function of the sample, or its values from `start` on. */
  values?: ArrayLike<number> | ((sample: number) => number);
  /** The first faulty sample. Default: 1. */
  start?: number;
  /** The last faulty sample. Default: the end of the record. */
  end?: number;
}

const isList = (value: unknown): boolean => Array.isArray(value) || ArrayBuffer.isView(value);

export const simulatedFaultSchema = z.strictObject({
  fault: z.string(),
  shape: z.enum(["step", "ramp", "sine", "stuck"]).default("step"),
  size: z.number().optional(),
  period: z.number().gt(2, { error: "must be more than 2 samples" }).optional(),
  values: z
    .custom<SimulatedFault["values"]>((value) => typeof value === "function" || isList(value), {
      error: "must be a list of numbers, or a function of the sample",
    })
    .optional(),
  start: wholeNumber(1, Number.MAX_SAFE_INTEGER).default(1),
  end: wholeNumber(1, Number.MAX_SAFE_INTEGER).optional(),
});

export type CheckedFault = z.output<typeof simulatedFaultSchema>;

/** The 0-based rows that a fault covers: from `first`, and before `stop`. */
export function faultRows({ fault, start, end }: CheckedFault, samples: number): { first: number; stop: number } {
  if (start > Math.min(samples, end ?? samples)) {
    const limit = start > samples ? `the record has ${samples} samples` : `ends at ${end}`;
    throw new InputError(`The fault "${fault}" starts at sample ${start}, but ${limit}. Start it earlier.`);
  }
  return { first: start - 1, stop: Math.min(samples, end ?? samples) };
}

function signalOf({ fault, shape, size, period, values, start }: CheckedFault): (sample: number) => number {
  if (typeof values === "function") return values;
  if (values) return (sample) => (sample - start < values.length ? values[sample - start] : 0);
  if (size === undefined) throw new InputError(`The ${shape} fault "${fault}" needs a size.`);
  if (shape === "step") return () => size;
  if (shape === "ramp") return (sample) => size * (sample - start + 1);
  if (period === undefined) throw new InputError(`The sine fault "${fault}" needs a period, in samples.`);
  return (sample) => size * Math.sin((2 * Math.PI * (sample - start + 1)) / period);
}

/** Adds a fault of any shape but `stuck` to its signal. */
export function addFault(signal: Float64Array, fault: CheckedFault): void {
  const { first, stop } = faultRows(fault, signal.length);
  const valueAt = signalOf(fault);
  for (let row = first; row < stop; row++) {
    const value = valueAt(row + 1);
    if (!Number.isFinite(value)) {
      throw new InputError(`The fault "${fault.fault}" is ${value} at sample ${row + 1}, but must be a finite number.`);
    }
    signal[row] += value;
  }
}
