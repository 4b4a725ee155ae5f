import { dot } from "../../linalg/products.js";
import { solveSmall } from "./program.js";
import type { Steps } from "./steps.js";

/** A step with less than this share of it outside the span of the others adds only round-off. */
const DEPENDENT = 1e-6;

/** Noise may leave this many standard deviations more energy than it does on average. */
const MISFIT_SDS = 4;

export interface Size {
  size: number;
  sd: number;
}

/** The least-squares fit of some steps, built up by Gram–Schmidt on their products. */
export class Explanation {
  private constructor(
    private readonly steps: Steps,
    readonly chosen: readonly number[],
    /** Per chosen step: what it adds to the explained energy, and its orthogonalised column's product with each step. */
    readonly gains: readonly number[],
    private readonly columns: readonly Float64Array[],
    /** Per step: its product with what is left of the residual, and the share of it that the chosen ones leave. */
    private readonly matches: Float64Array,
    private readonly shares: Float64Array,
    private readonly earlier?: Explanation,
  ) {}

  static empty(steps: Steps): Explanation {
    return new Explanation(steps, [], [], [], steps.matches, new Float64Array(steps.matches.length).fill(1));
  }

  get faults(): number[] {
    return [...new Set(this.chosen.map((step) => this.steps.owners[step]))];
  }

  /** What one more step would add to the explained energy. */
  gainOf(step: number): number {
    return this.shares[step] > DEPENDENT ? (this.matches[step] * this.matches[step]) / this.shares[step] : 0;
  }

  /** The size that one more step would get. */
  sizeIfAdded(step: number): Size {
    const [share, unit] = [Math.max(DEPENDENT, this.shares[step]), this.steps.units[step] || Infinity];
    return { size: (unit * this.matches[step]) / share || 0, sd: unit / Math.sqrt(share) };
  }

  /** The sum of a fault's steps. */
  sizeOf(fault: number): Size {
    const { chosen, steps } = this;
    const total = chosen.map((step) => (steps.owners[step] === fault ? steps.units[step] : 0));
    const weights = solveSmall(steps.gram(chosen), total);
    const size = weights.reduce((sum, weight, k) => sum + weight * steps.matches[chosen[k]], 0);
    return { size, sd: Math.sqrt(dot(weights, total)) };
  }

  /** In the residual's own units: the energy that is left beyond what noise leaves, and what inexact steps may leave. */
  misfit(): { excess: number; tolerated: number } {
    const { fit, variance } = this.steps;
    const left = this.gains.reduce((rest, gain) => rest - gain * variance, fit.energy);
    return {
      excess: Math.max(0, left - fit.variance * (fit.freedom + MISFIT_SDS * Math.sqrt(2 * fit.freedom))),
      tolerated: this.gains.reduce((sum, gain, k) => sum + gain * variance * fit.tolerance(this.chosen[k]), 0),
    };
  }

  with(step: number): Explanation {
    if (!(this.shares[step] > DEPENDENT)) return this;
    const [column, matches, shares] = [this.steps.column(step).slice(), this.matches.slice(), this.shares.slice()];
    for (const other of this.columns) {
      const overlap = other[step];
      for (let i = 0; overlap !== 0 && i < column.length; i++) column[i] -= overlap * other[i];
    }
    const inverse = 1 / Math.sqrt(shares[step]);
    const component = matches[step] * inverse;
    for (let i = 0; i < column.length; i++) {
      column[i] *= inverse;
      matches[i] -= component * column[i];
      shares[i] -= column[i] * column[i];
    }
    const gains = [...this.gains, component * component];
    return new Explanation(this.steps, [...this.chosen, step], gains, [...this.columns, column], matches, shares, this);
  }

  /** The fit of those of its steps that pass. */
  keeping(passes: (step: number) => boolean): Explanation {
    if (!this.earlier || this.chosen.every(passes)) return this;
    const [rest, last] = [this.earlier.keeping(passes), this.chosen[this.chosen.length - 1]];
    return passes(last) ? rest.with(last) : rest;
  }
}
