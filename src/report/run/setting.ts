/** How a run's samples and numbers are put into words: its time axis and its units. */
import { brief } from "../../core/text.js";
import type { SignalRecord, TimeAxis } from "../../records/record.js";
import { toPrecisionOf } from "../blocks.js";
import { type AxisKind, placeText } from "../time.js";
import { watchedModes } from "../vibration.js";
import type { Moment } from "./envelope.js";
import type { RunTrace } from "./trace.js";

/** What is known of a record besides its samples. `units` are in the order of the monitor's channels. */
export interface RecordFacts extends Pick<SignalRecord, "units" | "sampleRate" | "warnings"> {
  /** Absent if there is no time column. */
  time?: Pick<TimeAxis, "kind">;
}

/** Time may step back by this share of the record, as at the end of summer time, and still be its axis. */
const SMALL_SETBACK = 0.02;

const LOSS = "loss of stiffness";

export class Setting {
  readonly kind: AxisKind;
  /** Whether places come from the record's own stamps. */
  readonly stamped: boolean;
  /** Whether it has stamps, but too far out of order to draw against. */
  readonly disordered: boolean;
  /** Seconds between samples, or NaN. */
  readonly step: number;

  constructor(
    private readonly trace: RunTrace,
    readonly record: RecordFacts,
  ) {
    const span = trace.last.time - trace.first.time;
    const kind = record.time?.kind ?? "counter";
    this.disordered = kind !== "counter" && trace.setback > SMALL_SETBACK * span;
    this.stamped = kind !== "counter" && span > 0 && !this.disordered;
    this.step = record.sampleRate ? 1 / record.sampleRate : (trace.stepper.file.sampleTime ?? NaN);
    if (kind !== "counter" && this.stamped) this.kind = kind;
    else this.kind = kind === "counter" && this.step > 0 ? "seconds" : "sample";
  }

  /** Where a moment is on the axis. Samples before the first readable stamp are put at that stamp. */
  place({ sample, time }: Moment): number {
    if (this.stamped) return Number.isNaN(time) ? this.trace.first.time : time;
    return this.kind === "seconds" ? (sample - 1) * this.step : sample;
  }

  /** A moment, for a sentence. Without stamps, the sample's number is what finds it in the file. */
  when(moment: Moment): string {
    const text = placeText(this.kind, this.place(moment));
    return this.kind === "seconds" ? `sample ${moment.sample} (${text})` : text;
  }

  /** A name as `text` gives it, with its frequency if it is a mode's. */
  labelOf(name: string, text = name): string {
    const watched = watchedModes(this.trace.stepper.file);
    const mode = watched?.modes.find((each) => each.name === name);
    return mode ? `${text} at ${brief(mode.frequency, 3)} ${watched?.unit}` : text;
  }

  /** What a channel, fault, mode or element is measured in, and the factor that takes its values there. */
  unitOf(name: string): { unit: string; factor: number; meaning?: string } {
    const { file, channels, faults } = this.trace.stepper;
    const gains = file.detector?.gains;
    if (gains?.kind === "subspace" && faults.includes(name)) {
      return {
        unit: "%",
        factor: 100,
        meaning: gains.elements.includes(name) ? LOSS : "change of frequency",
      };
    }
    if (gains?.kind === "subspace") return { unit: "%", factor: 100, meaning: "error of gain" };
    return { unit: this.record.units?.[channels.indexOf(name)] ?? "", factor: 1 };
  }

  /** A fault's size with its sign and unit, and its standard deviation if that is given. */
  sizeText(name: string, size: number, sd?: number): string {
    const { unit, factor, meaning } = this.unitOf(name);
    const [value, spread] = sd === undefined ? [brief(factor * size, 3)] : toPrecisionOf(factor * size, factor * sd);
    const amount = `${size > 0 && meaning !== LOSS ? "+" : ""}${value}${spread === undefined ? "" : ` ± ${spread}`}`;
    return meaning ? `${amount}% ${meaning}` : `${amount} ${unit}`.trim();
  }
}
