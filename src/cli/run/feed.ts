import { InputError } from "../../core/errors.js";
import { brief } from "../../core/text.js";
import type { StreamPosition } from "../../monitor/state.js";
import type { Stepper } from "../../monitor/stepper.js";
import { codeHint, looksLikeCode } from "../../records/hints.js";
import { quoted } from "../../records/remarks.js";
import type { RowReader } from "../../records/rows.js";
import { findChannels } from "../../records/select.js";
import { ratesDiffer } from "../../records/time/timeline.js";
import type { ResultSink } from "./results.js";

/** A value this many of a channel's standard deviations from its mean may be a code. */
const FAR = 20;

/** What came before a record: an earlier run, or an earlier file of this one. */
export interface Start {
  position?: StreamPosition;
  /** Whether `sample` goes on from there, instead of being the record's own row. */
  counts: boolean;
  /** Whether other monitors read the same table, and so may want other columns. */
  sharesTable?: boolean;
  /** After an earlier file: called if this one does not join it in time. */
  restart?: () => void;
}

/** The table's column for each of the monitor's channels. One that is ignored need not be there, and gets −1. */
export function columnsFor({ channels }: RowReader, stepper: Stepper): Int32Array {
  const needed = stepper.channels.filter((_, c) => !stepper.ignored.includes(c));
  const found = findChannels(channels, needed);
  return Int32Array.from(stepper.channels, (name) => (channels.positions[found[needed.indexOf(name)]] ?? 0) - 1);
}

interface Wiring {
  layout: string;
  columns: Int32Array;
  sample: Float64Array;
}

const wirings = new WeakMap<Stepper, Wiring>();

/** Machines with the same columns share these arrays, which keeps a large fleet's rows in the cache. */
function wiringFor(reader: RowReader, stepper: Stepper): Wiring {
  const { names, positions, aliases } = reader.channels;
  const layout = JSON.stringify([names, positions, aliases]);
  const known = wirings.get(stepper);
  if (known?.layout === layout) return known;
  const wiring = { layout, columns: columnsFor(reader, stepper), sample: new Float64Array(stepper.channels.length) };
  wirings.set(stepper, wiring);
  return wiring;
}

/** Takes the rows of a record through a stepper, and hands each row of results to the sinks. */
export class Feed {
  /** Samples taken from this record. */
  taken = 0;
  /** From a row's number to its sample's. */
  private offset = 0;
  /** The latest sample's number, and the latest time that was known. */
  private number: number;
  private time = NaN;
  /** The channels in which a likely code has been pointed out. */
  private readonly codes = new Set<number>();
  /** Those that held text which is no mark for a missing value. */
  private readonly wordy = new Set<number>();
  /** The table's column for each of the monitor's channels. */
  private readonly columns: Int32Array;
  private readonly sample: Float64Array;
  private readonly missing: Float64Array;

  constructor(
    private readonly reader: RowReader,
    private readonly stepper: Stepper,
    private readonly sinks: readonly ResultSink[],
    private readonly start: Start,
  ) {
    const { channels, table, clock, names, reading } = reader;
    ({ columns: this.columns, sample: this.sample } = wiringFor(reader, stepper));
    this.missing = new Float64Array(this.columns.length);
    this.number = start.position?.sample ?? 0;
    for (const position of channels.positions) {
      if (this.columns.includes(position - 1)) table.wanted[position - 1] = 1;
      else if (!start.sharesTable) table.wanted[position - 1] = 0;
    }
    reader.onText = (column, text) => {
      this.wordy.add(this.columns.indexOf(column));
      const describe = (): string =>
        `Row ${reader.row} of "${names[column]}" is ${quoted(text)}, not a number; it counts as missing.`;
      reading.remarks.warnOften("cells that are not numbers", describe);
    };
    if (clock && !start.restart) clock.previous = start.position?.time ?? NaN;
    reader.named.grid?.restore(start.position?.grid);
    this.watchRate();
  }

