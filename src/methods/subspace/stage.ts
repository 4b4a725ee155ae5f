import { loadSolver, type Solver } from "../../convex/index.js";
import { ComputationError, InputError } from "../../core/errors.js";
import type { Detector, Suspect } from "../../core/stage.js";
import { tryCholesky } from "../../linalg/cholesky.js";
import { checkedMatrix, Matrix } from "../../linalg/matrix.js";
import { CovarianceStream } from "../../modal/covariance-stream.js";
import { Decimator } from "../../modal/decimator.js";
import { ROWS, segmentation, windowsNeeded } from "../../modal/find-modes.js";
import { rankSuspects } from "../suspects.js";
import type { SubspaceGains } from "./gains.js";
import { type Decision, isolationTests } from "./mode-isolation.js";
import { elementSuspects, estimateLosses, lossModel } from "./stiffness-loss.js";
import { textbookTest } from "./textbook-test.js";
import { parameterCount, twoSampleTest } from "./two-sample-test.js";

/** A mode as a suspect. Its `score` is the sensitivity test, and its `size` the relative change of its frequency. */
export interface ModeSuspect extends Suspect {
  /** The min-max test, which allows for changes in the other modes. */
  minMax: number;
}

/** Segments of a block, from whose scatter its error bars come. */
export const BLOCK_SEGMENTS = 64;
/** A block that gaps have cut to less than this share of the least length gives no decision. */
const LEAST_SHARE = 0.6;

function checkPositive(A: Matrix, label: string): void {
  if (!tryCholesky(A)) throw new InputError(`${label} is not positive definite.`);
}

function checkGains({ offset, scale, lags, modes, test, elements }: SubspaceGains, outputs: number): void {
  checkedMatrix([offset, scale], "the vibration scaling", 2, outputs);
  if (lags * outputs > ROWS.most) throw new InputError(`${lags} lags are too many for ${outputs} channels.`);
  for (const { real, imaginary } of [...modes, ...(test.kind === "two-sample" ? test.others : [])]) {
    if (checkedMatrix([real, imaginary], "a mode's shape", 2, outputs).norm() === 0) {
      throw new InputError("a mode's shape is zero.");
    }
  }
  modes.forEach(({ name, real, imaginary, sensors, sensitivity }, i) => {
    const size = 2 * sensors.length;
    const distinct = new Set(sensors.filter((sensor) => sensor < outputs)).size === sensors.length;
    if (!distinct || Math.hypot(real[sensors[0]], imaginary[sensors[0]]) === 0) {
      throw new InputError(`the sensors of ${name} do not fit its shape.`);
    }
    if (sensitivity) checkedMatrix(sensitivity, `the sensitivity of ${name}`, size, elements.length);
    if (test.kind !== "two-sample") return;
    if (test.errors.length !== modes.length) throw new InputError("each mode must have one entry in errors.");
    const { covariance, wander } = test.errors[i];
    const floor = checkedMatrix([wander], `the wander of ${name}`, 1, size).getRow(0);
    const label = `the covariance of ${name}`;
    checkPositive(checkedMatrix(covariance, label, size, size).add(Matrix.diag(floor.map((sd) => sd * sd))), label);
  });
  if (test.kind !== "textbook") return;
  const size = parameterCount(modes);
  checkedMatrix(test.gain, "the vibration gain", size, (lags * outputs) ** 2);
  checkedMatrix([test.bias], "the vibration bias", 1, size);
  checkPositive(checkedMatrix(test.covariance, "the vibration covariance", size, size), "the vibration covariance");
}

/** Sums covariances sample by sample, and tests them at the end of each block. */
class SubspaceDetector implements Detector {
  readonly state: readonly Float64Array[];
  readonly estimates: NonNullable<Detector["estimates"]>;
  private readonly decimator: Decimator;
  private readonly stream: CovarianceStream;
  private decision: Decision | undefined;

  constructor(
    private readonly gains: SubspaceGains,
    private readonly solver: Solver | undefined,
  ) {
    const { scale, lags, block, decimation, modes, elements, test } = gains;
    const textbook = test.kind === "textbook";
    const { segments, length } = segmentation(block / decimation, lags, textbook ? 1 : BLOCK_SEGMENTS);
    this.decimator = new Decimator(gains);
    this.stream = new CovarianceStream(scale.length, lags, segments, length, !textbook);
    this.state = [...this.decimator.state, ...this.stream.state];
    this.estimates = {
      names: [...modes.map(({ name }) => name), ...elements],
      read: (estimate, sd) => this.readEstimates(estimate, sd),
    };
  }

  push(sample: Float64Array): void {
    if (this.decimator.push(sample)) this.stream.push(this.decimator.output);
  }

  interrupt(): void {
    this.decimator.interrupt();
    this.stream.interrupt();
  }

  statistic(): number {
    const { modes, test, scale, lags } = this.gains;
    const covariances = this.stream.take();
    this.decision = undefined;
    if (covariances.count < LEAST_SHARE * windowsNeeded(scale.length, lags)) return NaN;
    try {
      this.decision =
        test.kind === "textbook"
          ? textbookTest(covariances, modes, test)
          : twoSampleTest(covariances, modes, test, test.solver && this.solver);
    } catch (error) {
      // Wild readings can leave a block's covariances singular. That costs its decision, but must not stop the stream.
      if (!(error instanceof ComputationError)) throw error;
    }
    return this.decision?.statistic ?? NaN;
  }

  /** Elements come first, unless a change in one mode explains the block much better than any loss of stiffness. */
  suspects(): Suspect[] {
    if (!this.decision) return [];
    const { deviation } = this.decision;
    const { modes, elements } = this.gains;
    const candidates = isolationTests(deviation).flatMap((tests, i): Omit<ModeSuspect, "alike">[] => {
      if (!tests) return [];
      const size = this.changeOf(deviation.values[deviation.places[i][0]]);
      return [{ name: modes[i].name, score: tests.sensitivity, minMax: tests.minMax, size }];
    });
    const byMode = rankSuspects(candidates);
    const model = lossModel(deviation, modes);
    const byElement = model ? elementSuspects(model, elements) : [];
    return byElement[0]?.score > byMode[0].score / 2 ? [...byElement, ...byMode] : [...byMode, ...byElement];
  }

  /** The relative change of a frequency whose logarithm has changed by `step`. */
  private changeOf(step: number): number {
    return this.gains.test.kind === "textbook" ? step : Math.expm1(step);
  }

  private readEstimates(estimate: Float64Array, sd: Float64Array): boolean {
    if (!this.decision) return false;
    const { deviation } = this.decision;
    const { modes, elements } = this.gains;
    estimate.fill(NaN);
    sd.fill(NaN);
    deviation.places.forEach(([place], i) => {
      if (place === undefined) return;
      estimate[i] = this.changeOf(deviation.values[place]);
      sd[i] = Math.sqrt(deviation.covariance.get(place, place));
    });
    const model = lossModel(deviation, modes);
    const losses = model && this.solver && estimateLosses(model, elements, this.solver);
    if (losses) {
      estimate.set(losses.loss, modes.length);
      sd.set(losses.sd, modes.length);
    }
    return true;
  }
}

export async function createSubspaceDetector(gains: SubspaceGains, outputs: number): Promise<Detector> {
  checkGains(gains, outputs);
  const solves = gains.elements.length > 0 || (gains.test.kind === "two-sample" && gains.test.solver);
  return new SubspaceDetector(gains, solves ? await loadSolver() : undefined);
}
