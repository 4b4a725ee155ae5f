import { InputError } from "../../core/errors.js";
import { brief, listed } from "../../core/text.js";
import type { StreamPosition } from "../../monitor/state.js";
import type { Stepper } from "../../monitor/stepper.js";
import { quoted } from "../../records/remarks.js";
import type { RowReader } from "../../records/rows.js";
import { findChannels } from "../../records/select.js";
import { ratesDiffer } from "../../records/time/timeline.js";
import type { ResultSink } from "./results.js";

/** Milliseconds of stepping, after which rows are written and a signal can arrive. */
const SLICE = 20;

/** Takes the rows of a record through a stepper, and hands each row of results to the sinks. */
export class Feed {
  /** Samples taken in this run. */
  taken = 0;
  /** The number of the sample before this run's first. */
  private readonly offset: number;
  /** The table's column for each of the monitor's channels. */
  private readonly columns: Int32Array;
  private readonly sample: Float64Array;
  private readonly missing: Float64Array;

  constructor(
    private readonly reader: RowReader,
    private readonly stepper: Stepper,
    private readonly sinks: readonly ResultSink[],
    private readonly resumed?: StreamPosition,
  ) {
    const { channels, table, clock, names, reading } = reader;
    this.columns = Int32Array.from(findChannels(channels, stepper.channels), (i) => channels.positions[i] - 1);
    this.sample = new Float64Array(this.columns.length);
    this.missing = new Float64Array(this.columns.length);
    this.offset = resumed?.sample ?? reader.range.first - 1;
    for (const position of channels.positions) table.wanted[position - 1] = this.columns.includes(position - 1) ? 1 : 0;
    table.onText = (column, text) => {
      const describe = (): string =>
        `Row ${reader.row + 1} of "${names[column]}" is ${quoted(text)}, not a number; it counts as missing.`;
      if (reader.row + 1 >= reader.range.first) reading.remarks.warnOften("cells that are not numbers", describe);
    };
    if (clock && resumed?.time !== undefined) clock.previous = resumed.time;
    this.watchRate();
  }

  get position(): StreamPosition {
    const time = this.reader.clock?.previous ?? NaN;
    return { sample: this.offset + this.taken, ...(Number.isFinite(time) ? { time } : {}) };
  }

  /** Steps through the rows that have arrived. Returns true if it stopped early, with some of them left. */
  advance(): boolean {
    const { reader, stepper, sinks, columns, sample, missing } = this;
    const { values } = reader.table;
    const until = performance.now() + SLICE;
    while (reader.next()) {
      if (reader.isBreak) stepper.interrupt();
      for (let i = 0; i < columns.length; i++) {
        sample[i] = values[columns[i]];
        if (Number.isNaN(sample[i])) missing[i]++;
      }
      this.taken++;
      for (const sink of sinks) sink.sample?.(this.offset + this.taken, sample);
      if (stepper.step(sample)) for (const sink of sinks) sink.row(this.offset + this.taken);
      if (this.taken % 16 === 0 && performance.now() > until) return true;
    }
    return false;
  }

  /** Reports the missing values. A file in which a channel is never a number is the wrong file. */
  finish(): void {
    const { source, remarks, live } = this.reader.reading;
    const { channels } = this.stepper;
    const empty = channels.find((_, i) => this.missing[i] === this.taken);
    if (empty !== undefined && !live && !this.resumed && this.taken > 0) {
      throw new InputError(
        `${source}: the channel "${empty}" holds no numbers. See how the file is read with faultcone inspect.`,
      );
    }
    const counts = channels.flatMap((name, i) => (this.missing[i] > 0 ? `${this.missing[i]} in "${name}"` : []));
    if (counts.length > 0) remarks.warn(`Values are missing: ${listed(counts, 4)}.`);
  }

  private watchRate(): void {
    const { clock, table, reading } = this.reader;
    const designed = this.stepper.file.sampleTime ?? NaN;
    const compare = (step: number): void => {
      if (!ratesDiffer(step, designed)) return;
      const describe = (): string =>
        `The sample rate is ${brief(1 / step)} Hz (a step of ${brief(step)} s), but the monitor was designed for ` +
        `${brief(1 / designed)} Hz (${brief(designed)} s). Its results do not hold: resample the record, or design at this rate.`;
      reading.remarks.warnOften("rates that differ from the design's", describe);
    };
    const stated = reading.sampleRate ?? table.sampleRate;
    if (stated) compare(1 / stated);
    else if (clock && clock.column.kind !== "counter") clock.timeline.expect(designed, compare);
  }
}