  get position(): StreamPosition {
    if (this.taken === 0 && !this.reader.named.grid) return this.start.position ?? { sample: 0 };
    const time = this.taken > 0 ? this.time : this.start.position?.time;
    const grid = this.reader.named.grid?.save();
    return { sample: this.number, ...(Number.isFinite(time) ? { time } : {}), ...(grid && { grid }) };
  }

  /** Steps through the rows that have arrived. Returns true if it stopped at the time `until`, with some left. */
  advance(until: number): boolean {
    const { reader, stepper, sinks, columns, sample, missing } = this;
    const { values } = reader.table;
    while (reader.next()) {
      if (this.taken === 0) this.begin();
      if (reader.isBreak) stepper.interrupt();
      for (let i = 0; i < columns.length; i++) {
        sample[i] = columns[i] < 0 ? NaN : values[columns[i]];
        if (Number.isNaN(sample[i])) missing[i]++;
      }
      this.taken++;
      this.number = this.offset + reader.row;
      if (reader.clock) this.time = reader.clock.previous;
      for (const sink of sinks) sink.sample?.(this.number, sample);
      if (stepper.step(sample)) for (const sink of sinks) sink.row(this.number);
      if (stepper.outOfRange === 1) this.lookForCodes();
      if (this.taken % 16 === 0 && performance.now() > until) return true;
    }
    return false;
  }

  /** The file has ended, and with it a block that stands for a file. */
  endRecord(): void {
    if (this.stepper.endRecord()) for (const sink of this.sinks) sink.row(this.number);
  }

  /** Reports the missing values. A channel that is never a number is dead, or else this is the wrong file. */
  finish(): void {
    const { source, live, key } = this.reader.reading;
    this.reader.finish();
    const { channels, ignored, findsFailures } = this.stepper;
    for (const c of ignored) this.missing[c] = 0;
    const empties = channels.filter((_, i) => this.missing[i] === this.taken);
    const mayBeDead = findsFailures && empties.length + ignored.length < channels.length;
    const empty = empties.find((name) => !mayBeDead || this.wordy.has(channels.indexOf(name)));
    if (empty !== undefined && !live && !this.start.position && key === undefined && this.taken > 0) {
      throw new InputError(
        `${source}: the channel "${empty}" holds no numbers. See how the file is read with faultcone inspect.`,
      );
    }
    const counts = channels.map((name, i) => ({ count: this.missing[i], text: `${this.missing[i]} in "${name}"` }));
    this.reader.warnOfMissing(counts.filter(({ count }) => count > 0));
  }

  private begin(): void {
    const { position, counts, restart } = this.start;
    const { clock, row } = this.reader;
    if (counts && position) this.offset = position.sample + 1 - row;
    if (!clock?.timeline.continues(clock.time - (position?.time ?? NaN))) restart?.();
  }

  private lookForCodes(): void {
    const { sample, codes, stepper } = this;
    // A plant's scale is 1, which says nothing of how far its values go.
    const scaling = stepper.file.training && stepper.file.scaling;
    for (let i = 0; scaling && i < sample.length; i++) {
      const value = sample[i];
      if (!(Math.abs(value - scaling.offset[i]) > FAR * scaling.scale[i]) || codes.has(i) || !looksLikeCode(value))
        continue;
      codes.add(i);
      this.reader.reading.remarks.warnOften("likely codes for no value", () => codeHint(stepper.channels[i], value));
    }
  }

  private watchRate(): void {
    const { clock, statedRate, reading } = this.reader;
    const designed = this.stepper.file.sampleTime ?? NaN;
    const compare = (step: number): void => {
      if (!ratesDiffer(step, designed)) return;
      const describe = (): string =>
        `The sample rate is ${brief(1 / step)} Hz (a step of ${brief(step)} s), but the monitor was designed for ` +
        `${brief(1 / designed)} Hz (${brief(designed)} s). Its results do not hold: use --resample ${brief(designed)}s if the record is the faster, or design at this rate.`;
      reading.remarks.warnOften("rates that differ from the design's", describe);
    };
    if (statedRate) compare(1 / statedRate);
    else if (clock && clock.column.kind !== "counter") clock.timeline.expect(designed, compare);
  }
}
