import { LIMITS } from "../core/limits.js";
import type { MachineStanding } from "./standing.js";
import { rankMachines, Standing } from "./standing.js";
import type { StreamPosition } from "./state.js";
import { Stepper } from "./stepper.js";

/** Many machines' states, which take turns in the stepper of their monitor. */

/** Lanes' states lie end to end in pages of about this many doubles, so that machines which take turns read memory in order. */
const PAGE = 2 ** 18;
/** Shorter arrays are copied in a loop, which is quicker than a call. */
const SHORT = 48;

/** One machine's place in a fleet, or the one record of a run without keys. */
export class Lane {
  /** While another lane is in the stepper, its state is at this place in this page, but for the dormant array. */
  page: Float64Array | undefined;
  place = 0;
  /** That array, while it matters. */
  dormant: Float64Array | undefined;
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

/** A stepper, the lane whose state it holds, and room for the others' states. */
export class Seat {
  private readonly arrays: readonly Float64Array[];
  private readonly dormant: Float64Array;
  /** The length of all of `arrays`. */
  private readonly size: number;
  private readonly fresh: Float64Array;
  private holder: Lane | undefined;
  /** The latest page, and how much of it is taken. */
  private page = new Float64Array(0);
  private used = 0;

  constructor(readonly stepper: Stepper) {
    this.dormant = stepper.dormant ?? new Float64Array(1);
    this.arrays = stepper.state.filter((array) => array !== this.dormant && array.length > 0);
    this.size = this.arrays.reduce((sum, array) => sum + array.length, 0);
    this.fresh = new Float64Array(this.size);
    this.copyOut(this.fresh, 0);
  }

  give(lane: Lane): void {
    if (lane === this.holder) return;
    if (this.holder) this.putAway(this.holder);
    this.copyIn(lane.page ?? this.fresh, lane.place, lane.dormant);
    this.holder = lane;
  }

  /** Makes the lane that it holds forget all its samples. */
  restart(): void {
    this.copyIn(this.fresh, 0, undefined);
  }

  /** A lane's state as it is now, end to end. The dormant array comes last, if it matters. */
  read(lane: Lane): Float64Array {
    if (lane === this.holder) this.putAway(lane);
    const usual = lane.page?.subarray(lane.place, lane.place + this.size) ?? this.fresh;
    return lane.dormant ? Float64Array.from([...usual, ...lane.dormant]) : usual;
  }

  /** A new lane with a state that `read` gave, or undefined if it is of another length. */
  laneWith(values: Float64Array): Lane | undefined {
    if (![0, this.dormant.length].includes(values.length - this.size)) return undefined;
    const lane = new Lane(this);
    this.allot(lane).set(values.subarray(0, this.size), lane.place);
    if (values.length > this.size) lane.dormant = values.slice(this.size);
    return lane;
  }

  private allot(lane: Lane): Float64Array {
    if (this.used === this.page.length) {
      const lanes = Math.min(2 * (this.page.length / this.size) + 1, Math.ceil(PAGE / this.size));
      this.page = new Float64Array(lanes * this.size);
      this.used = 0;
    }
    lane.page = this.page;
    lane.place = this.used;
    this.used += this.size;
    return this.page;
  }

  private putAway(lane: Lane): void {
    this.copyOut(lane.page ?? this.allot(lane), lane.place);
    if (this.dormant[0] === 0) lane.dormant = undefined;
    else if (lane.dormant) lane.dormant.set(this.dormant);
    else lane.dormant = this.dormant.slice();
  }

  private copyOut(page: Float64Array, place: number): void {
    let at = place;
    for (const array of this.arrays) {
      const { length } = array;
      if (length < SHORT) for (let i = 0; i < length; i++) page[at + i] = array[i];
      else page.set(array, at);
      at += length;
    }
  }

  private copyIn(page: Float64Array, place: number, dormant: Float64Array | undefined): void {
    let at = place;
    for (const array of this.arrays) {
      const { length } = array;
      if (length < SHORT) for (let i = 0; i < length; i++) array[i] = page[at + i];
      else array.set(page.subarray(at, at + length));
      at += length;
    }
    if (dormant) this.dormant.set(dormant);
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
