import { LIMITS } from "../core/limits.js";
import type { MachineStanding } from "./standing.js";
import { rankMachines, Standing } from "./standing.js";
import type { StreamPosition } from "./state.js";
import { Stepper } from "./stepper.js";

/** Many machines' states, which take turns in the stepper of their monitor. */

/** Shorter arrays are copied in a loop, which is quicker than a call. */
const SHORT = 48;

/** One machine's place in a fleet, or the one record of a run without keys. */
export class Lane {
  /** Its state while another lane is in the stepper: every array but the dormant one end to end, then that if it matters. */
  values: Float64Array | undefined;
  /** Knows where it has got to, once it has been anywhere. */
  source: { readonly position: StreamPosition } | undefined;
  readonly standing: Standing;

  constructor(readonly seat: Seat) {
    this.standing = new Standing(seat.stepper);
  }

  get stepper(): Stepper {
    return this.seat.stepper;
  }

  /** Puts its state in the stepper. */
  enter(): void {
    this.seat.give(this);
  }
}

/** A stepper, and the lane whose state it holds. */
export class Seat {
  /** The lengths that a lane's `values` can have. */
  readonly sizes: readonly [usual: number, whole: number];
  private readonly arrays: readonly Float64Array[];
  private readonly dormant: Float64Array;
  private readonly fresh: Float64Array;
  private holder: Lane | undefined;

  constructor(readonly stepper: Stepper) {
    this.dormant = stepper.dormant ?? new Float64Array(1);
    this.arrays = stepper.state.filter((array) => array !== this.dormant && array.length > 0);
    const usual = this.arrays.reduce((sum, array) => sum + array.length, 0);
    this.sizes = [usual, usual + this.dormant.length];
    this.fresh = this.copyOut(undefined);
  }

  give(lane: Lane): void {
    if (lane === this.holder) return;
    if (this.holder) this.holder.values = this.copyOut(this.holder.values);
    this.copyIn(lane.values ?? this.fresh);
    this.holder = lane;
  }

  /** A lane's state as it is now. */
  read(lane: Lane): Float64Array {
    if (lane === this.holder) lane.values = this.copyOut(lane.values);
    return lane.values ?? this.fresh;
  }

  /** Makes the lane that it holds forget all its samples. */
  restart(): void {
    this.copyIn(this.fresh);
  }

  private copyOut(old: Float64Array | undefined): Float64Array {
    const { arrays, dormant, sizes } = this;
    const size = sizes[dormant[0] === 0 ? 0 : 1];
    const values = old?.length === size ? old : new Float64Array(size);
    let at = 0;
    for (const array of arrays) {
      const { length } = array;
      if (length < SHORT) for (let i = 0; i < length; i++) values[at + i] = array[i];
      else values.set(array, at);
      at += length;
    }
    if (at < size) values.set(dormant, at);
    return values;
  }

  private copyIn(values: Float64Array): void {
    let at = 0;
    for (const array of this.arrays) {
      const { length } = array;
      if (length < SHORT) for (let i = 0; i < length; i++) array[i] = values[at + i];
      else array.set(values.subarray(at, at + length));
      at += length;
    }
    if (at < values.length) this.dormant.set(values.subarray(at));
    else this.dormant[0] = 0;
  }
}

/** One stepper for every key, or one for each key that has a monitor. */
export type Steppers = Stepper | ReadonlyMap<string, Stepper>;

/** A lane for each key. The key of a run without keys is undefined. */
export class Lanes {
  readonly byKey = new Map<string | undefined, Lane>();
  /** Each of the steppers once. */
  readonly steppers: readonly Stepper[];
  private readonly seats: Map<Stepper | undefined, Seat>;

  constructor(private readonly given: Steppers) {
    this.steppers = given instanceof Stepper ? [given] : [...new Set(given.values())];
    this.seats = new Map(this.steppers.map((stepper) => [stepper, new Seat(stepper)]));
  }

  /** Whether each key has its own monitor. */
  get areOwn(): boolean {
    return !(this.given instanceof Stepper);
  }

  seatOf(key: string | undefined): Seat | undefined {
    return this.seats.get(this.given instanceof Stepper ? this.given : this.given.get(key ?? ""));
  }

  /** The key's lane, which is new if the key is; or why it can have none, to follow "it". */
  of(key: string | undefined): Lane | string {
    const known = this.byKey.get(key);
    if (known) return known;
    const seat = this.seatOf(key);
    if (!seat) return "has no monitor";
    if (this.byKey.size >= LIMITS.keys) return `is past the limit of ${LIMITS.keys} machines`;
    const lane = new Lane(seat);
    this.byKey.set(key, lane);
    return lane;
  }

  /** The machines that had a sample, worst first. */
  ranking(): MachineStanding[] {
    return rankMachines(
      [...this.byKey].flatMap(([key = "", { standing }]) => (standing.samples > 0 ? [[key, standing] as const] : [])),
    );
  }
}
