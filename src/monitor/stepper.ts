import { loadSolver, type Solver } from "../convex/index.js";
import { InputError } from "../core/errors.js";
import { platformFailure } from "../core/platform.js";
import type { Detector, Estimator, LastingEvidence, Suspect } from "../core/stage.js";
import { shellWord } from "../core/text.js";
import { wrapped180 } from "../identify/angles.js";
import { RangeCheck } from "../identify/healthy-range.js";
import { unscaled } from "../identify/moments.js";
import { checkedMatrix } from "../linalg/matrix.js";
import { stageShape } from "../methods/channels.js";
import { createDetector, createEstimator } from "../methods/registry.js";
import { isUnnamed } from "../records/names.js";
import type { ChannelSpec } from "../records/select.js";
import { selectChannels } from "../records/select.js";
import type { MonitorFile } from "./file.js";
import { Naming, NO_NAMES } from "./naming.js";
import { LARGEST_SAMPLE, SensorWatch } from "./sensors.js";

/** Places in `Stepper.counters`. */
const [IN_BLOCK, LATCHED, STREAK, TOUCHED] = [0, 1, 2, 3];

/**
 * The one streaming loop: scaling, bad samples, the detector with its on/off delay, and the estimator.
 * Results are fields that each step overwrites, so nothing is allocated per sample. What is not known is NaN.
 */
export class Stepper {
  /** The order of a sample: inputs, then outputs. */
  readonly channels: readonly string[];
  /** The names of `estimate` and `sd`. */
  readonly faults: readonly string[];
  readonly threshold: number;
  /** Samples per row of results. */
  readonly block: number;
  /** Everything that changes while running. */
  readonly state: readonly Float64Array[];

  statistic = NaN;
  /** 1, 0 or NaN. */
  alarm = NaN;
  /** Empty without an alarm. */
  suspect = "";
  /** All the faults that the alarm needs, and those that could take the place of one. Empty unless it `namesSets`. */
  named = NO_NAMES;
  alike = NO_NAMES;
  /** Channels that are dead or frozen. It is the same array until they change. */
  failedSensors: readonly string[] = [];
  readonly estimate: Float64Array;
  readonly sd: Float64Array;
  /** 1 if the sample is outside the range of the healthy data, 0 if not; NaN for a design that had no such data. */
  outOfRange = NaN;
  /** 1 if a bad sample or a gap touched this row, else 0. */
  badData = 0;
  /** The detector's own columns of text, and this row's entries. */
  readonly noteNames: readonly string[];
  notes: readonly string[] = [];

  /** The places of the channels that `ignore` named. */
  ignored: readonly number[] = [];
  /** Absent from a monitor that keeps no profile of its sensors. */
  readonly sensors: SensorWatch | undefined;

  private readonly sample: Float64Array;
  private readonly offset: Float64Array;
  private readonly scale: Float64Array;
  private readonly range: RangeCheck | undefined;
  private readonly naming: Naming | undefined;
  private readonly counters = new Float64Array(4);
  /** The detector's own estimates follow the estimator's. */
  private readonly detectorEstimate: Float64Array;
  private readonly detectorSd: Float64Array;

  private constructor(
    readonly file: MonitorFile,
    readonly detector: Detector | undefined,
    readonly estimator: Estimator | undefined,
    solver: Solver | undefined,
  ) {
    this.channels = [...file.inputs, ...file.outputs];
    const [size, estimated] = [this.channels.length, file.estimator?.faults ?? []];
    const { offset, scale } = file.scaling ?? unscaled(size);
    checkedMatrix([offset, scale], "scaling", 2, size);
    if (file.estimator) checkedMatrix([file.estimator.units, file.estimator.calibration], "units", 2, estimated.length);
    this.range = file.range && new RangeCheck(file.range, size);
    this.sensors = file.sensors && new SensorWatch(file.sensors, scale);
    this.faults = [...estimated, ...(detector?.estimates?.names ?? [])];
    this.noteNames = detector?.notes?.names ?? [];
    this.threshold = file.detector?.threshold ?? NaN;
    this.naming =
      detector?.isolator &&
      new Naming(detector.isolator, this.threshold, file.summary.figures.confusableFaults, solver);
    this.block = file.detector?.block ?? 1;
    this.sample = new Float64Array(size);
    this.offset = Float64Array.from(offset);
    this.scale = Float64Array.from(scale);
    this.estimate = new Float64Array(this.faults.length).fill(NaN);
    this.sd = new Float64Array(this.faults.length).fill(NaN);
    this.detectorEstimate = this.estimate.subarray(estimated.length);
    this.detectorSd = this.sd.subarray(estimated.length);
    this.state = [
      this.counters,
      ...(detector?.state ?? []),
      ...(estimator?.state ?? []),
      ...(this.sensors?.state ?? []),
      ...(this.naming?.state ?? []),
    ];
  }

