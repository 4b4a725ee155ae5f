import { brief } from "../../core/text.js";
import type { RunContext } from "../../monitor/notices.js";
import { Notices } from "../../monitor/notices.js";
import type { Stepper } from "../../monitor/stepper.js";
import { rowNumber, type SignalRecord } from "../../records/record.js";
import type { Flag } from "../chart.js";
import { Envelope, type Moment } from "./envelope.js";
import { EpisodeLog } from "./episode-log.js";
import { Undecided } from "./undecided.js";

export const MOST_BUCKETS = 16_384;
/** Numbers that the signals and estimates may put in a page between them: about 2 MB of it. */
export const MOST_VALUES = 400_000;

/** An estimate's band reaches this many standard deviations each way: 95%. */
export const BAND = 1.96;
/** Suspects that are drawn against what was expected of them. */
export const EXPLAINED = 3;
/** An estimate further from zero than this many standard deviations stands out. */
export const STANDS_OUT = 3;

/** Lanes of `decisions`. All but the first are running totals, whose steps give each bucket's own count. */
export const LANES = { statistic: 0, rows: 1, alarm: 2, outOfRange: 3, badData: 4 } as const;

/** What is kept of one fault's estimates, besides their envelope. */
export interface EstimateTally {
  name: string;
  /** The latest that was known. */
  estimate: number;
  sd: number;
  known: number;
  standingOut: number;
}

/** All that a report needs of a run, gathered a sample at a time in fixed memory. */
export class RunTrace {
  samples = 0;
  readonly first: Moment = { sample: NaN, time: NaN };
  /** Its time never falls, so that it can serve as an axis. */
  readonly last: Moment = { sample: NaN, time: NaN };
  /** The most, in seconds, by which the record's time fell behind `last.time`. */
  setback = 0;
  readonly signals: Envelope;
  /** Two lanes per output, in the buckets of `signals`: the bottom and top of what the other channels imply. */
  readonly expected: Envelope;
  readonly notices: Notices;
  readonly decisions: Envelope;
  /** Three lanes per fault: the estimate, then the bottom and top of its band. */
  readonly estimates: Envelope;
  readonly faults: EstimateTally[];
  readonly log: EpisodeLog;
  readonly undecided: Undecided;
  /** How many rows had each item of the detector's notes. What moved is counted for each suspect. */
  readonly notes = new Map<string, { column: string; item: string; suspect: string; count: number }>();

  private readonly totals = new Float64Array(Object.keys(LANES).length);
  private readonly bands: Float64Array;
  private readonly bounds: Float64Array;
  /** The first sample that the next row of results stands for. */
  private readonly rowStart: Moment = { sample: NaN, time: NaN };
  private readonly now: Moment = { sample: NaN, time: NaN };

  constructor(
    readonly stepper: Stepper,
    context?: RunContext,
  ) {
    this.notices = new Notices(stepper, context);
    const { channels, faults } = stepper;
    const buckets = Math.min(
      MOST_BUCKETS,
      MOST_VALUES / (2 * channels.length + 4 * faults.length + (stepper.lasting ? 5 * EXPLAINED : 0)),
    );
    this.signals = new Envelope(channels.length, buckets);
    this.bounds = new Float64Array(stepper.lasting ? 2 * stepper.file.outputs.length : 0);
    this.expected = new Envelope(this.bounds.length, buckets);
    this.decisions = new Envelope(this.totals.length, MOST_BUCKETS);
    this.estimates = new Envelope(3 * faults.length, buckets);
    this.bands = new Float64Array(3 * faults.length);
    this.faults = faults.map((name) => ({ name, estimate: NaN, sd: NaN, known: 0, standingOut: 0 }));
    this.log = new EpisodeLog(stepper);
    this.undecided = new Undecided(stepper);
  }

  /** Rows of results so far, or those of them with a flag. */
  count(of: Flag | "rows"): number {
    return this.totals[LANES[of]];
  }

