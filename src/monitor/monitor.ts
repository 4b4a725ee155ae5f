import { loadSolver } from "../convex/index.js";
import { InputError } from "../core/errors.js";
import type { Suspect } from "../core/stage.js";
import { listed, unknownKeys } from "../core/text.js";
import { recordWith, requireWidth } from "../methods/channels.js";
import { type FittedFault, SetSearch } from "../methods/isolation/search.js";
import { Steps } from "../methods/isolation/steps.js";
import type { DesignSummary } from "../methods/summary.js";
import type { RecordLike } from "../records/arrays.js";
import { isUnnamed } from "../records/names.js";
import type { ChannelSpec } from "../records/select.js";
import { type MonitorContent, type MonitorFile, parseMonitorFile, toMonitorFile } from "./file.js";
import type { RunOptions } from "./run.js";
import { type RunResult, runRecord } from "./run.js";
import { type MonitorState, restoreState, saveState } from "./state.js";
import { Stepper } from "./stepper.js";

/** A reading. Null, undefined and anything not finite count as missing. */
type Reading = number | null | undefined;

/**
 * One sample: readings by channel name, or an array in the order of `monitor.channels`. If the healthy data had no
 * names, so that the channels are c1, c2, …, an array is laid out as their rows were.
 */
export type Sample = ArrayLike<Reading> | Readonly<Record<string, Reading>>;

/** What is known at one sample. What is not known yet is undefined. */
export interface StepResult {
  /** 1 for the first sample taken. */
  sample: number;
  statistic?: number;
  threshold?: number;
  alarm?: boolean;
  /** The likeliest explanation of an alarm. */
  suspect?: string;
  /** All the faults that an alarm needs: `suspect` alone, or with others if no single fault fits. */
  suspects?: readonly string[];
  /** Faults that could take the place of one of those, if there are any. */
  alike?: readonly string[];
  /** Channels that are dead or frozen, if there are any. */
  failedSensors?: readonly string[];
  /** By fault name: its size `monitor.delay` samples ago, and that estimate's standard deviation. */
  estimates: Record<string, { estimate: number; sd: number }>;
  /** Whether the sample lies outside the range of the healthy data. */
  outOfRange?: boolean;
  /** Whether a bad sample or a gap touched this result. */
  badData: boolean;
  /** At the end of a block of the subspace detector: `moved`, `lost_modes` and `new_modes`. */
  notes?: Record<string, string>;
}

const known = (value: number): number | undefined => (Number.isNaN(value) ? undefined : value);
const flag = (value: number): boolean | undefined => (Number.isNaN(value) ? undefined : value === 1);

/** Solved gains that turn each new sample into an alarm, a suspect and a fault estimate. */
export class Monitor {
  private taken = 0;
  private readonly values: Float64Array;
  /** Where each channel is in a row like those of the healthy data, if they had no names. */
  private readonly places: readonly number[] | undefined;
  private readonly fresh: readonly Float64Array[];

  /** `batch` serves `run`, so that a whole record never disturbs the live stream. */
  private constructor(
    private readonly live: Stepper,
    private readonly batch: Stepper,
  ) {
    this.values = new Float64Array(live.channels.length);
    this.places = live.channels.every(isUnnamed) ? live.channels.map((name) => Number(name.slice(1)) - 1) : undefined;
    this.fresh = live.state.map((array) => array.slice());
  }

  /** @internal Use `designMonitor` or `loadMonitor`. */
  static async open(file: MonitorFile, source?: string): Promise<Monitor> {
    return new Monitor(await Stepper.create(file, source), await Stepper.create(file, source));
  }

  /** @internal The one that `step` uses. */
  get stepper(): Stepper {
    return this.live;
  }

  /** The inputs, then the outputs. */
  get channels(): readonly string[] {
    return this.live.channels;
  }

  /** The faults that are estimated. */
  get faults(): readonly string[] {
    return this.live.faults;
  }

  /** Samples by which the estimates lag. */
  get delay(): number {
    return this.live.file.estimator?.delay ?? 0;
  }

  /** What the design found, its warnings and the solver's evidence. */
  get summary(): DesignSummary {
    return this.live.file.summary;
  }

  /** Takes the next sample of a live stream. A block detector has a statistic only at the end of each block. */
  step(sample: Sample): StepResult {
    const { live } = this;
    const due = live.step(this.read(sample));
    const result: StepResult = {
      sample: ++this.taken,
      threshold: known(live.threshold),
      estimates: {},
      badData: false,
    };
    if (!due) return result;
    const estimates = live.faults.map((name, i) => [name, { estimate: live.estimate[i], sd: live.sd[i] }] as const);
    result.statistic = known(live.statistic);
    result.alarm = flag(live.alarm);
    result.suspect = live.suspect || undefined;
    if (live.suspect) result.suspects = live.namesSets ? live.named : [live.suspect];
    if (live.alike.length > 0) result.alike = live.alike;
    if (live.failedSensors.length > 0) result.failedSensors = live.failedSensors;
    result.estimates = Object.fromEntries(estimates.filter(([, { estimate }]) => !Number.isNaN(estimate)));
    result.outOfRange = flag(live.outOfRange);
    result.badData = live.badData === 1;
    if (live.notes.length > 0)
      result.notes = Object.fromEntries(live.noteNames.map((name, i) => [name, live.notes[i]]));
    return result;
  }

