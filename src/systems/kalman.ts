import { solve } from "ml-matrix";
import { InputError } from "../core/errors.js";
import { solveLower, solveUpper, tryCholesky } from "../linalg/cholesky.js";
import { identity, Matrix, sideBySide, symmetrized, tabulate } from "../linalg/matrix.js";
import { congruence, gram, multiply } from "../linalg/products.js";
import { semidefiniteFactor } from "../linalg/spectral.js";
import { balanced } from "./balance.js";
import type { Plant } from "./plant.js";

/** Each doubling squares the transition, so this many span 2⁶⁰ samples. */
const DOUBLINGS = 60;
const NEWTON_STEPS = 100;
/** Newton's method stops at this relative change in every variance; the error left is about its square. */
const SETTLED = 1e-10;
/** An innovation whose variance is this share of its output's, once the others are known, is only round-off. */
const NOISELESS = 1e-13;

/** The predictor x̂⁺ = A·x̂ + B·u + K·e, with the innovation e = y − C·x̂ − D·u. */
export interface KalmanPredictor {
  K: Matrix;
  /** Φ = A − K·C */
  transition: Matrix;
  /** The covariance of x − x̂. */
  P: Matrix;
  /** Σe = C·P·Cᵀ + R */
  innovationCovariance: Matrix;
}

/** The best predictor for one sample, given the covariance P of the state's error before it. */
export function kalmanStep({ A, C, R }: Plant, P: Matrix): KalmanPredictor {
  const innovationCovariance = congruence(C, P).add(R);
  const root = tryCholesky(innovationCovariance);
  if (!root || root.diag().some((pivot, i) => pivot ** 2 < NOISELESS * innovationCovariance.get(i, i))) {
    throw new InputError(
      "The plant predicts some combination of its outputs with no noise at all, so any rounding would be a fault. " +
        "Give each sensor a variance above 0 in R.",
    );
  }
  const K = solveUpper(root, solveLower(root, multiply(C, P, A.transpose()))).transpose();
  return { K, transition: Matrix.sub(A, multiply(K, C)), P, innovationCovariance };
}

/** [Φ, B − K·D, K], which takes [x̂; u; y] to the next x̂. */
export function predictorGain({ B, D }: Plant, { K, transition }: KalmanPredictor): Matrix {
  return sideBySide([transition, Matrix.sub(B, multiply(K, D)), K]);
}

/** The covariance that one sample's noise adds to the error of a predictor with gain K. */
function addedNoise({ F, Q, R }: Plant, K: Matrix): Matrix {
  return congruence(F, Q).add(congruence(K, R));
}

/** The covariance of the state's error one sample later, in Joseph's form, which stays semidefinite. */
export function nextCovariance(plant: Plant, { K, transition, P }: KalmanPredictor): Matrix {
  return congruence(transition, P).add(addedNoise(plant, K));
}

/** P = Φ·P·Φᵀ + W by Smith's doubling, or undefined if Φ is not stable. */
export function stationaryCovariance(transition: Matrix, W: Matrix): Matrix | undefined {
  let [power, P] = [transition, W];
  for (let i = 0; i < DOUBLINGS; i++) {
    if (power.norm() < 1e-30) return P;
    [power, P] = [multiply(power, power), congruence(power, P).add(P)];
  }
  return undefined;
}

/** Some K that makes A − K·C stable, if any does: the Kalman gain for unit noises in balanced units, by doubling. */
function stabilisingGain(plant: Plant): Matrix {
  const B = multiply(plant.F, semidefiniteFactor(plant.Q));
  const { A, C, states, outputs } = balanced({ ...plant, B, D: new Matrix(plant.C.rows, B.columns) });
  const I = identity(A.rows);
  let [X, G, H] = [A.transpose(), gram(C.transpose()), I];
  for (let i = 0; i < DOUBLINGS && X.norm() > 1e-8 && H.norm() < 1e14; i++) {
    const W = solve(multiply(G, H).add(I), I);
    [X, G, H] = [
      multiply(X, W, X),
      congruence(X, symmetrized(multiply(W, G))).add(G),
      congruence(X.transpose(), symmetrized(multiply(H, W))).add(H),
    ];
  }
  const K = solve(congruence(C, H).add(identity(C.rows)), multiply(C, H, A.transpose()));
  return tabulate(A.rows, C.rows, (i, j) => (K.get(j, i) * states[i]) / outputs[j]);
}

/**
 * The stationary Kalman predictor, or undefined if an unstable mode is hidden from the outputs.
 * Hewer's Newton iteration on the Riccati equation, from a stabilising gain, falls to the largest solution.
 * So Q and R may be singular, even where no noise reaches an unstable mode.
 */
export function tryKalmanPredictor(plant: Plant): KalmanPredictor | undefined {
  let K = stabilisingGain(plant);
  let best: KalmanPredictor | undefined;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const P = stationaryCovariance(Matrix.sub(plant.A, multiply(K, plant.C)), addedNoise(plant, K));
    if (!P) break;
    const settled = best?.P.diag().every((before, i) => before - P.get(i, i) <= SETTLED * Math.abs(before));
    best = kalmanStep(plant, P);
    if (settled) break;
    K = best.K;
  }
  return best;
}

/** The stationary Kalman predictor of a plant. */
export function kalmanPredictor(plant: Plant): KalmanPredictor {
  const predictor = tryKalmanPredictor(plant);
  if (predictor) return predictor;
  throw new InputError(
    "The plant has no stationary Kalman filter: a mode of A that does not decay is hidden from the outputs. " +
      "Remove that state from the model, or add a sensor that sees it.",
  );
}
