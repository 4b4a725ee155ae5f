/** Wan et al., §3: the receding-horizon estimator of a known plant, which their experiments call Alg0. */
import { InputError } from "../../core/errors.js";
import { listed } from "../../core/text.js";
import { whitener } from "../../linalg/cholesky.js";
import { blockToeplitz, identity, Matrix, sideBySide, stacked } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { inverseLengths, rangeBasis, unitColumns } from "../../linalg/range.js";
import { RANK_TOLERANCE, scaleColumns } from "../../linalg/spectral.js";
import { kalmanPredictor } from "../../systems/kalman.js";
import type { Plant } from "../../systems/plant.js";
import { type Complex, invariantZeros } from "../../systems/zeros.js";
import type { InnovationFilter } from "../innovation-window.js";
import { delayOf, faultTimes } from "./error-model.js";
import { nominalGain } from "./nominal.js";

/** Zeros this close to each other or to the unit circle count as on it. A double root keeps only half its digits. */
const ZERO_TOLERANCE = 1e-6;

/** Theorem 5. `zeros` are the transmission zeros from the faults to the outputs, largest first. */
export interface Unbiasedness {
  bias: "unbiased" | "asymptotically unbiased" | "biased";
  zeros: Complex[];
}

export function modulus({ re, im }: Complex): number {
  return Math.hypot(re, im);
}

/** The invariant zeros that are not merely unobservable modes (Lemma 11) decide whether the estimate is biased. */
export function unbiasedness({ A, C, E, G }: Plant): Unbiasedness {
  const zeros = invariantZeros({ A, B: E, C, D: G });
  for (const mode of invariantZeros({ A, B: new Matrix(A.rows, 0), C, D: new Matrix(C.rows, 0) })) {
    const same = zeros.findIndex(({ re, im }) => Math.hypot(re - mode.re, im - mode.im) < ZERO_TOLERANCE);
    if (same >= 0) zeros.splice(same, 1);
  }
  if (zeros.length === 0) return { bias: "unbiased", zeros };
  return { bias: modulus(zeros[0]) < 1 - ZERO_TOLERANCE ? "asymptotically unbiased" : "biased", zeros };
}

/** The predictor form (3), with its innovations whitened. */
export class ExactPredictor {
  private readonly K: Matrix;
  private readonly Phi: Matrix;
  private readonly W: Matrix;
  private readonly faults: { degree: number }[];
  readonly delay: number;

  constructor(private readonly plant: Plant) {
    const { K, transition, innovationCovariance } = kalmanPredictor(plant);
    [this.K, this.Phi, this.W] = [K, transition, whitener(innovationCovariance)];
    const H = this.markov(plant.E, plant.G, plant.A.rows + 1);
    this.faults = plant.faults.map((name, j) => {
      const sizes = H.map((term) => Math.hypot(...term.getColumn(j)));
      const degree = sizes.findIndex((size) => size > RANK_TOLERANCE * Math.max(...sizes));
      if (degree >= 0) return { degree };
      throw new InputError(
        `The fault "${name}" reaches no output, so it cannot be estimated. Leave it out of --estimate.`,
      );
    });
    this.delay = this.leastDelay(H);
  }

  /** Eq. (21) and (22). `response` is the residual of each unit constant fault, and `leak` the gain's largest error on a unit pulse. */
  design(horizon: number): { filter: InnovationFilter; gain: Matrix; response: Matrix; leak: number } {
    const { B, C, D, E, G } = this.plant;
    const count = this.faults.length;
    const T = blockToeplitz(this.markov(E, G, horizon), horizon);
    const columns = faultTimes(this.faults, horizon, this.delay).map(({ fault, time }) => time * count + fault);
    const visible = T.subMatrixColumn(columns);
    // Only the range of the observability matrix matters, and an orthonormal basis of it is free of the state's units.
    const states = rangeBasis(unitColumns(stacked(this.observability(horizon))), RANK_TOLERANCE).transpose();
    const gain = nominalGain(sideBySide([states, visible]), count);

    const data = this.markov(
      sideBySide([Matrix.mul(B, -1), new Matrix(B.rows, C.rows)]),
      sideBySide([Matrix.mul(D, -1), identity(C.rows)]),
      horizon,
    );
    const wanted = sideBySide([new Matrix(count, columns.length - count), identity(count)]);
    return {
      filter: { past: horizon - 1, whitening: sideBySide(data.reverse()).to2DArray() },
      gain,
      response: multiply(T, identity(count).repeat({ rows: horizon })).transpose(),
      leak: multiply(gain, visible).sub(wanted).abs().max(),
    };
  }

  /** The blocks C·Φⁱ of (15). */
  private observability(length: number): Matrix[] {
    const blocks = [multiply(this.W, this.plant.C)];
    while (blocks.length < length) blocks.push(multiply(blocks[blocks.length - 1], this.Phi));
    return blocks.slice(0, length);
  }

  /** The Markov parameters (6) of a signal that enters the state through E and the output through G. */
  private markov(E: Matrix, G: Matrix, length: number): Matrix[] {
    const entry = Matrix.sub(E, multiply(this.K, G));
    return [multiply(this.W, G), ...this.observability(length - 1).map((block) => multiply(block, entry))];
  }

  /**
   * The relative degree, or more where the faults' first responses are alike, against Assumption 2: the least d at
   * which one more sample adds a full set of faults to the rank of T^f (Massey and Sain's test of invertibility).
   */
  private leastDelay(H: readonly Matrix[]): number {
    const scales = inverseLengths(stacked(H));
    const scaled = H.map((term) => scaleColumns(term, scales));
    const rank = (length: number): number => rangeBasis(blockToeplitz(scaled, length), RANK_TOLERANCE).rows;
    const first = delayOf(this.faults);
    for (let d = first; d < H.length && this.faults.length <= H[0].rows; d++) {
      if (rank(d + 1) - rank(d) === this.faults.length) return d;
    }
    throw new InputError(
      `The outputs cannot tell the faults ${listed(this.plant.faults)} apart, however long they are watched. ` +
        "Estimate fewer of them, or add a sensor.",
    );
  }
}
