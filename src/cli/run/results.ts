import type { Stepper } from "../../monitor/stepper.js";
import { csvCell, TextWriter } from "../../records/text/writer.js";
import type { Clock } from "../../records/time/clock.js";

/** Takes each row of results, which it reads from the stepper and the clock that it was made with. */
export interface ResultSink {
  row(sample: number): void;
  /** Takes every sample too, before the row that it leads to. The array is reused. */
  sample?(sample: number, values: Float64Array): void;
}

/** Where the current row comes from. It changes from file to file, and from key to key. */
export interface RowOrigin {
  readonly isTimed: boolean;
  /** The columns that are added to say so, and the current row's cells in them. */
  readonly labelNames: readonly string[];
  labels: readonly string[];
  clock: Clock | undefined;
}

const encoder = new TextEncoder();

/** The rows of results as CSV with a header, or as JSON Lines with the same names. */
export class ResultText implements ResultSink {
  readonly writer = new TextWriter();
  /** What stands before each cell of a row, and after the last. */
  private readonly joints: Uint8Array[];
  private readonly unknown: Uint8Array;
  private readonly threshold: Uint8Array;
  private readonly quote: (text: string) => string;
  private readonly names = new Map<string, Uint8Array>();
  private cell = 0;

  constructor(
    private readonly stepper: Stepper,
    private readonly origin: RowOrigin,
    format: "csv" | "jsonl",
    /** Whether to give what the other channels imply for each output. */
    private readonly expected = false,
  ) {
    const names = [
      ...["sample", ...(origin.isTimed ? ["time"] : []), "statistic", "threshold", "alarm", "suspect"],
      ...stepper.faults.flatMap((name) => [`${name}_estimate`, `${name}_sd`]),
      ...["out_of_range", "bad_data"],
      ...(stepper.findsFailures ? ["failed_sensors"] : []),
      ...(stepper.namesSets ? ["suspects", "alike"] : []),
      ...stepper.noteNames,
      ...(expected ? stepper.file.outputs.map((name) => `${name}_expected`) : []),
      ...origin.labelNames,
    ];
    const isCsv = format === "csv";
    const joints = isCsv
      ? [...names.map((_, i) => (i ? "," : "")), "\n"]
      : [...names.map((name, i) => `${i ? "," : "{"}${JSON.stringify(name)}:`), "}\n"];
    this.joints = joints.map((text) => encoder.encode(text));
    this.unknown = encoder.encode(isCsv ? "" : "null");
    if (!Number.isNaN(stepper.threshold)) this.writer.number(stepper.threshold);
    this.threshold = Number.isNaN(stepper.threshold) ? this.unknown : this.writer.take().slice();
    this.quote = isCsv ? csvCell : JSON.stringify;
    this.names.set("", this.unknown);
    if (isCsv) this.writer.text(`${names.map(csvCell).join(",")}\n`);
  }

  row(sample: number): void {
    const { stepper, origin } = this;
    this.cell = 0;
    this.number(sample);
    if (origin.isTimed) this.time(origin.clock?.stamp() ?? NaN);
    this.number(stepper.statistic);
    this.joint();
    this.writer.raw(this.threshold);
    this.number(stepper.alarm);
    this.name(stepper.suspect);
    for (let i = 0; i < stepper.estimate.length; i++) {
      this.number(stepper.estimate[i]);
      this.number(stepper.sd[i]);
    }
    this.number(stepper.outOfRange);
    this.number(stepper.badData);
    if (stepper.findsFailures) this.name(stepper.failedSensors.length > 0 ? stepper.failedSensors.join(";") : "");
    if (stepper.namesSets) {
      this.list(stepper.named);
      this.list(stepper.alike);
    }
    for (let i = 0; i < stepper.notes.length; i++) this.note(stepper.notes[i]);
    for (let i = 0; this.expected && i < stepper.file.outputs.length; i++) this.number(stepper.expected(i).value);
    for (let i = 0; i < origin.labels.length; i++) this.name(origin.labels[i]);
    this.joint();
  }

  private joint(): void {
    this.writer.raw(this.joints[this.cell++]);
  }

  private number(value: number): void {
    this.joint();
    if (Number.isNaN(value)) this.writer.raw(this.unknown);
    else this.writer.number(value);
  }

  /** A stamp keeps all its digits, so that the results can be joined to the record. */
  private time(stamp: string | number): void {
    if (stamp === "" || Number.isNaN(stamp) || Number.isInteger(stamp)) this.number(stamp === "" ? NaN : Number(stamp));
    else {
      this.joint();
      this.writer.text(typeof stamp === "string" ? this.quote(stamp) : String(stamp));
    }
  }

  /** Unlike names, these are too various to keep. */
  private note(text: string): void {
    this.joint();
    if (text === "") this.writer.raw(this.unknown);
    else this.writer.text(this.quote(text));
  }

  private list(names: readonly string[]): void {
    if (names.length > 1) this.note(names.join(";"));
    else this.name(names[0] ?? "");
  }

  private name(name: string): void {
    const bytes = this.names.get(name);
    if (bytes) {
      this.joint();
      this.writer.raw(bytes);
    } else {
      this.names.set(name, encoder.encode(this.quote(name)));
      this.name(name);
    }
  }
}