  static async create(file: MonitorFile, source = "The monitor"): Promise<Stepper> {
    const { detector, estimator } = file;
    const shape = stageShape(file, estimator?.faults.length);
    try {
      return new Stepper(
        file,
        detector && (await createDetector(detector.gains, shape)),
        estimator && (await createEstimator(estimator.gains, shape)),
        file.options.solver === "scs" ? await loadSolver() : undefined,
      );
    } catch (error) {
      throw (
        platformFailure(error) ??
        new InputError(`${source} is damaged: ${(error as Error).message} Restore it or design it again.`)
      );
    }
  }

  /** Whether `failedSensors` can name any. */
  get findsFailures(): boolean {
    return this.detector !== undefined && (this.sensors ?? this.detector.failedSensors) !== undefined;
  }

  /** Whether `named` and `alike` are filled. */
  get namesSets(): boolean {
    return this.naming !== undefined;
  }

  /** Whether this row needs several faults, other than failed sensors, since no single one fits. */
  get namesSeveral(): boolean {
    return this.named.length > 1 && this.named !== this.failedSensors;
  }

  /** Whether the other channels stay watched while one is missing. */
  get bridgesGaps(): boolean {
    return this.detector?.bridgesGaps === true;
  }

  /** The array of `state` that matters only while its first entry is not 0, if there is one. */
  get dormant(): Float64Array | undefined {
    return this.detector?.dormant;
  }

  /** What the test for lasting faults shows, in scaled units, if there is one. */
  get lasting(): LastingEvidence | undefined {
    return this.detector?.lasting;
  }

  /** From now on, carries on without these channels, and raises no alarm for them. */
  ignore(spec: ChannelSpec): void {
    const { channels, file } = this;
    const positions = channels.map((name, c) => (channels.every(isUnnamed) ? Number(name.slice(1)) : c + 1));
    const places = selectChannels({ source: "The monitor", names: [...channels], positions }, spec);
    const names = places.map((c) => channels[c]);
    if (places.length > 0 && !this.bridgesGaps) {
      throw new InputError(
        "This monitor cannot carry on without a channel: that takes one with a failed_sensors column and the default " +
          `detector. Design it again from its log, or design one with --ignore ${shellWord(names.join(","))}.`,
      );
    }
    if (file.outputs.every((name) => names.includes(name))) {
      throw new InputError("With every output ignored there is nothing left to watch. Ignore fewer.");
    }
    this.ignored = places;
  }

  /** Refuses a monitor that has no `expected`. */
  requireExpected(): void {
    if (this.lasting) return;
    throw new InputError(
      "This monitor has no relations between its channels, so it expects no values. Design it again from a healthy log, with the default detector.",
    );
  }

