/** The state file: where a running monitor had got to. */
import { z } from "zod";
import { InputError } from "../core/errors.js";
import { validated } from "../core/schema.js";
import { fingerprint, openStored } from "./file.js";
import type { Stepper } from "./stepper.js";

const FORMAT = "faultcone-state";
const VERSION = 1;

/** The last sample that was taken, and its time if it had one. */
export const positionSchema = z.object({
  sample: z.number().int().min(0),
  time: z.number().optional(),
  /** Where the grid of a resampled record had got to, and the readings that it held. */
  grid: z
    .object({
      next: z.number(),
      latest: z.number(),
      held: z.array(z.tuple([z.string(), z.number().nullable(), z.number()])),
    })
    .optional(),
});

const stateSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  /** The checksum of the monitor that wrote it. */
  monitor: z.string(),
  position: positionSchema,
  /** The stages' arrays. What JSON cannot hold as a number is text. */
  arrays: z.array(z.array(z.union([z.number(), z.literal(["NaN", "Infinity", "-Infinity", "-0"])]))),
  checksum: z.string(),
});

/** A snapshot of a running monitor, as plain JSON. */
export type MonitorState = z.infer<typeof stateSchema>;
export type StreamPosition = MonitorState["position"];

function storable(value: number): MonitorState["arrays"][number][number] {
  if (Object.is(value, -0)) return "-0";
  return Number.isFinite(value) ? value : (String(value) as "NaN");
}

export function saveState(stepper: Stepper, position: StreamPosition): MonitorState {
  const arrays = stepper.state.map((array) => Array.from(array, storable));
  const content = { format: FORMAT, version: VERSION, monitor: stepper.file.checksum, position, arrays } as const;
  return { ...content, checksum: fingerprint(content) };
}

export function otherMonitor(source: string, saver: string, { file }: Stepper): InputError {
  return new InputError(
    `${source} was saved by another monitor (${saver}; this one is ${file.checksum}). ` +
      "Run the monitor that saved it, or start afresh with another state file.",
  );
}

/** Puts a stepper where the state, given as text or already parsed, left off. Changes nothing if it is refused. */
export function restoreState(stepper: Stepper, stored: unknown, source = "The state"): StreamPosition {
  const fields = openStored(stored, source, FORMAT, VERSION);
  const { checksum, ...content } = validated(stateSchema, fields, `${source} is damaged`);
  const { monitor, arrays, position } = content;
  if (monitor !== stepper.file.checksum) throw otherMonitor(source, monitor, stepper);
  const fits = arrays.length === stepper.state.length && arrays.every((a, i) => a.length === stepper.state[i].length);
  if (!fits || checksum !== fingerprint(content)) {
    throw new InputError(
      `${source} is damaged: it does not match its checksum or its monitor. Delete it to start afresh.`,
    );
  }
  for (const [i, array] of arrays.entries()) stepper.state[i].set(array.map(Number));
  return position;
}
