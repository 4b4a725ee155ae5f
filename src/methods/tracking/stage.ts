import type { Estimator } from "../../core/stage.js";
import { checkedMatrix, flatten, stacked } from "../../linalg/matrix.js";
import { InnovationWindow } from "../innovation-window.js";
import type { TrackingGains } from "./gains.js";

type Arrays = "bank" | "outputs" | "evidence" | "weights" | "mixed" | "byOutput" | "spread";

/** Weighs the bank's gains by the likelihood of their walk rates, and applies the mixture. */
export class TrackingEstimator implements Estimator {
  readonly state: readonly Float64Array[];
  private readonly window: InnovationWindow<Arrays>;
  /** Rows of `bank` before the gains: all the projections. */
  private readonly components: number;
  private readonly count: number;
  /** Per gain: the part of its log posterior that does not depend on the data. */
  private readonly offsets: Float64Array;
  private readonly variances: Float64Array;

  constructor(
    private readonly gains: TrackingGains,
    channels: number,
    private readonly faults: number,
  ) {
    const { filter, horizon, walks, sizes } = gains;
    const width = horizon * filter.whitening.length;
    const all = walks.flatMap((walk) => walk.gains);
    const bank = stacked([
      ...walks.map(({ projection, strengths }) => checkedMatrix(projection, "projection", strengths.length, width)),
      ...all.map(({ gain }) => checkedMatrix(gain, "gain", faults, width)),
    ]);
    if (sizes) checkedMatrix([sizes], "sizes", 1, faults);
    this.count = all.length;
    this.components = bank.rows - this.count * faults;
    this.variances = flatten(
      checkedMatrix(
        all.map(({ variance }) => variance),
        "variance",
        this.count,
        faults,
      ),
    );
    this.window = new InnovationWindow(filter, channels, filter.whitening.length, horizon, {
      bank: bank.rows * width,
      outputs: bank.rows,
      evidence: this.count * this.components,
      weights: this.count,
      mixed: faults * width,
      byOutput: width,
      spread: width,
    });
    this.state = this.window.state;
    flatten(bank, this.window.memory.bank);

    // Against a constant fault, a component c with variance 1 + v adds (c²·v/(1 + v) − log(1 + v))/2 to the log likelihood.
    this.offsets = Float64Array.from(all, ({ prior }) => Math.log(prior));
    let [h, first] = [0, 0];
    for (const { strengths, gains: members } of walks) {
      for (const { rate } of members) {
        for (const [i, strength] of strengths.entries()) {
          const v = (rate * strength) ** 2;
          this.window.memory.evidence[h * this.components + first + i] = v / (1 + v) / 2;
          this.offsets[h] -= Math.log1p(v) / 2;
        }
        h++;
      }
      first += strengths.length;
    }
  }

  push(sample: Float64Array): void {
    this.window.push(sample);
  }

  interrupt(): void {
    this.window.interrupt();
  }

  read(estimate: Float64Array, sd: Float64Array): boolean {
    if (!this.window.full) return false;
    const { kernels, bank, innovations, outputs, weights, mixed } = this.window.memory;
    const { components, count, faults } = this;
    const width = innovations.length;
    outputs.fill(0);
    kernels.multiplyVector(
      outputs.length,
      width,
      1,
      bank.byteOffset,
      width,
      innovations.byteOffset,
      outputs.byteOffset,
    );
    this.weigh();
    if (this.window.robust) {
      mixed.fill(0);
      const gains = bank.byteOffset + 8 * components * width;
      kernels.combineRows(count, mixed.length, 1, gains, mixed.length, weights.byteOffset, mixed.byteOffset);
    }
    for (let j = 0; j < faults; j++) {
      let mean = 0;
      let variance = 0;
      for (let h = 0; h < count; h++) mean += weights[h] * outputs[components + h * faults + j];
      for (let h = 0; h < count; h++) {
        variance += weights[h] * (this.variances[h * faults + j] + (outputs[components + h * faults + j] - mean) ** 2);
      }
      // The gains take the model as exact. Its error is one more noise, against which a prior size shrinks the estimate.
      const modelError = this.window.robust ? this.modelErrorOf(j) : 0;
      const kept = this.gains.sizes ? 1 / (1 + modelError / this.gains.sizes[j] ** 2) : 1;
      estimate[j] = kept * mean;
      sd[j] = Math.sqrt(kept * kept * variance + kept * modelError);
    }
    return true;
  }

  /** Fills `weights` with each gain's posterior probability. */
  private weigh(): void {
    const { kernels, outputs, evidence, weights } = this.window.memory;
    const { components, count } = this;
    for (let i = 0; i < components; i++) outputs[i] *= outputs[i];
    weights.set(this.offsets);
    kernels.multiplyVector(
      count,
      components,
      1,
      evidence.byteOffset,
      components,
      outputs.byteOffset,
      weights.byteOffset,
    );
    let [largest, total] = [-Infinity, 0];
    for (let h = 0; h < count; h++) largest = Math.max(largest, weights[h]);
    // The floor keeps the weights clear of subnormal numbers, which are slow to multiply.
    for (let h = 0; h < count; h++) total += weights[h] = Math.exp(Math.max(-200, weights[h] - largest));
    for (let h = 0; h < count; h++) weights[h] /= total;
  }

  /** g·((S − I) ⊗ I)·gᵀ for the mixed gain g of one fault: the variance that identification error adds. */
  private modelErrorOf(fault: number): number {
    const { kernels, mixed, byOutput, spread, covariance } = this.window.memory;
    const { outputs, length } = this.window;
    const width = byOutput.length;
    kernels.transpose(length, outputs, mixed.byteOffset + 8 * fault * width, byOutput.byteOffset);
    for (let i = 0; i < width; i++) spread[i] = -byOutput[i];
    const g = byOutput.byteOffset;
    kernels.multiplyTransposed(
      outputs,
      length,
      length,
      1,
      g,
      length,
      covariance.byteOffset,
      length,
      spread.byteOffset,
      length,
    );
    return Math.max(0, kernels.dot(width, g, spread.byteOffset));
  }
}
