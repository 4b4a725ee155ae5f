import type { LastingEvidence } from "../../core/stage.js";
import type { LastingGains } from "./gains.js";
import { CLIP, LIMIT_SDS, QUICK, SLOW, WIND_UP } from "./gains.js";
import { RelationResiduals } from "./residuals.js";

/** Runs the test for lasting faults, and weighs each channel as their cause. */

/** The pole with which sizes are averaged. */
export const SIZING = 0.9;
/** A healthy reading is within this many RMS residuals of what is expected. */
const BAND_SDS = 3;

export class LastingTest implements LastingEvidence {
  readonly state: readonly Float64Array[];
  /** After `push`: the largest of the averages, each over its limit. */
  ratio = 0;
  /** Per channel: the recent mean of the likelihood ratio of a bias on it, and that bias. */
  readonly scores: Float64Array;
  readonly sizes: Float64Array;

  private readonly relations: RelationResiduals;
  /** Per relation: the averages of its clipped residual, of its allowance, and of its residual as it is. */
  private readonly quick: Float64Array;
  private readonly slow: Float64Array;
  private readonly scatter: Float64Array;
  private readonly quickAllowance: Float64Array;
  private readonly slowAllowance: Float64Array;
  private readonly recent: Float64Array;
  private readonly averages: readonly Float64Array[];

  constructor(
    private readonly gains: LastingGains,
    channels: number,
  ) {
    this.relations = new RelationResiduals(gains, channels);
    const perRelation = Array.from({ length: 6 }, () => new Float64Array(gains.relations.length));
    [this.quick, this.slow, this.scatter, this.quickAllowance, this.slowAllowance, this.recent] = perRelation;
    [this.scores, this.sizes] = [0, 1].map(() => new Float64Array(channels));
    this.averages = [...perRelation, this.scores, this.sizes];
    this.state = [...this.relations.state, ...this.averages];
  }

  get shows(): boolean {
    return this.ratio > 1;
  }

  get isExtrapolating(): boolean {
    return this.relations.isExtrapolating;
  }

  get expected(): Float64Array {
    return this.relations.expected;
  }

  bandOf(output: number): number {
    return BAND_SDS * this.gains.relations[output].sd + this.relations.allowances[output];
  }

  interrupt(): void {
    this.relations.interrupt();
    for (const array of this.averages) array.fill(0);
  }

  push(sample: Float64Array, rounding: Float64Array): void {
    const { quick, slow, scatter, quickAllowance, slowAllowance, recent } = this;
    const { residuals, allowances, absences } = this.relations;
    this.relations.push(sample, rounding);
    let ratio = 0;
    for (let r = 0; r < residuals.length; r++) {
      const { channel, limits, scatter: usual } = this.gains.relations[r];
      const clip = CLIP * (limits.quick + allowances[r]);
      const residual = Math.max(-clip, Math.min(clip, residuals[r]));
      quick[r] = QUICK * quick[r] + (1 - QUICK) * residual;
      quickAllowance[r] = QUICK * quickAllowance[r] + (1 - QUICK) * allowances[r];
      slowAllowance[r] = SLOW * slowAllowance[r] + (1 - SLOW) * allowances[r];
      const slowLimit = limits.slow + slowAllowance[r];
      const scatterLimit = limits.scatter + slowAllowance[r];
      const stop = WIND_UP * slowLimit;
      slow[r] = Math.max(-stop, Math.min(stop, SLOW * slow[r] + (1 - SLOW) * residual));
      const excess = absences[channel] > 0 ? 0 : Math.abs(residual - slow[r]) - usual;
      scatter[r] = Math.min(WIND_UP * (scatterLimit - usual), SLOW * scatter[r] + (1 - SLOW) * excess);
      recent[r] = QUICK * recent[r] + (1 - QUICK) * residuals[r];
      ratio = Math.max(ratio, Math.abs(slow[r]) / slowLimit);
      // An input may move in new ways, so only its level is held to the others.
      if (channel < this.gains.inputs.length) continue;
      ratio = Math.max(
        ratio,
        Math.abs(quick[r]) / (limits.quick + quickAllowance[r]),
        (usual + scatter[r]) / scatterLimit,
      );
    }
    this.ratio = ratio;
    this.fitBiases();
  }

  /** Weighted least squares of the recent residuals on each channel's steady gains. A relation in doubt counts less. */
  private fitBiases(): void {
    const { scores, sizes, recent } = this;
    // For each channel, over the relations that it is in: Σ weight·gain·residual, and Σ weight·gain².
    const { pairs, sums, absences } = this.relations;
    for (let i = 0; i < sums.length; i++) sums[i] = 0;
    for (let r = 0; r < recent.length; r++) {
      const { channel, limits } = this.gains.relations[r];
      const root = LIMIT_SDS / (limits.quick + this.quickAllowance[r]);
      sums[2 * channel] += pairs[2 * r] = root * root * recent[r];
      sums[2 * channel + 1] += pairs[2 * r + 1] = root * root;
    }
    this.relations.spread();
    for (let c = 0; c < scores.length; c++) {
      const match = sums[2 * c];
      const size = sums[2 * c + 1] > 0 && absences[c] === 0 ? match / sums[2 * c + 1] : 0;
      scores[c] = SLOW * scores[c] + (1 - SLOW) * size * match;
      sizes[c] = SIZING * sizes[c] + (1 - SIZING) * size;
    }
  }
}
