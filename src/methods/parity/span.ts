import { InputError } from "../../core/errors.js";
import type { ResidualTest } from "./residual.js";

/** The residual's size at each sample of a decision's span, and the statistic that they make. */
export class SpanOfSizes {
  /** Oldest first. NaN until it is known. */
  readonly state: Float64Array;
  private readonly isRms: boolean;

  constructor({ span, evaluation }: Pick<ResidualTest, "span" | "evaluation">) {
    this.isRms = evaluation === "rms";
    if (span > 1 && !this.isRms) throw new InputError(`span is ${span}, but only rms takes more than 1.`);
    this.state = new Float64Array(span).fill(NaN);
  }

  push(size: number): void {
    this.state.copyWithin(0, 1);
    this.state[this.state.length - 1] = size;
  }

  clear(): void {
    this.state.fill(NaN);
  }

  statistic(): number {
    let sum = 0;
    for (let i = 0; i < this.state.length; i++) sum += this.state[i];
    return this.isRms ? Math.sqrt(sum / this.state.length) : sum;
  }
}
