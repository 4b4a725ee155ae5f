import type { StepFit } from "../../core/stage.js";

/** Odds of e⁴ against one more fault, beyond the price of searching for it. */
const FURTHER_FAULT = 8;

/** A detector's window as the regression r ≈ D·x + noise, with columns of unit length and noise of unit variance. */
export class Steps {
  /** Per step: its fault, its entry of Dᵀr, and the size of fault that a coefficient of 1 stands for. */
  readonly owners: ArrayLike<number>;
  readonly matches: Float64Array;
  readonly units: Float64Array;
  /** What a step, and a fault that was not there before, must explain: twice the log of the odds against them. */
  readonly stepCost: number;
  readonly faultCost: number;

  /** `variance` is what the noise is taken to have. `columns` are those of DᵀD that are known already. */
  constructor(
    readonly fit: StepFit,
    readonly faults: number,
    readonly variance = fit.variance,
    private readonly columns = new Map<number, Float64Array>(),
  ) {
    const count = fit.owners.length;
    this.owners = fit.owners;
    this.stepCost = 2 * Math.log(1 + count / faults);
    this.faultCost = 2 * Math.log(faults) + FURTHER_FAULT;
    [this.matches, this.units] = [new Float64Array(count), new Float64Array(count)];
    for (let i = 0; i < count; i++) {
      this.units[i] = fit.energies[i] > 0 ? Math.sqrt(variance / fit.energies[i]) : 0;
      this.matches[i] = (fit.matches[i] * this.units[i]) / variance;
    }
  }

  /** With more noise: so much that this energy would only just pay for a new fault. */
  allowingFor(energy: number): Steps {
    return new Steps(this.fit, this.faults, this.variance + energy / (this.stepCost + this.faultCost), this.columns);
  }

  /** The steps of a fault that began before the window. */
  lastedSteps(fault: number): number[] {
    const found: number[] = [];
    for (let i = 0; i < this.owners.length; i++) if (this.owners[i] === fault && this.fit.hasLasted(i)) found.push(i);
    return found;
  }

  /** A column of DᵀD. */
  column(step: number): Float64Array {
    const known = this.columns.get(step);
    if (known) return known;
    const { units, variance } = this;
    const products = this.fit.products(step);
    const column = new Float64Array(units.length);
    for (let i = 0; i < column.length; i++) column[i] = (products[i] * units[i] * units[step]) / variance;
    this.columns.set(step, column);
    return column;
  }

  /** The part of DᵀD that belongs to some steps. */
  gram(chosen: readonly number[]): number[][] {
    return chosen.map((step) => {
      const column = this.column(step);
      return chosen.map((other) => column[other]);
    });
  }
}
