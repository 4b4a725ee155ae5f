import { loadSolver, type Solver } from "../../convex/index.js";
import { ComputationError } from "../../core/errors.js";
import type { Detector, StageShape, Suspect } from "../../core/stage.js";
import { brief } from "../../core/text.js";
import { CovarianceStream, type Covariances } from "../../modal/covariance-stream.js";
import { Decimator } from "../../modal/decimator.js";
import { segmentation, windowsNeeded } from "../../modal/find-modes.js";
import { BlockInputs } from "./block-inputs.js";
import { checkGains } from "./check-gains.js";
import { structuralSuspects, whatMoved, withSensorSuspects } from "./explain.js";
import { bandsOf, type SubspaceGains, type TrackedGains, type WatchedMode } from "./gains.js";
import type { Decision } from "./mode-isolation.js";
import { releasedTest } from "./released-test.js";
import { estimateLosses, lossModel } from "./stiffness-loss.js";
import { textbookTest } from "./textbook-test.js";
import { type TrackedBlock, trackedTest } from "./tracked-test.js";

/** Segments of a block, from whose scatter its error bars come. */
export const BLOCK_SEGMENTS = 64;
/** A block that gaps have cut to less than this share of the least length gives no decision. */
const LEAST_SHARE = 0.6;
/** A condition's healthy span is widened at both ends by this share of itself, since a few blocks miss the extremes. */
const RANGE_MARGIN = 0.15;

export function isEnough(windows: number, channels: number, lags: number): boolean {
  return windows >= LEAST_SHARE * windowsNeeded(channels, lags);
}

/** Sums covariances sample by sample, and tests them at the end of each block. */
class SubspaceDetector implements Detector {
  readonly state: Float64Array[];
  readonly estimates: NonNullable<Detector["estimates"]>;
  protected decision: Decision | undefined;
  /** The healthy modes that the decision is about. */
  protected modes: readonly WatchedMode[];
  private readonly bands: { decimator: Decimator; stream: CovarianceStream }[];
  private readonly sample: Float64Array;

  constructor(
    protected readonly gains: SubspaceGains,
    protected readonly solver: Solver | undefined,
  ) {
    const { offset, scale, block, modes, elements, test } = gains;
    const textbook = test.kind === "textbook";
    this.bands = bandsOf(gains).map(({ decimation, lags }) => {
      const { segments, length } = segmentation(block / decimation, lags, textbook ? 1 : BLOCK_SEGMENTS);
      const stream = new CovarianceStream(scale.length, lags, segments, length, !textbook);
      return { decimator: new Decimator({ offset, scale, decimation }), stream };
    });
    this.modes = modes;
    this.sample = new Float64Array(scale.length);
    this.state = this.bands.flatMap(({ decimator, stream }) => [...decimator.state, ...stream.state]);
    this.estimates = {
      names: [...modes.map(({ name }) => name), ...elements],
      read: (estimate, sd) => this.readEstimates(estimate, sd),
    };
  }

  /** Any inputs before the sensors are passed over. */
  push(values: Float64Array): void {
    const { sample, bands } = this;
    for (let c = 0; c < sample.length; c++) sample[c] = values[values.length - sample.length + c];
    for (let b = 0; b < bands.length; b++) {
      const { decimator, stream } = bands[b];
      if (decimator.push(sample)) stream.push(decimator.output);
    }
  }

  interrupt(): void {
    for (const { decimator, stream } of this.bands) {
      decimator.interrupt();
      stream.interrupt();
    }
  }

  statistic(): number {
    const covariances = this.bands.map(({ stream }) => stream.take());
    this.decision = undefined;
    if (!covariances.every(({ count, channels, lags }) => isEnough(count, channels, lags))) return NaN;
    try {
      this.decision = this.test(covariances);
    } catch (error) {
      // Wild readings can leave a block's covariances singular. That costs its decision, but must not stop the stream.
      if (!(error instanceof ComputationError)) throw error;
    }
    return this.decision?.statistic ?? NaN;
  }

  suspects(): Suspect[] {
    if (!this.decision) return [];
    return structuralSuspects(this.decision.deviation, this.modes, this.gains.elements, this.changes(this.decision));
  }

  protected test([covariances]: readonly Covariances[]): Decision | undefined {
    const { modes, test } = this.gains;
    if (test.kind === "two-sample") return releasedTest(covariances, modes, test, test.solver && this.solver);
    return test.kind === "textbook" ? textbookTest(covariances, modes, test) : undefined;
  }

  /** The relative change of each mode's frequency, or NaN. */
  protected changes({ deviation }: Decision): number[] {
    const steps = deviation.places.map(([place]) => deviation.values[place] ?? NaN);
    return this.gains.test.kind === "textbook" ? steps : steps.map(Math.expm1);
  }

