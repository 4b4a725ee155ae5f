import type { Stepper } from "../../monitor/stepper.js";
import { csvCell, TextWriter } from "../../records/text/writer.js";
import type { Clock } from "../../records/time/clock.js";

/** Takes each row of results, which it reads from the stepper and the clock that it was made with. */
export interface ResultSink {
  row(sample: number): void;
  /** Takes every sample too, before the row that it leads to. The array is reused. */
  sample?(sample: number, values: Float64Array): void;
}

/** The columns that depend on the record. */
export interface RecordColumns {
  isTimed: boolean;
  /** Those that are added to say where a row comes from. */
  labelNames: readonly string[];
}

/** For the columns that some monitor of the run has: their places in this one's lists, or −1. */
interface Places {
  threshold: Uint8Array;
  faults: number[];
  notes: number[];
  outputs: number[];
}

const encoder = new TextEncoder();

/** The rows of results as CSV with a header, or as JSON Lines with the same names. */
export class ResultText {
  readonly writer = new TextWriter();
  /** What stands before each cell of a row, and after the last. */
  private readonly joints: Uint8Array[];
  private readonly unknown: Uint8Array;
  private readonly places = new Map<Stepper, Places>();
  private readonly hasFailures: boolean;
  private readonly hasSets: boolean;
  private readonly quote: (text: string) => string;
  private readonly names = new Map<string, Uint8Array>();
  private cell = 0;

  constructor(
    steppers: readonly Stepper[],
    private readonly columns: RecordColumns,
    format: "csv" | "jsonl",
    /** Whether to give what the other channels imply for each output. */
    expected = false,
  ) {
    const union = (namesOf: (stepper: Stepper) => readonly string[]): string[] => [
      ...new Set(steppers.flatMap(namesOf)),
    ];
    const faults = union((stepper) => stepper.faults);
    const notes = union((stepper) => stepper.noteNames);
    const outputs = expected ? union((stepper) => stepper.file.outputs) : [];
    this.hasFailures = steppers.some((stepper) => stepper.findsFailures);
    this.hasSets = steppers.some((stepper) => stepper.namesSets);
    const names = [
      ...["sample", ...(columns.isTimed ? ["time"] : []), "statistic", "threshold", "alarm", "suspect"],
      ...faults.flatMap((name) => [`${name}_estimate`, `${name}_sd`]),
      ...["out_of_range", "bad_data"],
      ...(this.hasFailures ? ["failed_sensors"] : []),
      ...(this.hasSets ? ["suspects", "alike"] : []),
      ...notes,
      ...outputs.map((name) => `${name}_expected`),
      ...columns.labelNames,
    ];
    const isCsv = format === "csv";
    const joints = isCsv
      ? [...names.map((_, i) => (i ? "," : "")), "\n"]
      : [...names.map((name, i) => `${i ? "," : "{"}${JSON.stringify(name)}:`), "}\n"];
    this.joints = joints.map((text) => encoder.encode(text));
    this.unknown = encoder.encode(isCsv ? "" : "null");
    for (const stepper of steppers) {
      if (!Number.isNaN(stepper.threshold)) this.writer.number(stepper.threshold);
      this.places.set(stepper, {
        threshold: Number.isNaN(stepper.threshold) ? this.unknown : this.writer.take().slice(),
        faults: faults.map((name) => stepper.faults.indexOf(name)),
        notes: notes.map((name) => stepper.noteNames.indexOf(name)),
        outputs: outputs.map((name) => stepper.file.outputs.indexOf(name)),
      });
    }
    this.quote = isCsv ? csvCell : JSON.stringify;
    this.names.set("", this.unknown);
    if (isCsv) this.writer.text(`${names.map(csvCell).join(",")}\n`);
  }

  /** Takes the rows of one record, whose cells under `labelNames` are `labels`. */
  sink(stepper: Stepper, clock: Clock | undefined, labels: readonly string[]): ResultSink {
    const places = this.places.get(stepper) as Places;
    const quoted = labels.map((label) => this.quote(label));
    return { row: (sample) => this.row(sample, stepper, places, clock, quoted) };
  }

  private row(
    sample: number,
    stepper: Stepper,
    places: Places,
    clock: Clock | undefined,
    labels: readonly string[],
  ): void {
    this.cell = 0;
    this.number(sample);
    if (this.columns.isTimed) this.time(clock?.stamp() ?? NaN);
    this.number(stepper.statistic);
    this.joint();
    this.writer.raw(places.threshold);
    this.number(stepper.alarm);
    this.name(stepper.suspect);
    for (const i of places.faults) {
      this.number(i < 0 ? NaN : stepper.estimate[i]);
      this.number(i < 0 ? NaN : stepper.sd[i]);
    }
    this.number(stepper.outOfRange);
    this.number(stepper.badData);
    if (this.hasFailures) this.list(stepper.failedSensors);
    if (this.hasSets) {
      this.list(stepper.namesSets ? stepper.named : [stepper.suspect]);
      this.list(stepper.alike);
    }
    for (const i of places.notes) this.note(i < 0 ? "" : stepper.notes[i]);
    for (const i of places.outputs) this.number(i < 0 ? NaN : stepper.expected(i).value);
    for (const label of labels) {
      this.joint();
      this.writer.text(label);
    }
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