  /** Takes one sample in the user's units, with NaN for what is missing. Returns whether a row of results is due. */
  step(values: ArrayLike<number>): boolean {
    const { sample, counters, detector, estimator, sensors } = this;
    const missing = this.scaleSample(values);
    const isBlank = missing === sample.length;
    const isBridged = this.bridgesGaps && (!isBlank || (sensors !== undefined && !sensors.isSilent));
    const taken = missing === 0 || isBridged;
    if (sensors) detector?.setRounding?.(sensors.rounding);
    if (taken) detector?.push(sample);
    else this.restart();
    if (missing > this.ignored.length) counters[TOUCHED] = 1;
    // The error bars do not allow for a channel that is filled in for long.
    const isWhole = taken && (missing === 0 || (sensors?.lacking === false && this.ignored.length === 0));
    if (!isWhole || detector?.restarted) estimator?.interrupt();
    if (isWhole) estimator?.push(sample);
    return ++counters[IN_BLOCK] >= this.block && this.endRow(taken && !isBlank, isWhole, missing);
  }

  /**
   * A record has ended. Where blocks stand for records, half a block or more still gets its row, and less is dropped.
   * Returns whether a row of results is due.
   */
  endRecord(): boolean {
    const { detector, counters } = this;
    if (!detector?.endsWithRecord || counters[IN_BLOCK] === 0) return false;
    if (2 * counters[IN_BLOCK] >= this.block) return this.endRow(true, true, 0);
    detector.statistic();
    counters[IN_BLOCK] = counters[TOUCHED] = 0;
    return false;
  }

  /** The rows of results for a record of this many samples, from a fresh start to its `endRecord`. */
  rowsIn(samples: number): number {
    return (this.detector?.endsWithRecord ? Math.round : Math.floor)(samples / this.block);
  }

  /** The latest sample was `taken` by the detector, `isWhole` enough for the estimator, and `missing` some values. */
  private endRow(taken: boolean, isWhole: boolean, missing: number): true {
    const { sample, counters, detector } = this;
    counters[IN_BLOCK] = 0;
    const decided = this.decide(taken || this.block > 1);
    const estimated = this.readEstimates(isWhole) || this.ignored.length > 0;
    this.outOfRange = taken && this.range ? Number(this.range.isOutside(sample)) : (detector?.outOfRange?.() ?? NaN);
    if (detector?.notes) this.notes = detector.notes.read(this.alarm === 1);
    // A block is marked by any bad sample in it; a sliding window, until it has refilled.
    if (this.block === 1 && decided && estimated && missing === this.ignored.length) counters[TOUCHED] = 0;
    this.badData = counters[TOUCHED];
    if (this.block > 1) counters[TOUCHED] = 0;
    return true;
  }

  /** Time jumped: the windows start again with the next sample. */
  interrupt(): void {
    this.sensors?.unwrapper.interrupt();
    this.restart();
  }

  /** What the other channels imply for an output and how far a healthy reading may be from that, or NaN. */
  expected(output: number): { value: number; band: number } {
    const { lasting, file, sensors } = this;
    if (!lasting || Number.isNaN(this.statistic)) return { value: NaN, band: NaN };
    const channel = file.inputs.length + output;
    const value = this.offset[channel] + this.scale[channel] * lasting.expected[output];
    const band = this.scale[channel] * lasting.bandOf(output);
    const angle = file.sensors?.angles.findIndex((candidate) => candidate.channel === channel) ?? -1;
    if (!sensors || angle < 0) return { value, band };
    const middle = (file.sensors?.profiles[channel].least ?? 0) < 0 ? 0 : 180;
    return { value: middle + wrapped180(value + sensors.unwrapper.origins[angle] - middle), band };
  }

  /** The explanations of the latest statistic, likeliest first, with sizes in the user's units. */
  suspects(): Suspect[] {
    const failed = this.failedSensors.map((name): Suspect => ({ name, score: Infinity, alike: [] }));
    if (Number.isNaN(this.statistic)) return failed;
    const others = (this.detector?.suspects() ?? [])
      .filter(({ name }) => !this.failedSensors.includes(name))
      .map((suspect) =>
        suspect.size === undefined ? suspect : { ...suspect, size: suspect.size * this.unitOf(suspect.name) },
      );
    return this.statistic > this.threshold && !this.failedSensors.includes(this.suspect)
      ? [...others, ...failed]
      : [...failed, ...others];
  }

  /** While several faults are `named`: the size of one of them in their joint fit, in the user's units. */
  jointSize(name: string): number {
    return (this.naming?.sizeOf(name) ?? NaN) * this.unitOf(name);
  }

