import type { Stepper } from "../../monitor/stepper.js";
import { csvCell, TextWriter } from "../../records/text/writer.js";
import type { Clock } from "../../records/time/clock.js";

/** Takes each row of results, which it reads from the stepper and the clock that it was made with. */
export interface ResultSink {
  row(sample: number): void;
  /** Takes every sample too, before the row that it leads to. The array is reused. */
  sample?(sample: number, values: Float64Array): void;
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
  private readonly suspects = new Map<string, Uint8Array>();
  private cell = 0;

  constructor(
    private readonly stepper: Stepper,
    private readonly clock: Clock | undefined,
    format: "csv" | "jsonl",
    /** Whether to give what the other channels imply for each output. */
    private readonly expected = false,
  ) {
    const names = [
      ...["sample", ...(clock ? ["time"] : []), "statistic", "threshold", "alarm", "suspect"],
      ...stepper.faults.flatMap((name) => [`${name}_estimate`, `${name}_sd`]),
      ...["out_of_range", "bad_data"],
      ...(stepper.findsFailures ? ["failed_sensors"] : []),
      ...(expected ? stepper.file.outputs.map((name) => `${name}_expected`) : []),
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
    this.suspects.set("", this.unknown);
    if (isCsv) this.writer.text(`${names.map(csvCell).join(",")}\n`);
  }

  row(sample: number): void {
    const { stepper } = this;
    this.cell = 0;
    this.number(sample);
    if (this.clock) this.time(this.clock.stamp());
    this.number(stepper.statistic);
    this.joint();
    this.writer.raw(this.threshold);
    this.number(stepper.alarm);
    this.suspect(stepper.suspect);
    for (let i = 0; i < stepper.estimate.length; i++) {
      this.number(stepper.estimate[i]);
      this.number(stepper.sd[i]);
    }
    this.number(stepper.outOfRange);
    this.number(stepper.badData);
    if (stepper.findsFailures) this.failures(stepper.failedSensors);
    for (let i = 0; this.expected && i < stepper.file.outputs.length; i++) this.number(stepper.expected(i).value);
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

  private failures(names: readonly string[]): void {
    this.joint();
    if (names.length === 0) this.writer.raw(this.unknown);
    else this.writer.text(this.quote(names.join(";")));
  }

  private suspect(name: string): void {
    const bytes = this.suspects.get(name);
    if (bytes) {
      this.joint();
      this.writer.raw(bytes);
    } else {
      this.suspects.set(name, encoder.encode(this.quote(name)));
      this.suspect(name);
    }
  }
}
