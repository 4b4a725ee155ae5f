import { InputError } from "../core/errors.js";
import { platformFailure } from "../core/platform.js";
import type { Detector, Estimator, FaultRegression, Suspect } from "../core/stage.js";
import { RangeCheck } from "../identify/healthy-range.js";
import { unscaled } from "../identify/moments.js";
import { checkedMatrix } from "../linalg/matrix.js";
import { stageShape } from "../methods/channels.js";
import { createDetector, createEstimator } from "../methods/registry.js";
import type { MonitorFile } from "./file.js";

/** Scaled values past this would overflow when squared; like NaN, they are a logger's way to say "no reading". */
const LARGEST_SAMPLE = 1e100;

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
  readonly estimate: Float64Array;
  readonly sd: Float64Array;
  /** 1 if the sample is outside the range of the healthy data, 0 if not; NaN for a design that had no such data. */
  outOfRange = NaN;
  /** 1 if a bad sample or a gap touched this row, else 0. */
  badData = 0;
  /** The detector's own columns of text, and this row's entries. */
  readonly noteNames: readonly string[];
  notes: readonly string[] = [];

  private readonly sample: Float64Array;
  private readonly offset: Float64Array;
  private readonly scale: Float64Array;
  private readonly range: RangeCheck | undefined;
  private readonly counters = new Float64Array(4);
  /** The detector's own estimates follow the estimator's. */
  private readonly detectorEstimate: Float64Array;
  private readonly detectorSd: Float64Array;

  private constructor(
    readonly file: MonitorFile,
    private readonly detector: Detector | undefined,
    private readonly estimator: Estimator | undefined,
  ) {
    this.channels = [...file.inputs, ...file.outputs];
    const [size, estimated] = [this.channels.length, file.estimator?.faults ?? []];
    const { offset, scale } = file.scaling ?? unscaled(size);
    checkedMatrix([offset, scale], "scaling", 2, size);
    if (file.estimator) checkedMatrix([file.estimator.units, file.estimator.calibration], "units", 2, estimated.length);
    this.range = file.range && new RangeCheck(file.range, size);
    this.faults = [...estimated, ...(detector?.estimates?.names ?? [])];
    this.noteNames = detector?.notes?.names ?? [];
    this.threshold = file.detector?.threshold ?? NaN;
    this.block = file.detector?.block ?? 1;
    this.sample = new Float64Array(size);
    this.offset = Float64Array.from(offset);
    this.scale = Float64Array.from(scale);
    this.estimate = new Float64Array(this.faults.length).fill(NaN);
    this.sd = new Float64Array(this.faults.length).fill(NaN);
    this.detectorEstimate = this.estimate.subarray(estimated.length);
    this.detectorSd = this.sd.subarray(estimated.length);
    this.state = [this.counters, ...(detector?.state ?? []), ...(estimator?.state ?? [])];
  }

  static async create(file: MonitorFile, source = "The monitor"): Promise<Stepper> {
    const { detector, estimator } = file;
    const shape = stageShape(file, estimator?.faults.length);
    try {
      return new Stepper(
        file,
        detector && (await createDetector(detector.gains, shape)),
        estimator && (await createEstimator(estimator.gains, shape)),
      );
    } catch (error) {
      throw (
        platformFailure(error) ??
        new InputError(`${source} is damaged: ${(error as Error).message} Restore it or design it again.`)
      );
    }
  }

  /** Takes one sample in the user's units, with NaN for what is missing. Returns whether a row of results is due. */
  step(values: ArrayLike<number>): boolean {
    const { sample, counters } = this;
    let good = true;
    for (let i = 0; i < sample.length; i++) {
      sample[i] = (values[i] - this.offset[i]) / this.scale[i];
      good &&= Math.abs(sample[i]) < LARGEST_SAMPLE;
    }
    if (good) {
      this.detector?.push(sample);
      this.estimator?.push(sample);
    } else this.interrupt();
    return ++counters[IN_BLOCK] >= this.block && this.endRow(good);
  }

  /**
   * A record has ended. Where blocks stand for records, half a block or more still gets its row, and less is dropped.
   * Returns whether a row of results is due.
   */
  endRecord(): boolean {
    const { detector, counters } = this;
    if (!detector?.endsWithRecord || counters[IN_BLOCK] === 0) return false;
    if (2 * counters[IN_BLOCK] >= this.block) return this.endRow(true);
    detector.statistic();
    counters[IN_BLOCK] = counters[TOUCHED] = 0;
    return false;
  }

  /** The rows of results for a record of this many samples, from a fresh start to its `endRecord`. */
  rowsIn(samples: number): number {
    return (this.detector?.endsWithRecord ? Math.round : Math.floor)(samples / this.block);
  }

  private endRow(good: boolean): true {
    const { sample, counters, detector } = this;
    counters[IN_BLOCK] = 0;

    const decided = this.decide(good || this.block > 1);
    const estimated = this.readEstimates(good);
    this.outOfRange = good && this.range ? Number(this.range.isOutside(sample)) : (detector?.outOfRange?.() ?? NaN);
    if (detector?.notes) this.notes = detector.notes.read(this.alarm === 1);
    // A block is marked by any bad sample in it; a sliding window, until it has refilled.
    if (this.block === 1 && decided && estimated) counters[TOUCHED] = 0;
    this.badData = counters[TOUCHED];
    if (this.block > 1) counters[TOUCHED] = 0;
    return true;
  }

  /** Time jumped: the windows start again with the next sample. */
  interrupt(): void {
    this.detector?.interrupt();
    this.estimator?.interrupt();
    // Between blocks that stand for records, a jump spoils nothing.
    if (!this.detector?.endsWithRecord || this.counters[IN_BLOCK] > 0) this.counters[TOUCHED] = 1;
  }

  /** The explanations of the latest statistic, likeliest first, with sizes in the user's units. */
  suspects(): Suspect[] {
    if (Number.isNaN(this.statistic)) return [];
    return (this.detector?.suspects() ?? []).map((suspect) =>
      suspect.size === undefined ? suspect : { ...suspect, size: suspect.size * this.unitOf(suspect.name) },
    );
  }

  /** The latest window as a regression on faults in the user's units; undefined if the detector offers none. */
  evidence(): FaultRegression | undefined {
    if (!this.detector?.evidence) return undefined;
    if (Number.isNaN(this.statistic)) return { residual: [], candidates: [] };
    const { residual, candidates } = this.detector.evidence();
    const inUserUnits = candidates.map(({ name, signature }) => {
      const unit = this.unitOf(name);
      return { name, signature: Array.from(signature, (entry) => entry / unit) };
    });
    return { residual, candidates: inUserUnits };
  }

  private unitOf(name: string): number {
    return this.scale[this.channels.indexOf(name)] ?? 1;
  }

  private decide(possible: boolean): boolean {
    const { detector, counters } = this;
    const settings = this.file.detector;
    if (!detector || !settings) return possible;
    this.statistic = possible ? detector.statistic() : NaN;
    this.suspect = "";
    this.alarm = NaN;
    if (Number.isNaN(this.statistic)) return false;

    const above = this.statistic > this.threshold ? 1 : 0;
    counters[STREAK] = above === counters[LATCHED] ? 0 : counters[STREAK] + 1;
    if (counters[STREAK] >= (above ? settings.onDelay : settings.offDelay)) {
      counters[LATCHED] = above;
      counters[STREAK] = 0;
    }
    this.alarm = counters[LATCHED];
    if (this.alarm) this.suspect = (detector.suspect ? detector.suspect() : detector.suspects()[0]?.name) ?? "";
    return true;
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
