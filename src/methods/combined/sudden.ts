import { checkedMatrix } from "../../linalg/matrix.js";
import { chiSquareThreshold } from "../../stats/distributions.js";
import { largest } from "../../stats/summary.js";
import { VarxDetector } from "../varx/stage.js";
import { Bridge } from "./bridge.js";
import type { CombinedGains } from "./gains.js";
import { bridgeCapacity } from "./gains.js";
import { RoundingNoise } from "./rounding-noise.js";

/** The VARX tests, hardened: a spike counts for little, and missing or coarsely rounded values are allowed for. */

/** After blank rows, a sample whose misfit is rarer than this does not follow on from those before them. */
const NOT_JOINED = 1e-6;
/** On each output, it may be larger by this many times the mean in the window. */
export const EARLIER_MISFIT = 3;

export function joiningLimit(outputs: number): number {
  return chiSquareThreshold(NOT_JOINED, outputs);
}

export class SuddenTest extends VarxDetector {
  /** After `statistic`: the window's energy and then each output's, weighted; with the cap, and without. */
  readonly tests: { steady: Float64Array; peak: Float64Array };
  readonly rounding: RoundingNoise;

  private readonly bridge: Bridge;
  private readonly lastRead: Float64Array;
  /** 1 if the sample before was blank. */
  private readonly afterBlank = new Float64Array(1);
  private readonly newest: Float64Array;
  private readonly joining: number;
  private readonly excused: Float64Array;

  constructor(
    private readonly gains: CombinedGains,
    names: readonly string[],
    outputs: number,
  ) {
    super({ kind: "varx", window: gains.window, filter: gains.filter }, names, outputs);
    checkedMatrix([gains.steadyWeights, gains.peakWeights], "weights", 2, outputs + 1);
    const { gain, innovations, projections } = this.window.memory;
    this.tests = { steady: new Float64Array(outputs + 1), peak: new Float64Array(outputs + 1) };
    this.rounding = new RoundingNoise(gain, names.length, outputs);
    this.bridge = new Bridge(bridgeCapacity(gains, names.length));
    this.lastRead = new Float64Array(names.length);
    this.newest = innovations.subarray(innovations.length - outputs);
    this.excused = new Float64Array(outputs);
    this.joining = joiningLimit(outputs);
    this.state = [...this.window.state, projections, this.bridge.state, this.lastRead, this.afterBlank];
    this.interrupt();
  }

  get dormant(): Float64Array {
    return this.bridge.state;
  }

  /** Per channel, after `score`: the size of its best step, or 0. */
  get sizes(): Float64Array {
    return this.isolation.sizes;
  }

  /** Empties the window. It is tested as it refills, with zeros for what it lacks. */
  override interrupt(): void {
    const { innovations, projections, regressors, covariance } = this.window.memory;
    this.window.interrupt();
    this.bridge.clear();
    innovations.fill(0);
    projections.fill(0);
    regressors.fill(0);
    for (let i = 0; i < covariance.length; i++) covariance[i] = i % (this.window.length + 1) === 0 ? 1 : 0;
    this.afterBlank[0] = 0;
  }

  /**
   * Takes a sample that may have NaN in it. Returns false, to be interrupted and given the
   * sample again, if it follows blank rows and cannot be joined to what came before them.
   */
  take(sample: Float64Array): boolean {
    const { lastRead, bridge, window, excused } = this;
    const { gain, history, filled, innovations } = window.memory;
    const n = sample.length;
    const mayNotJoin = this.afterBlank[0] === 1;
    let missing = 0;
    let fits = true;
    bridge.age(n);
    for (let c = 0; c < n; c++) {
      if (Number.isNaN(sample[c])) {
        missing++;
        fits &&= bridge.add(history.length - n + c);
      } else lastRead[c] = sample[c];
    }
    window.remember(lastRead);
    if (!fits) this.interrupt();
    this.afterBlank[0] = Number(missing === n);
    if (filled[0] <= this.gains.filter.past) return !mayNotJoin || missing === n;
    // A fault that was there before the blank rows is no sign of a new run.
    if (mayNotJoin) {
      excused.fill(0);
      for (let i = 0; i < innovations.length; i++)
        excused[i % excused.length] += (EARLIER_MISFIT * innovations[i] ** 2) / window.length;
    }
    window.advance();
    const misfit = bridge.correct(gain, history, this.newest, excused);
    this.rounding.removeFrom(this.newest);
    this.project(window.length - 1);
    return !mayNotJoin || misfit <= this.joining;
  }

  /** The latest sample, with the best guess of each missing value. */
  fill(sample: Float64Array): void {
    const { history } = this.window.memory;
    for (let c = 0, at = history.length - sample.length; c < sample.length; c++, at++) sample[c] = history[at];
  }

  override statistic(): number {
    const { cap, steadyWeights, peakWeights } = this.gains;
    const { kernels, white, innovations, energies, capped } = this.window.memory;
    const { steady, peak } = this.tests;
    // Without the robust correction, that would only reorder them.
    if (this.window.robust) this.window.decorrelate();
    const all = this.window.robust ? white : innovations;
    this.scored = false;
    kernels.rowEnergies(1, all.length, cap, all.byteOffset, energies.byteOffset, capped.byteOffset);
    steady[0] = steadyWeights[0] * capped[0];
    peak[0] = peakWeights[0] * energies[0];
    this.measureProjections(cap);
    for (let j = 0; j < energies.length; j++) {
      steady[j + 1] = steadyWeights[j + 1] * capped[j];
      peak[j + 1] = peakWeights[j + 1] * energies[j];
    }
    return Math.max(largest(steady), largest(peak));
  }

  /** `statistic` has filled them. */
  protected override measureOutputs(): number {
    return largest(this.window.memory.energies);
  }
}