  /** The user's units per unit of the detector's fault. */
  unitOf(name: string): number {
    return this.scale[this.channels.indexOf(name)] ?? 1;
  }

  private restart(): void {
    this.detector?.interrupt();
    this.estimator?.interrupt();
    // Between blocks that stand for records, a jump spoils nothing.
    if (!this.detector?.endsWithRecord || this.counters[IN_BLOCK] > 0) this.counters[TOUCHED] = 1;
  }

  /** Fills `sample`, with NaN for what is not a reading, and counts those. */
  private scaleSample(values: ArrayLike<number>): number {
    const { sample, ignored, sensors, offset, scale } = this;
    const most = sensors ? LARGEST_SAMPLE : Infinity;
    for (let i = 0; i < sample.length; i++) sample[i] = Math.abs(values[i]) < most ? values[i] : NaN;
    for (let i = 0; i < ignored.length; i++) sample[ignored[i]] = NaN;
    sensors?.read(sample);
    let missing = 0;
    for (let i = 0; i < sample.length; i++) {
      const value = (sample[i] - offset[i]) / scale[i];
      if (Math.abs(value) < LARGEST_SAMPLE) sample[i] = value;
      else {
        sample[i] = NaN;
        missing++;
      }
    }
    return missing;
  }

  private listFailures(): void {
    const { channels, sensors, ignored } = this;
    const own = this.detector?.failedSensors?.();
    if (this.failedSensors.length === 0 && !own?.length && !sensors?.failed.includes(1)) return;
    const names = channels.filter((_, c) => (sensors?.failed[c] || own?.includes(c)) && !ignored.includes(c));
    if (names.length !== this.failedSensors.length || names.some((name, i) => name !== this.failedSensors[i])) {
      this.failedSensors = names;
    }
  }

  private decide(possible: boolean): boolean {
    const { detector, counters } = this;
    const settings = this.file.detector;
    if (!detector || !settings) return possible;
    this.statistic = possible ? detector.statistic() : NaN;
    this.listFailures();
    const failed = this.failedSensors.at(0);
    this.suspect = "";
    this.named = this.alike = NO_NAMES;
    this.alarm = NaN;
    if (Number.isNaN(this.statistic) && failed === undefined) return false;

    const exceeds = this.statistic > this.threshold;
    const above = exceeds || failed !== undefined ? 1 : 0;
    counters[STREAK] = above === counters[LATCHED] ? 0 : counters[STREAK] + 1;
    if (counters[STREAK] >= (above ? settings.onDelay : settings.offDelay)) {
      counters[LATCHED] = above;
      counters[STREAK] = 0;
    }
    this.alarm = counters[LATCHED];
    if (this.alarm) this.nameFaults(detector, exceeds ? undefined : failed);
    else this.naming?.rest();
    return true;
  }

  /** `failed` is the first failed sensor, if nothing else raised the alarm. */
  private nameFaults(detector: Detector, failed: string | undefined): void {
    const { naming } = this;
    if (failed !== undefined) {
      this.suspect = failed;
      if (naming) this.named = this.failedSensors;
    } else if (naming) {
      naming.name();
      ({ suspect: this.suspect, suspects: this.named, alike: this.alike } = naming);
    } else this.suspect = (detector.suspect ? detector.suspect() : detector.suspects()[0]?.name) ?? "";
  }

  private readEstimates(possible: boolean): boolean {
    const { estimate, sd, estimator } = this;
    const settings = this.file.estimator;
    for (let i = 0; i < estimate.length; i++) estimate[i] = sd[i] = NaN;
    if (!Number.isNaN(this.statistic)) this.detector?.estimates?.read(this.detectorEstimate, this.detectorSd);
    if (!estimator || !settings) return true;
    if (!possible || !estimator.read(estimate, sd)) return false;
    for (let i = 0; i < settings.units.length; i++) {
      estimate[i] *= settings.units[i];
      sd[i] *= settings.units[i] * settings.calibration[i];
    }
    return true;
  }
}
