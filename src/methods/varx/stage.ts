import type { Detector, StepFit, Suspect } from "../../core/stage.js";
import { checkedMatrix } from "../../linalg/matrix.js";
import { largest } from "../../stats/summary.js";
import { InnovationWindow } from "../innovation-window.js";
import { rankSuspects } from "../suspects.js";
import type { VarxGains } from "./gains.js";
import { biasDirections, outputDirections } from "./gains.js";
import { StepIsolation } from "./step-isolation.js";

/**
 * Once a fault has settled, an actuator's can look exactly like a sensor's. Sensors fail more often and are quicker
 * to check, so they are given odds of ten to one. That is below the score that tells two suspects apart.
 */
export const ACTUATOR_HANDICAP = 2 * Math.log(10);

type Arrays = "directions" | "projections" | "along" | "energies" | "capped" | "steady" | "level" | "mean" | "biases";

/** Runs the tests of `designVarxDetector` as they stand: the published one, and those of stored monitors. */
export class VarxDetector implements Detector {
  state: readonly Float64Array[];
  protected readonly window: InnovationWindow<Arrays>;
  protected readonly isolation: StepIsolation;
  private readonly outputWeight: number;
  private readonly biasWeights: readonly number[] | undefined;
  /** Whether the scores are those of the latest statistic. */
  protected scored = false;

  /** `names` are the inputs, then the `outputs` outputs. */
  constructor(
    gains: VarxGains,
    private readonly names: readonly string[],
    outputs: number,
  ) {
    this.window = new InnovationWindow(gains.filter, names.length, outputs, gains.window, {
      directions: outputs * outputs,
      projections: gains.window * outputs,
      along: outputs * gains.window,
      energies: outputs,
      capped: outputs,
      steady: names.length * outputs,
      level: gains.window,
      mean: outputs,
      biases: names.length,
    });
    const { directions, steady } = this.window.memory;
    for (const [j, row] of outputDirections(gains).entries()) directions.set(row, j * outputs);
    if (gains.biasWeights) steady.set(biasDirections(gains, names.length).flat());
    this.biasWeights =
      gains.biasWeights && checkedMatrix([gains.biasWeights], "biasWeights", 1, names.length).getRow(0);
    this.isolation = new StepIsolation(gains.filter, this.window, names.length);
    this.outputWeight = gains.outputWeight ?? 0;
    this.state = this.window.state;
  }

  push(sample: Float64Array): void {
    this.window.push(sample);
  }

  interrupt(): void {
    this.window.interrupt();
  }

  statistic(): number {
    if (!this.window.full) return NaN;
    this.window.decorrelate();
    this.scored = false;
    const { kernels, white } = this.window.memory;
    let statistic = kernels.dot(white.length, white.byteOffset, white.byteOffset);
    if (this.outputWeight > 0) statistic = Math.max(statistic, this.outputWeight * this.measureOutputs());
    if (!this.biasWeights) return statistic;
    const biases = this.measureBiases();
    for (let j = 0; j < biases.length; j++) statistic = Math.max(statistic, this.biasWeights[j] * biases[j]);
    return statistic;
  }

  /** After `statistic`: the likelihood ratio of a bias on each channel that fills the window, χ² with one degree. */
  measureBiases(): Float64Array {
    const { kernels, white, factor, steady, level, mean, biases } = this.window.memory;
    const { outputs, length } = this.window;
    for (let t = 0; t < length; t++) level[t] = 1;
    for (let i = 0; i < outputs; i++) mean[i] = 0;
    for (let j = 0; j < biases.length; j++) biases[j] = 0;
    if (this.window.robust) kernels.solveLower(length, factor.byteOffset, length, level.byteOffset, 1, length);
    const scale = 1 / Math.sqrt(kernels.dot(length, level.byteOffset, level.byteOffset));
    kernels.multiplyVector(outputs, length, scale, white.byteOffset, length, level.byteOffset, mean.byteOffset);
    kernels.multiplyVector(biases.length, outputs, 1, steady.byteOffset, outputs, mean.byteOffset, biases.byteOffset);
    for (let j = 0; j < biases.length; j++) biases[j] *= biases[j];
    return biases;
  }

  suspect(): string {
    const scores = this.score();
    let best = 0;
    for (let j = 1; j < scores.length; j++) if (scores[j] > scores[best]) best = j;
    return this.names[best];
  }

  suspects(): Suspect[] {
    const scores = this.score();
    const { sizes } = this.isolation;
    return rankSuspects(this.names.map((name, j) => ({ name, score: scores[j], size: sizes[j] || undefined })));
  }

  stepFit(): StepFit {
    return this.isolation.stepFit();
  }

  /** Slides the part of the window's innovation t along each output's direction into `projections`. */
  protected project(t: number): void {
    const { kernels, innovations, directions, projections } = this.window.memory;
    const { outputs } = this.window;
    const newest = kernels.shift(projections.length, outputs, projections.byteOffset);
    kernels.multiplyUpper(outputs, directions.byteOffset, outputs, innovations.byteOffset + 8 * t * outputs, newest);
  }

  /** Fills `energies` with each τⱼ, and `capped` with the same when no square counts for more than `cap`. */
  protected measureProjections(cap: number): void {
    const { kernels, projections, factor, along, energies, capped } = this.window.memory;
    const { outputs, length, robust } = this.window;
    kernels.transpose(length, outputs, projections.byteOffset, along.byteOffset);
    if (robust) kernels.solveLower(length, factor.byteOffset, length, along.byteOffset, outputs, length);
    kernels.rowEnergies(outputs, length, cap, along.byteOffset, energies.byteOffset, capped.byteOffset);
  }

  /** Fills `energies` and returns the largest. The state of these gains has no place for the projections. */
  protected measureOutputs(): number {
    for (let t = 0; t < this.window.length; t++) this.project(t);
    this.measureProjections(Infinity);
    return largest(this.window.memory.energies);
  }

  /** Each channel's best step; or, for a sensor, a rise in its noise if that explains more. Noise has no size. */
  score(): Float64Array {
    const { scores, sizes } = this.isolation;
    const { outputs, length } = this.window;
    if (this.scored) return scores;
    this.scored = true;
    this.isolation.fit();
    this.measureOutputs();
    for (let j = 0; j < scores.length - outputs; j++) scores[j] -= ACTUATOR_HANDICAP;
    for (let j = 0, channel = scores.length - outputs; j < outputs; j++, channel++) {
      const rise = this.window.memory.energies[j] / length;
      const noisier = rise > 1 ? length * (rise - 1 - Math.log(rise)) - 2 * Math.log(length) : 0;
      if (noisier <= scores[channel]) continue;
      scores[channel] = noisier;
      sizes[channel] = 0;
    }
    return scores;
  }
}