  /** Call with every sample that the stepper takes. `time` is in seconds, or NaN. */
  sample(sample: number, time: number, values: Float64Array): void {
    const { first, last, rowStart, now } = this;
    if (this.samples++ === 0) first.sample = sample;
    if (Number.isNaN(first.time)) first.time = last.time = time;
    if (time > last.time) last.time = time;
    else if (last.time - time > this.setback) this.setback = last.time - time;
    now.sample = last.sample = sample;
    now.time = Number.isNaN(time) ? last.time : time;
    if (Number.isNaN(rowStart.sample)) {
      rowStart.sample = sample;
      rowStart.time = last.time;
    }
    this.signals.add(last, last, values);
  }

  /** Call after `sample`, when the stepper has a row of results. */
  row(): void {
    const { stepper, totals } = this;
    totals[LANES.statistic] = stepper.statistic;
    totals[LANES.rows]++;
    this.undecided.observe();
    this.notices.observe(this.now.sample);
    if (this.bounds.length > 0) this.takeExpected();
    if (stepper.alarm === 1) totals[LANES.alarm]++;
    if (stepper.outOfRange === 1) totals[LANES.outOfRange]++;
    totals[LANES.badData] += stepper.badData;
    this.decisions.add(this.rowStart, this.last, totals);
    if (this.faults.length > 0) this.takeEstimates();
    for (let i = 0; i < stepper.notes.length; i++) this.takeNote(stepper.noteNames[i], stepper.notes[i]);
    this.log.observe(stepper.block > 1 ? this.rowStart : this.now, this.now);
    this.rowStart.sample = NaN;
  }

  /** Steps through a record that holds the stepper's channels, in order. One that follows another is numbered on. */
  replay(record: SignalRecord): void {
    const { columns, rows, breaks, firstRow, time } = record;
    const offset = this.samples === 0 ? 0 : this.last.sample + 1 - firstRow;
    const gaps = new Set(this.samples === 0 ? breaks : [0, ...breaks]);
    const values = new Float64Array(columns.length);
    for (let row = 0; row < rows; row++) {
      if (gaps.has(row)) this.stepper.interrupt();
      for (let i = 0; i < values.length; i++) values[i] = columns[i][row];
      this.sample(offset + rowNumber(record, row), time ? time.values[row] : NaN, values);
      if (this.stepper.step(values)) this.row();
    }
    if (this.stepper.endRecord()) this.row();
  }

  private takeNote(column: string, text: string): void {
    const suspect = column === "moved" ? this.stepper.suspect : "";
    for (const part of text ? text.split(";") : []) {
      const item = column === "new_modes" ? brief(Number(part), 2) : part;
      const key = [column, item, suspect].join();
      this.notes.set(key, { column, item, suspect, count: (this.notes.get(key)?.count ?? 0) + 1 });
    }
  }

  private takeExpected(): void {
    const { bounds } = this;
    for (let i = 0; i < bounds.length / 2; i++) {
      const { value, band } = this.stepper.expected(i);
      bounds[2 * i] = value - band;
      bounds[2 * i + 1] = value + band;
    }
    this.expected.add(this.last, this.last, bounds);
  }

  private takeEstimates(): void {
    const { stepper, bands, faults } = this;
    for (let i = 0; i < faults.length; i++) {
      const estimate = stepper.estimate[i];
      const sd = stepper.sd[i];
      bands[3 * i] = estimate;
      bands[3 * i + 1] = estimate - BAND * sd;
      bands[3 * i + 2] = estimate + BAND * sd;
      if (Number.isNaN(estimate)) continue;
      const fault = faults[i];
      fault.estimate = estimate;
      fault.sd = sd;
      fault.known++;
      if (Math.abs(estimate) > STANDS_OUT * sd) fault.standingOut++;
    }
    this.estimates.add(this.rowStart, this.last, bands);
  }
}
