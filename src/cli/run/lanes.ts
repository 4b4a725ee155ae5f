import { InputError } from "../../core/errors.js";
import { type MonitorState, restoreState, type StreamPosition, saveState } from "../../monitor/state.js";
import type { Stepper } from "../../monitor/stepper.js";

const KEYED = "faultcone-states";

/** The state file of a run with `--by`. */
interface KeyedStates {
  format: typeof KEYED;
  version: 1;
  states: [key: string, state: MonitorState][];
}

/** What is kept for one key, or for the one record of a run without keys. */
export interface Lane {
  readonly arrays: readonly Float64Array[];
  /** Knows where the lane has got to, once it has been anywhere. */
  source?: { readonly position: StreamPosition };
}

/** A state for each key. They take turns in the one stepper. */
export class Lanes {
  private readonly lanes = new Map<string | undefined, Lane>();
  private readonly fresh: readonly Float64Array[];
  private current: Lane | undefined;

  constructor(private readonly stepper: Stepper) {
    this.fresh = stepper.state.map((array) => array.slice());
  }

  /** The keys that have a lane; undefined stands for a run without keys. */
  get keys(): (string | undefined)[] {
    return [...this.lanes.keys()];
  }

  of(key: string | undefined): Lane {
    const lane = this.lanes.get(key) ?? { arrays: this.fresh.map((array) => array.slice()) };
    this.lanes.set(key, lane);
    return lane;
  }

  /** Puts this lane's state in the stepper. */
  enter(lane: Lane): void {
    if (lane === this.current) return;
    for (const [i, array] of this.stepper.state.entries()) {
      this.current?.arrays[i].set(array);
      array.set(lane.arrays[i]);
    }
    this.current = lane;
  }

  /** Makes the current lane forget all its samples. */
  restart(): void {
    for (const [i, array] of this.stepper.state.entries()) array.set(this.fresh[i]);
  }

  save(): MonitorState | KeyedStates {
    const states = [...this.lanes].map(([key, lane]): [string, MonitorState] => {
      this.enter(lane);
      return [key ?? "", saveState(this.stepper, lane.source?.position ?? { sample: 0 })];
    });
    return this.lanes.has(undefined) ? states[0][1] : { format: KEYED, version: 1, states };
  }

  restore(stored: unknown, source: string): void {
    const { format, version, states } = (stored ?? {}) as Partial<KeyedStates>;
    const entries = format === KEYED ? states : [[undefined, stored] as const];
    const isEntry = (entry: unknown): boolean => Array.isArray(entry) && typeof entry[0] === "string";
    if (!Array.isArray(entries) || (format === KEYED && !(version === 1 && entries.every(isEntry)))) {
      throw new InputError(`${source} is damaged, or newer than this faultcone. Delete it to start afresh.`);
    }
    for (const [key, state] of entries) {
      const lane = this.of(key);
      this.enter(lane);
      lane.source = { position: restoreState(this.stepper, state, source) };
    }
  }
}
