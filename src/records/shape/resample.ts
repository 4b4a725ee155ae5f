import { brief } from "../../core/text.js";
import type { Reading } from "../table.js";
import { durationOf } from "../time/units.js";
import type { Readings } from "./readings.js";

/** Steps of silence in the whole log that are an outage, and not a steady plant. */
const SILENT_STEPS = 100;
/** Seconds by which rounding may move a stamp off the grid. */
const SLACK = 1e-6;

/** Where a grid had got to: the next row's time, the latest reading's, and each channel's value and its time. */
export interface GridState {
  next: number;
  latest: number;
  held: [name: string, value: number | null, time: number][];
}

/**
 * Puts readings on the multiples of a step. The row at time t holds each channel's latest reading at or before t,
 * so it never looks ahead; it is complete once a later reading has come, or the log has ended.
 */
export class Resampler {
  readonly step: number;
  private readonly maxHold: number;
  private readonly silence: number;
  private readonly held: Float64Array;
  private readonly times: Float64Array;
  /** The next row's time, in steps. */
  private slot = NaN;
  private latest = NaN;
  private time = NaN;
  /** Whether the readings are at a row that has not been stored yet. */
  private pending = false;
  private ended = false;
  private earlier: GridState | undefined;

  constructor(
    private readonly readings: Readings,
    private readonly reading: Reading,
  ) {
    this.step = durationOf(reading.resample ?? NaN);
    this.maxHold = durationOf(reading.maxHold ?? NaN) || Infinity;
    this.silence = Number.isFinite(this.maxHold) ? Math.max(this.maxHold, this.step) : SILENT_STEPS * this.step;
    this.held = new Float64Array(readings.target.names.length).fill(NaN);
    this.times = new Float64Array(this.held.length).fill(-Infinity);
  }

  next(): boolean {
    const { readings } = this;
    while (this.pending || readings.next()) {
      this.pending = true;
      const { time } = readings.clock;
      if (this.earlier) this.carryOn(this.earlier, time);
      if (!(Math.abs(time - this.latest) <= this.silence)) {
        if (this.isDue(this.latest)) return this.makeRow();
        this.startAt(time);
      }
      if (this.slot < this.slotOf(time)) return this.makeRow();
      readings.give(this.store);
      this.latest = Math.max(this.latest, time);
      this.pending = false;
    }
    return this.ended && this.isDue(this.latest) && this.makeRow();
  }

  async more(): Promise<boolean> {
    if (this.ended) return false;
    this.ended = !(await this.readings.more());
    return true;
  }

  stamp(): string | number {
    const date = new Date(Math.round(1000 * this.time));
    if (this.readings.clock.column.kind !== "date" || Number.isNaN(date.getTime())) return this.time;
    return date
      .toISOString()
      .replace("T", " ")
      .replace(this.step % 1 === 0 ? ".000Z" : "Z", "");
  }

  save(): GridState | undefined {
    const { held, times, latest, slot, step } = this;
    if (Number.isNaN(latest)) return this.earlier;
    const known = [...held.keys()].filter((j) => Number.isFinite(times[j]));
    const { names } = this.readings.target;
    return {
      next: slot * step,
      latest,
      held: known.map((j) => [names[j], Number.isNaN(held[j]) ? null : held[j], times[j]]),
    };
  }

  /** Call before the first row. It has no effect if the readings turn out to begin before that state's end. */
  restore(state: GridState | undefined): void {
    this.earlier = state;
  }

  private carryOn({ next, latest, held }: GridState, time: number): void {
    this.earlier = undefined;
    if (time < latest) return;
    this.slot = this.slotOf(next);
    this.latest = latest;
    for (const [name, value, at] of held) {
      const column = this.readings.target.names.indexOf(name);
      if (column < 0) continue;
      this.held[column] = value ?? NaN;
      this.times[column] = at;
    }
  }

  private slotOf(time: number): number {
    return Math.ceil((time - Math.min(SLACK, this.step / 4)) / this.step);
  }

  private isDue(time: number): boolean {
    return this.slot * this.step <= time + Math.min(SLACK, this.step / 4);
  }

  private startAt(time: number): void {
    if (time < this.latest) {
      this.held.fill(NaN);
      this.times.fill(-Infinity);
    } else if (time > this.latest && this.maxHold === Infinity) {
      const silent = brief(time - this.latest);
      const text = (): string =>
        `The log is silent for ${silent} s, which is taken for an outage. If the plant was steady, allow it with --max-hold.`;
      this.reading.remarks.warnOften("outages", text);
    }
    this.slot = this.slotOf(time);
    this.latest = time;
  }

  private readonly store = (column: number, value: number): void => {
    const { clock, target } = this.readings;
    if (clock.time >= this.times[column]) {
      this.held[column] = value;
      this.times[column] = clock.time;
      return;
    }
    const text = (): string =>
      `The reading of "${target.names[column]}" at ${clock.stamp()} comes after a later one, and is passed over.`;
    this.reading.remarks.warnOften("readings out of order", text);
  };

  private makeRow(): true {
    const { held, times } = this;
    const {
      table,
      times: [{ columns }],
    } = this.readings.target;
    // Three steps of 0.1 s are 0.3 s.
    this.time = Number((this.slot++ * this.step).toPrecision(15));
    for (let j = 0; j < held.length; j++) table.values[j] = this.time - times[j] > this.maxHold + SLACK ? NaN : held[j];
    table.values[columns[0]] = this.time;
    return true;
  }
}
