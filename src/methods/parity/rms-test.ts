import { InputError } from "../../core/errors.js";
import { Matrix, place } from "../../linalg/matrix.js";
import { apply, dot, gram, multiply } from "../../linalg/products.js";
import { RANK_TOLERANCE, scaleColumns, semidefiniteFactor, symmetricEigen } from "../../linalg/spectral.js";
import { solveFalling } from "../../stats/distributions.js";
import { sumOfSquaresTail } from "../../stats/quadratic-form.js";
import type { Plant } from "../../systems/plant.js";
import type { ParityResidual } from "./parity-residual.js";
import type { ResidualTest } from "./residual.js";

/** Sizes of the eigenproblem behind the threshold: what an automatic span aims below, and what is refused. */
const [USUAL_SIZE, LARGEST_SIZE] = [400, 1500];

/** The variances of J·(white noise) along its principal axes, which are the rows of `axes`. */
function principalAxes(J: Matrix): { variances: number[]; axes: Matrix } {
  const isTall = J.rows > J.columns;
  const { values, vectors } = symmetricEigen(gram(isTall ? J.transpose() : J));
  const variances = values.filter((value) => value > RANK_TOLERANCE * values[0]);
  const kept = vectors.subMatrix(0, vectors.rows - 1, 0, variances.length - 1);
  const lengths = variances.map((variance) => 1 / Math.sqrt(variance));
  return { variances, axes: (isTall ? scaleColumns(multiply(J, kept), lengths) : kept).transpose() };
}

/** The response of `span` successive residuals to all the noise that they share. */
function overSpan(J: Matrix, window: number, span: number): Matrix {
  const noises = J.columns / window;
  const whole = new Matrix(span * J.rows, (window + span - 1) * noises);
  for (let k = 0; k < span; k++) place(whole, J, k * J.rows, k * noises);
  return whole;
}

function checkedSpan(J: Matrix, window: number, asked?: number): number {
  const size = (span: number): number => Math.min(span * J.rows, ((window + span - 1) * J.columns) / window);
  let span = asked ?? window;
  while (span > 1 && size(span) > (asked ? LARGEST_SIZE : USUAL_SIZE)) span--;
  if ((asked ?? span) === span && size(span) <= LARGEST_SIZE) return span;
  throw new InputError(
    `The threshold of this parity test needs an eigenproblem of size ${size(asked ?? span)}; the limit is ` +
      `${LARGEST_SIZE}. Use a shorter window or rmsWindow, or the glr detector.`,
  );
}

/**
 * The conventional parity design, Ma et al. eq. (9): maximise ‖W·H̄f‖ / ‖W·H̄d‖. The W that gives W·H̄d orthonormal
 * rows does so for every fault at once, and a whitened `residual` has it already. The statistic is the root mean
 * square of ‖r‖ over `span` samples. Successive residuals share noise, so its square is a weighted sum of χ²
 * variables; the threshold comes from that law under the `plant`'s own noise, where the paper simulates.
 */
export function parityTest(
  residual: ParityResidual,
  plant: Plant,
  falseAlarmRate: number,
  asked?: number,
): ResidualTest {
  const directions = residual.directions();
  const J = multiply(directions, residual.noise(semidefiniteFactor(plant.Q), semidefiniteFactor(plant.R)));
  const span = checkedSpan(J, residual.window, asked);
  const { variances, axes } = principalAxes(overSpan(J, residual.window, span));
  const thresholdFor = (rate: number): number =>
    Math.sqrt(solveFalling((level) => sumOfSquaresTail(level * variances[0], variances), rate) * (variances[0] / span));
  return {
    directions,
    evaluation: "rms",
    span,
    threshold: thresholdFor(falseAlarmRate),
    thresholdFor,
    detectionRate(mean, threshold) {
      const along = apply(axes, mean);
      const noiseless = Math.sqrt(Math.max(0, dot(mean, mean) - dot(along, along)));
      return sumOfSquaresTail(span * threshold ** 2, [...variances, 0], [...along, noiseless]);
    },
  };
}