  /** The explanations of the latest `step`, likeliest first, each with those that cannot be told from it. */
  suspects(): Suspect[] {
    return this.live.suspects();
  }

  /** The few faults that together explain the window of the latest `step`, clearest first. SCS solves the program. */
  async sparseSuspects(): Promise<FittedFault[]> {
    const { live } = this;
    const source = live.detector?.isolator ?? live.detector;
    if (!source?.stepFit) {
      throw new InputError(
        "sparseSuspects needs a detector that fits steps, as the defaults do. Use suspects() with this one.",
      );
    }
    const solver = await loadSolver();
    if (Number.isNaN(live.statistic)) return [];
    const names = live.detector?.isolator?.names ?? live.channels;
    const { members } = new SetSearch(new Steps(source.stepFit(live.threshold), names.length)).findSet(solver);
    return members
      .map(({ fault, size, sd }) => {
        const unit = live.unitOf(names[fault]);
        return { name: names[fault], size: size * unit, sd: sd * unit };
      })
      .sort((a, b) => Math.abs(b.size / b.sd) - Math.abs(a.size / a.sd));
  }

  /** By output: what the other channels implied at the latest `step`, and how far from that a healthy reading may be. */
  expected(): Record<string, { value: number; band: number }> {
    const { live } = this;
    live.requireExpected();
    return Number.isNaN(live.statistic)
      ? {}
      : Object.fromEntries(live.file.outputs.map((name, i) => [name, live.expected(i)]));
  }

  /** From now on, `step` carries on without these channels and raises no alarm for them. An empty list takes all back. */
  ignore(channels: ChannelSpec): void {
    this.live.ignore(channels);
  }

  /** Tells the monitor that the next `step` does not follow the last one in time. */
  markGap(): void {
    this.live.interrupt();
  }

  /** Forgets every `step` so far. */
  reset(): void {
    this.rewind(this.live);
    this.live.statistic = NaN;
    this.live.failedSensors = [];
    this.taken = 0;
  }

  /** Runs over a whole record from a fresh start. Channels are found by name; plain rows are each a `Sample`. */
  run(data: RecordLike, options: RunOptions = {}): RunResult {
    const { batch, channels } = this;
    this.rewind(batch);
    batch.ignore(options.ignore ?? []);
    const result = runRecord(batch, recordWith(data, channels, batch.ignored), options.expected);
    result.warnings.push(...unknownKeys(options, ["ignore", "expected"], "run"));
    return result;
  }

  /** Where the live stream has got to, as plain JSON. */
  saveState(): MonitorState {
    return saveState(this.live, { sample: this.taken });
  }

  /** Continues exactly from a `saveState` of the same monitor, given as that object or as its JSON text. */
  restoreState(state: unknown): void {
    this.taken = restoreState(this.live, state).sample;
    this.live.statistic = NaN;
  }

  /** The monitor file's content, so that `JSON.stringify(monitor)` saves it. */
  toJSON(): MonitorFile {
    return this.live.file;
  }

  /** @internal A stepper at a fresh start, which leaves the live stream alone. */
  spareStepper(): Stepper {
    this.rewind(this.batch);
    return this.batch;
  }

  private rewind(stepper: Stepper): void {
    for (const [i, array] of this.fresh.entries()) stepper.state[i].set(array);
  }

  private read(sample: Sample): Float64Array {
    const { channels, values } = this;
    if (typeof sample !== "object" || sample === null) {
      throw new InputError(`A sample must be an array, or an object with ${listed(channels)}.`);
    }
    const isList = Array.isArray(sample) || ArrayBuffer.isView(sample);
    const width = isList ? (sample as ArrayLike<Reading>).length : 0;
    const places = this.places?.every((place) => place < width) ? this.places : undefined;
    if (isList && !places) requireWidth(width, channels);
    for (let i = 0; i < values.length; i++) {
      const key = isList ? (places?.[i] ?? i) : channels[i];
      if (!isList && !(key in sample) && !this.live.ignored.includes(i))
        throw new InputError(`The sample has no "${key}". Give null for a missing reading.`);
      const value = (sample as Record<string, unknown>)[key] ?? NaN;
      if (typeof value !== "number") {
        throw new InputError(
          `"${channels[i]}" in the sample is of type ${typeof value}, not a number. Convert it first.`,
        );
      }
      values[i] = value;
    }
    return values;
  }
}

/** Opens a saved monitor, given as JSON text or already parsed. `source` names it in errors. */
export async function loadMonitor(stored: unknown, source = "The monitor"): Promise<Monitor> {
  return Monitor.open(parseMonitorFile(stored, source), source);
}

/** A new design, taken through its stored form so that it runs exactly as it will after saving. */
export async function monitorOf(content: MonitorContent): Promise<Monitor> {
  return Monitor.open(toMonitorFile(content, "The new monitor"), "The new monitor");
}
