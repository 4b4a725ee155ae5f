/** Isolation for the window detector: which fault explains the residual best. */
import { z } from "zod";
import { matrixSchema } from "../../core/schema.js";
import type { Suspect } from "../../core/stage.js";
import { flatten, Matrix } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { columnLengths, rangeBasis } from "../../linalg/range.js";
import { type DenseResidual, type FaultEffect, UNSEEN } from "./residual.js";

/** A longer window keeps only this many of its onsets: the latest half, and the rest evenly spaced. */
const ONSETS = 32;
/** The score that a free profile pays for each degree of freedom beyond a step's one. Noise alone earns it 1. */
export const FREEDOM_PENALTY = 3;

export const signatureSchema = z.object({
  fault: z.string(),
  /** Gives q, the components of the white residual that this fault can move. Its columns are the residual's. */
  filter: matrixSchema.min(1),
  /** Each row is the mean of q under a unit step, for one moment of onset. */
  steps: matrixSchema.min(1),
});

export type Signature = z.infer<typeof signatureSchema>;

/** The columns of the steps of a fault that leave a trace. */
export function visibleOnsets({ steps, scale, response }: FaultEffect): number[] {
  const [window, half] = [response.columns, ONSETS / 2];
  const stride = Math.max(1, Math.ceil((window - half) / half));
  const isKept = (k: number): boolean => k < half || k >= window || (window - 1 - k) % stride === 0;
  return columnLengths(steps).flatMap((length, k) => (isKept(k) && length > UNSEEN * scale ? [k] : []));
}

/** Those steps, a column each. */
export function visibleSteps(fault: FaultEffect): Matrix {
  const kept = visibleOnsets(fault);
  return kept.length > 0 ? fault.steps.subMatrixColumn(kept) : new Matrix(fault.steps.rows, 0);
}

/** The signature of each fault that the residual shows. */
export function signaturesOf({ gain, faults }: DenseResidual): Signature[] {
  return faults.flatMap((fault) => {
    const steps = visibleSteps(fault);
    if (steps.columns === 0) return [];
    const basis = rangeBasis(steps, UNSEEN * fault.scale);
    const filter = multiply(basis, gain).to2DArray();
    return [{ fault: fault.name, filter, steps: multiply(basis, steps).transpose().to2DArray() }];
  });
}

/**
 * Scores one fault by the better of two fits to q: a step of unknown size and onset, with the likelihood ratio
 * (sᵀq)²/sᵀs, and a free profile, with qᵀq less a penalty for its freedom. The size is known if the step wins.
 */
export class SignatureFit implements Omit<Suspect, "alike"> {
  readonly components: number;
  score = 0;
  private stepSize = NaN;
  private readonly steps: Float64Array;

  /** Each row of `steps` is the mean of q under a unit step. */
  constructor(
    readonly name: string,
    steps: Matrix,
  ) {
    this.components = steps.columns;
    this.steps = flatten(steps);
  }

  get size(): number | undefined {
    return Number.isNaN(this.stepSize) ? undefined : this.stepSize;
  }

  /** q starts at `values[from]`. */
  fit(values: Float64Array, from: number): void {
    const { components, steps } = this;
    this.score = -FREEDOM_PENALTY * (components - 1);
    this.stepSize = NaN;
    for (let i = 0; i < components; i++) this.score += values[from + i] ** 2;
    // With one component the two fits are the same, and the step gives a size.
    if (components === 1) this.score = 0;
    for (let at = 0; at < steps.length; at += components) {
      let match = 0;
      let energy = 0;
      for (let i = 0; i < components; i++) {
        match += steps[at + i] * values[from + i];
        energy += steps[at + i] ** 2;
      }
      if (!(match ** 2 / energy >= this.score)) continue;
      this.score = match ** 2 / energy;
      this.stepSize = match / energy;
    }
  }
}
