import { type Matrix, tabulate } from "../linalg/matrix.js";

/** The sizes of a VARX model. A sample is z = [u; y]. */
export interface VarxShape {
  inputs: number;
  outputs: number;
  /** The order p. */
  past: number;
  /** Whether u(k) is a regressor for y(k). */
  feedthrough: boolean;
}

/**
 * y(k) = Ξ·φ(k) + e(k), with regressor φ(k) = [z(k−p); …; z(k−1)], followed by u(k) if there is feedthrough.
 * Dong et al. (2012), eq. (10)–(18); Wan et al., eq. (7)–(13).
 */
export interface VarxModel extends VarxShape {
  /** Ξ: outputs × regressors, oldest lag first. */
  markovParameters: Matrix;
  /** Σe, divided by the number of equations less the number of regressors. */
  innovationCovariance: Matrix;
  /** (Z·Zᵀ)⁻¹. The covariance of vec Ξ is this ⊗ Σe. */
  precision: Matrix;
  /** The lower triangular V with Vᵀ·V = `precision`. */
  precisionRoot: Matrix;
  /** Equations that were fitted: N. */
  samples: number;
}

export function regressorCount({ inputs, outputs, past, feedthrough }: VarxShape): number {
  return past * (inputs + outputs) + (feedthrough ? inputs : 0);
}

/** The place in φ(k) of a channel of z(k − lag), or −1 if it is not a regressor. */
export function regressorIndex(shape: VarxShape, lag: number, channel: number): number {
  const index = (shape.past - lag) * (shape.inputs + shape.outputs) + channel;
  return lag >= 0 && lag <= shape.past && index < regressorCount(shape) ? index : -1;
}

/** [−Ξ I], which turns w(k) = [z(k−p); …; z(k)] into the prediction error e(k). */
export function errorWeights(shape: VarxShape, markovParameters: Matrix): Matrix {
  const width = (shape.past + 1) * (shape.inputs + shape.outputs);
  return tabulate(shape.outputs, width, (i, j) => {
    return j < markovParameters.columns ? -markovParameters.get(i, j) : Number(j === width - shape.outputs + i);
  });
}