  private readEstimates(estimate: Float64Array, sd: Float64Array): boolean {
    if (!this.decision) return false;
    const { deviation } = this.decision;
    estimate.fill(NaN);
    sd.fill(NaN);
    for (const [i, change] of this.changes(this.decision).entries()) {
      if (Number.isNaN(change)) continue;
      const [place] = deviation.places[i];
      estimate[i] = change;
      sd[i] = Math.sqrt(deviation.covariance.get(place, place));
    }
    const model = lossModel(deviation, this.modes);
    const losses = model && this.solver && estimateLosses(model, this.gains.elements, this.solver);
    if (losses) {
      estimate.set(losses.loss, this.modes.length);
      sd.set(losses.sd, this.modes.length);
    }
    return true;
  }
}

/** Adds what `tracked` gains know of: conditions, sensors that fail, and modes that come and go. */
class TrackingDetector extends SubspaceDetector {
  readonly bridgesGaps = true;
  readonly endsWithRecord: boolean;
  readonly notes = { names: ["moved", "lost_modes", "new_modes"], read: (alarm: boolean) => this.readNotes(alarm) };
  private readonly inputs: BlockInputs;
  private readonly sensors: readonly string[];
  private conditions: number[] = [];
  private live: number[];
  private block: TrackedBlock | undefined;

  constructor(
    gains: SubspaceGains,
    private readonly tracked: TrackedGains,
    { channels, outputs }: StageShape,
    solver: Solver | undefined,
  ) {
    super(gains, solver);
    this.endsWithRecord = tracked.wholeRecords;
    this.sensors = channels.slice(-outputs);
    this.live = [...this.sensors.keys()];
    this.inputs = new BlockInputs(channels.length - outputs, gains.offset, tracked.patience);
    this.state.push(...this.inputs.state);
  }

  override push(sample: Float64Array): void {
    if (this.inputs.push(sample)) super.push(this.inputs.sensors);
    else this.interrupt();
  }

  override statistic(): number {
    const { conditions, failed } = this.inputs.take();
    this.conditions = conditions;
    this.live = [...this.sensors.keys()].filter((c) => !failed.includes(c));
    this.block = undefined;
    return super.statistic();
  }

  override suspects(): Suspect[] {
    if (!this.decision || !this.block) return [];
    const names = this.live.map((c) => this.sensors[c]);
    return withSensorSuspects(super.suspects(), this.decision.deviation, { ...this.block, names });
  }

  failedSensors(): number[] {
    return this.sensors.flatMap((_, c) => (this.live.includes(c) ? [] : this.conditions.length + c));
  }

  outOfRange(): number {
    if (!this.tracked.conditions) return NaN;
    const { least, most } = this.tracked.conditions;
    const beyond = this.conditions.map(
      (value, j) => Math.max(least[j] - value, value - most[j]) / (most[j] - least[j]),
    );
    return beyond.some(Number.isNaN) ? NaN : Number(Math.max(...beyond) > RANGE_MARGIN);
  }

  protected override test(covariances: readonly Covariances[]): Decision | undefined {
    const { conditions, live, tracked } = this;
    if (live.length === 0) return undefined;
    this.block = trackedTest(
      covariances,
      { conditions, live },
      this.gains.modes,
      tracked,
      tracked.solver && this.solver,
    );
    this.live = this.block.live;
    this.modes = this.block.modes;
    return this.block.decision;
  }

  protected override changes(decision: Decision): number[] {
    return super.changes(decision).map((change, i) => (this.block?.displaced.includes(i) ? NaN : change));
  }

  private readNotes(alarm: boolean): string[] {
    const { decision, block, modes } = this;
    const changes = decision ? this.changes(decision) : [];
    const lost = block ? modes.filter((_, i) => !Number.isFinite(changes[i])).map(({ name }) => name) : [];
    const fresh = block?.strangers.map(({ omega }) => brief((omega * this.tracked.sampleRate) / (2 * Math.PI), 3));
    return [alarm && decision ? this.movedIn(decision) : [], lost, fresh ?? []].map((items) => items.join(";"));
  }

  private movedIn({ deviation }: Decision): string[] {
    const [suspect] = this.suspects();
    const mode = this.modes.findIndex(({ name }) => name === suspect.name);
    if (mode >= 0) return whatMoved(deviation, mode);
    return [this.gains.elements.includes(suspect.name) ? "stiffness" : "gain"];
  }
}

export async function createSubspaceDetector(gains: SubspaceGains, shape: StageShape): Promise<Detector> {
  checkGains(gains, shape.channels.length - shape.outputs, shape.outputs);
  const { elements, test } = gains;
  const solver = elements.length > 0 || (test.kind !== "textbook" && test.solver) ? await loadSolver() : undefined;
  return test.kind === "tracked"
    ? new TrackingDetector(gains, test, shape, solver)
    : new SubspaceDetector(gains, solver);
}
