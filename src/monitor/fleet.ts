import { InputError } from "../core/errors.js";
import type { Suspect } from "../core/stage.js";
import { recordWith } from "../methods/channels.js";
import type { RecordLike } from "../records/arrays.js";
import type { FleetState } from "./fleet-state.js";
import { restoreFleetState, saveFleetState } from "./fleet-state.js";
import { type Lane, Lanes } from "./lanes.js";
import type { Sample, StepResult } from "./monitor.js";
import { Monitor } from "./monitor.js";
import type { RunResult } from "./run.js";
import { runRecord } from "./run.js";
import type { MachineStanding } from "./standing.js";
import type { Stepper } from "./stepper.js";

/** The monitors of a fleet: one for every machine, or each machine's own by its key. */
export type FleetMonitors = Monitor | ReadonlyMap<string, Monitor> | Readonly<Record<string, Monitor>>;

/** Many machines, each with its own state. Each gets the results that it would get alone. */
export class Fleet {
  private readonly monitors: Map<Stepper, Monitor>;
  private latest: Monitor | undefined;

  /** @internal Use `createFleet`. */
  constructor(
    private readonly lanes: Lanes,
    monitors: readonly Monitor[],
  ) {
    this.monitors = new Map(monitors.map((monitor) => [monitor.stepper, monitor]));
  }

  /** The machines that have been met, or restored. */
  get keys(): string[] {
    return Array.from(this.lanes.byKey.keys(), String);
  }

  /** Takes one machine's next sample. A key may appear at any time. */
  step(key: string, sample: Sample): StepResult {
    const lane = this.enter(key);
    this.latest = this.monitors.get(lane.stepper) as Monitor;
    const result = this.latest.step(sample);
    result.sample = this.count(lane, 1);
    // A sample that ends no block has no row of results.
    if ("alarm" in result) lane.standing.row(result.sample);
    return result;
  }

  /** Takes a record as one machine's next samples. Its results are numbered by the record's own rows. */
  run(key: string, data: RecordLike): RunResult {
    const lane = this.enter(key);
    const record = recordWith(data, lane.stepper.channels);
    this.latest = this.monitors.get(lane.stepper);
    this.count(lane, record.rows);
    return runRecord(lane.stepper, record, false, (sample) => lane.standing.row(sample));
  }

  /** The explanations of the latest `step`, whichever machine's that was. */
  suspects(): Suspect[] {
    return this.latest?.suspects() ?? [];
  }

  /** Tells the fleet that this machine's next sample does not follow its last one in time. */
  markGap(key: string): void {
    this.enter(key).stepper.interrupt();
    this.latest = undefined;
  }

  /** Forgets a machine, which makes room for another. */
  forget(key: string): void {
    this.lanes.byKey.delete(key);
  }

  /** The machines, worst first, by their samples since the fleet was made or restored. */
  ranking(): MachineStanding[] {
    return this.lanes.ranking();
  }

  /** Where every machine has got to, as plain JSON. `run --by --state` reads and writes the same. */
  saveState(): FleetState {
    return saveFleetState(this.lanes);
  }

  /** Continues exactly from a `saveState`. Returns a warning if some machine's own monitor has changed since. */
  restoreState(state: unknown): string[] {
    this.latest = undefined;
    return restoreFleetState(this.lanes, state);
  }

  private enter(key: string): Lane {
    if (typeof key !== "string" || key === "")
      throw new InputError("A machine's key must be a string that is not empty.");
    const lane = this.lanes.of(key);
    if (typeof lane === "string")
      throw new InputError(
        `The machine "${key}" ${lane}. ${this.lanes.seatOf(key) ? "Forget another, or use a second fleet." : "Give createFleet one for it."}`,
      );
    lane.enter();
    return lane;
  }

  /** Returns the number of the last of these samples. */
  private count(lane: Lane, samples: number): number {
    const sample = (lane.source?.position.sample ?? 0) + samples;
    lane.source = { position: { sample } };
    lane.standing.samples += samples;
    return sample;
  }
}

/** A fleet with no machine in it yet. The monitors that are given are left as they are. */
export async function createFleet(monitors: FleetMonitors): Promise<Fleet> {
  const byKey: [string, unknown][] =
    monitors instanceof Monitor
      ? [["", monitors]]
      : monitors instanceof Map
        ? [...monitors]
        : Object.entries(monitors ?? {});
  const copies = new Map<unknown, Monitor>();
  for (const [, monitor] of byKey.length > 0 ? byKey : [[]]) {
    if (!(monitor instanceof Monitor)) {
      throw new InputError('createFleet needs a monitor, or monitors by key. Did you leave out "await"?');
    }
    if (!copies.has(monitor)) copies.set(monitor, await Monitor.open(monitor.toJSON()));
  }
  const steppers = new Map(byKey.map(([key, monitor]) => [String(key), (copies.get(monitor) as Monitor).stepper]));
  return new Fleet(new Lanes(copies.get(monitors)?.stepper ?? steppers), [...copies.values()]);
}
