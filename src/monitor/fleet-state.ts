/** The state file of a fleet. Each machine's entry stands alone, so that the file can be written in pieces. */
import { z } from "zod";
import { fromBase64, toBase64 } from "../core/base64.js";
import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { validated } from "../core/schema.js";
import { listed } from "../core/text.js";
import { fingerprint, openStored } from "./file.js";
import type { Lane, Lanes } from "./lanes.js";
import { otherMonitor, positionSchema } from "./state.js";

const FORMAT = "faultcone-fleet-state";
const VERSION = 1;

const entrySchema = z.object({
  key: z.string(),
  /** The checksum of the monitor that wrote it. */
  monitor: z.string(),
  position: positionSchema,
  /** The lane's values, as doubles in base64. */
  values: z.string(),
  checksum: z.string(),
});

const fleetStateSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  machines: z.array(entrySchema).max(LIMITS.keys),
});

/** A snapshot of a running fleet, as plain JSON. */
export type FleetState = z.infer<typeof fleetStateSchema>;

export function isFleetState(stored: unknown): boolean {
  return (stored as Partial<FleetState> | null)?.format === FORMAT;
}

export function saveFleetState(lanes: Lanes): FleetState {
  const machines = Array.from(lanes.byKey, ([key = "", lane]) => {
    const position = lane.source?.position ?? { sample: 0 };
    const content = { key, monitor: lane.stepper.file.checksum, position, values: toBase64(lane.seat.read(lane)) };
    return { ...content, checksum: fingerprint(content) };
  });
  return { format: FORMAT, version: VERSION, machines };
}

/**
 * Replaces the lanes by those of a state, given as text or already parsed. Changes nothing if it is refused.
 * Returns a warning on the machines whose own monitor has changed or gone since, which start afresh.
 */
export function restoreFleetState(lanes: Lanes, stored: unknown, source = "The state"): string[] {
  const { machines } = validated(fleetStateSchema, openStored(stored, source, FORMAT, VERSION), `${source} is damaged`);
  const restored = new Map<string, Lane>();
  const changed: string[] = [];
  for (const { checksum, ...content } of machines) {
    const { key, monitor, position, values } = content;
    const damage = (): InputError =>
      new InputError(
        `${source} is damaged: the entry for "${key}" does not match its checksum or its monitor. Delete the file to start afresh.`,
      );
    if (checksum !== fingerprint(content)) throw damage();
    const seat = lanes.seatOf(key);
    if (seat?.stepper.file.checksum !== monitor) {
      if (!lanes.areOwn) throw otherMonitor(source, monitor, lanes.steppers[0]);
      changed.push(key);
      continue;
    }
    const bytes = fromBase64(values);
    const lane = bytes.byteLength % 8 === 0 && seat.laneWith(new Float64Array(bytes));
    if (!lane) throw damage();
    lane.source = { position };
    restored.set(key, lane);
  }
  lanes.byKey.clear();
  for (const [key, lane] of restored) lanes.byKey.set(key, lane);
  return changed.length > 0
    ? [
        `${source}: the monitor of ${listed(changed, 5)} has changed or gone since it was saved, so that state is dropped.`,
      ]
    : [];
}
