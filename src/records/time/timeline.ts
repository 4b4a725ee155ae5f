import { brief } from "../../core/text.js";
import { quantile } from "../../stats/summary.js";
import type { Remarks } from "../remarks.js";
import { usualStep } from "./pace.js";
import { durationText } from "./units.js";

/** A step longer than this many usual ones is a gap: more than jitter gives, and less than one lost sample. */
const GAP = 1.75;
/** Rates that differ by more than this share are different rates. */
const RATE_TOLERANCE = 0.1;
/** Steps from which the rate is measured, again and again. */
const BLOCK = 128;
/** Steps that are enough for a first measurement; this many gaps in a row are a new rate. */
const FEW = 8;
/** A log in which more than this share of the steps are gaps is not evenly sampled. */
const UNEVEN = 0.05;

export function ratesDiffer(step: number, other: number): boolean {
  return Math.abs(Math.log(step / other)) > Math.log(1 + RATE_TOLERANCE);
}

/** Follows time from row to row, reporting gaps, repeated and backward stamps, and changes of rate. */
export class Timeline {
  /** The usual step, or NaN until it is known. */
  step: number;
  /** Steps of twice the usual length that were put down to stamps in whole seconds. */
  rounded = 0;
  /** Stamps that were the same as the one before. */
  repeats = 0;
  /** Told of the usual step when it is first measured and whenever it changes. */
  onStep?: (step: number) => void;

  private measured: boolean;
  private readonly recent: number[] = [];
  private recentSum = 0;
  /** Rows since time last advanced, whose stamps were repeated or missing. */
  private stalled = 0;
  private gapsInARow = 0;
  private gaps = 0;
  private steps = 0;
  private uneven = false;
  /** Among the shorter of the first steps. */
  private readonly shortStep: number;
  private wholeSeconds: boolean;
  /** The tick of a clock that is slower than the sampling. */
  private readonly tick: number;

  /** `steps` are the first ones of the record. `counter` is true if they have no unit. */
  constructor(
    steps: readonly number[],
    private readonly counter: boolean,
    private readonly remarks: Remarks,
  ) {
    const forward = steps.filter((step) => step > 0);
    this.measured = forward.length >= (forward.length < steps.length / 2 ? 2 : FEW / 2);
    this.step = this.measured ? usualStep(steps) : counter ? 1 : NaN;
    this.tick = this.measured && forward.length < 0.8 * steps.length ? usualStep(forward) : 0;
    this.shortStep = quantile(forward, 0.25);
    this.wholeSeconds = !counter && steps.every(Number.isInteger);
  }

  /** Sets the step to go by until the record has shown its own, and a listener for that. */
  expect(step: number, onStep: (step: number) => void): void {
    this.onStep = onStep;
    if (this.measured) onStep(this.step);
    else this.step = step;
  }

  /** The flag that would put these rows on an even grid. */
  get resampleFlag(): string {
    const step = this.shortStep || this.step;
    return `--resample ${step > 0 ? durationText(step) : "STEP"}`;
  }

  /** Whether this step leads to the next sample. */
  continues(step: number): boolean {
    return step > 0 && step <= GAP * Math.max(this.step, this.tick);
  }

  /** Takes the step that leads to `row`; NaN if a stamp is missing. Returns whether the row starts afresh. */
  breaksAt(row: number, step: number): boolean {
    if (!(step > 0)) return this.stall(row, step);
    this.wholeSeconds &&= Number.isInteger(step);
    this.steps++;
    const rows = this.stalled + 1;
    const long = step > GAP * Math.max(this.step * rows, this.tick);
    // Stamps in whole seconds can be a second further apart than the samples were.
    const gap = long && !(this.wholeSeconds && step < this.step + 1.5);
    if (long && !gap) this.rounded++;
    this.stalled = 0;
    this.gapsInARow = gap ? this.gapsInARow + 1 : 0;
    if (gap) this.reportGap(row, step);
    this.remember(row, step);
    return gap;
  }

  /** Call at the end, so that a record too short for a measurement still gets one. */
  finish(): void {
    if (!this.measured && this.recent.length > 1) this.measure(0, this.recent);
  }

  private stall(row: number, step: number): boolean {
    if (step < 0) {
      const cause = Math.abs(step + 3600 - this.step) < this.step ? " (the end of summer time?)" : "";
      const text = (): string =>
        `Time goes backward by ${this.span(-step)} at row ${row}${cause}; the window restarts there.`;
      this.remarks.warnOften("backward steps in time", text);
      this.stalled = 0;
      return true;
    }
    this.stalled++;
    if (step === 0) {
      this.repeats++;
      this.remarks.warnOften(
        "repeated time stamps",
        () => `Row ${row} repeats the time stamp before it; it is still taken as the next sample.`,
      );
      this.recent.push(0);
      if (this.recent.length > 64 * BLOCK) this.recent.length = this.recentSum = 0;
    }
    return false;
  }

  private reportGap(row: number, step: number): void {
    const text = (): string =>
      `There is a gap of ${this.span(step)} before row ${row}, where the usual step is ${this.span(this.step)}; the window restarts there.`;
    this.remarks.warnOften("gaps in time", text);
    if (++this.gaps <= Math.max(FEW, UNEVEN * this.steps) || this.uneven || this.counter) return;
    this.uneven = true;
    this.remarks.warn(
      `The rows are unevenly spaced, as in a log that stores only changes. Put them on a grid with ${this.resampleFlag}.`,
    );
  }

  private remember(row: number, step: number): void {
    const { recent } = this;
    recent.push(step);
    this.recentSum += step;
    if (this.gapsInARow >= FEW) this.measure(row, recent.slice(-FEW));
    else if (recent.length < (this.measured ? BLOCK : FEW)) return;
    else if (!this.measured || ratesDiffer(this.recentSum / recent.length, this.step)) this.measure(row, recent);
    recent.length = this.recentSum = 0;
  }

  private measure(row: number, steps: readonly number[]): void {
    const [before, step] = [this.step, usualStep(steps)];
    this.gapsInARow = 0;
    // Jitter and rounding move a measurement, so only a clear change replaces an earlier one.
    const same = Math.abs(Math.log(step / before)) < Math.log(1.3);
    if (Number.isNaN(step) || (same && this.measured)) return;
    if (this.measured) {
      const text = (): string =>
        `The rate changes before row ${row}: the usual step was ${this.span(before)} and is now ${this.span(step)}.` +
        (this.counter ? "" : " --resample gives one rate.");
      this.remarks.warnOften("changes of rate", text);
    }
    if (this.measured || !same) this.onStep?.(step);
    this.measured = true;
    this.step = step;
  }

  private span(step: number): string {
    return this.counter ? brief(step) : `${brief(step)} s`;
  }
}
