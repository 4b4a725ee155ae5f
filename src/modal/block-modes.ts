/** The poles that one block of data shows. It brings its own weights, order and error bars. */
import type { Solver } from "../convex/index.js";
import { type Matrix, slice } from "../linalg/matrix.js";
import { multiply } from "../linalg/products.js";
import type { Covariances } from "./covariance-stream.js";
import { type Pole, polesOf } from "./mode.js";
import { correlationOf, type Fit, linearised, refined, scatterOf } from "./mode-fit.js";
import { fitKernel } from "./programs.js";
import { MOST_MISFIT } from "./select-modes.js";
import {
  noiseCorrelation,
  realisations,
  type Subspace,
  significantOrder,
  subspaceOf,
  type WeightedHankel,
  weightedHankel,
} from "./subspace.js";

/** A mode in one block of data. */
export interface ModeMatch {
  pole: Pole;
  /** Its canonical correlation with the past. */
  correlation: number;
  /** As in `Scatter`, for the parameters of the mode's watched sensors. */
  influence: Matrix;
  degrees: number;
}

/** A mode must be this far above the noise, since nearer to it first-order error bars are too small. */
const MARGIN = 1.25;
const MOST_DAMPING = 0.3;

/** The canonical correlation that a mode needs to be seen over this much noise. */
export function correlationNeeded(noise: number): number {
  return Math.min(MARGIN * noise, (1 + 3 * noise) / 4);
}

/** The subspace holds whatever stands out from this block's noise, so unknown modes and tones do not bias the rest. */
export class BlockModes {
  private constructor(
    private readonly hankel: WeightedHankel,
    private readonly noise: number,
    private readonly order: number,
    private readonly subspace: Subspace,
  ) {}

  /** Undefined if nothing stands out. With a `solver`, the subspace comes from the cone program (34), not the SVD. */
  static of(covariances: Covariances, solver?: Solver): BlockModes | undefined {
    const power = Math.min(covariances.past.trace(), covariances.future.trace());
    if (!(power > 0 && power < Infinity)) return undefined;
    const hankel = weightedHankel(covariances, "cva");
    const noise = noiseCorrelation(hankel);
    const order = significantOrder(hankel, noise);
    if (order < 2) return undefined;
    const subspace = subspaceOf(hankel, order);
    if (solver) subspace.kernel = multiply(fitKernel(hankel.weighted, order, "frobenius", solver), hankel.W1);
    return new BlockModes(hankel, noise, order, subspace);
  }

  /** The poles of the block's own model, as places to search from. */
  ownPoles(): Pole[] {
    return polesOf(realisations(this.hankel, [this.order])[0]).filter((pole) => Math.abs(pole.damping) < MOST_DAMPING);
  }

  /** The clear poles that searches from these lead to. One may be found more than once. */
  search(starts: readonly Pole[]): Fit[] {
    return starts.flatMap((start) => {
      const fit = refined(this.subspace, start);
      const plausible = fit && fit.misfit <= MOST_MISFIT && fit.pole.damping < MOST_DAMPING;
      return plausible && correlationOf(this.hankel, fit.o) >= correlationNeeded(this.noise) ? [fit] : [];
    });
  }

  /** A pole that was found, with the errors of its parameters at `sensors`. */
  measure(found: Fit, sensors: readonly number[]): ModeMatch | undefined {
    const fit = linearised(this.subspace, found.pole, [...new Set([...sensors, ...found.sensors])]);
    if (!fit) return undefined;
    const { influence, degrees } = scatterOf(this.hankel.covariances, this.subspace, fit);
    return {
      pole: fit.pole,
      correlation: correlationOf(this.hankel, fit.o),
      influence: slice(influence, 0, 0, 2 * sensors.length, influence.columns),
      degrees,
    };
  }
}
