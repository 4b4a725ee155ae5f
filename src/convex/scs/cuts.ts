/**
 * SCS's WebAssembly build has no semidefinite cone. But X·Xᵀ ⪯ t·M holds exactly when ‖Xᵀv‖² ≤ t·vᵀMv for every v,
 * and each v gives a second-order cone, a cut. The first cuts are eᵢ and (eᵢ ± eⱼ)/√2, after whitening by M.
 *
 * At the optimum the multiplier Λ and the excess S = X·Xᵀ/t − M share their eigenvectors uᵢ, and those cuts suffice.
 * Merely adding the worst eigenvector each round piles up nearly parallel cuts, on which SCS stalls. So each round
 * turns the whole set to the latest eigenvectors, and stands in for the cuts close to them by the cost
 *
 *   Σ wᵢⱼ·(uᵢᵀ·S·uⱼ)²  over i > j,   wᵢⱼ = (Λᵢᵢ + Λⱼⱼ) / (−Sᵢᵢ − Sⱼⱼ),   with S linearised.
 *
 * That is the curvature of the cone, which makes a round a Newton step on Λ·S + S·Λ = 0. It vanishes at the optimum.
 */
import { identity, Matrix } from "../../linalg/matrix.js";
import { apply, congruence, dot, gram, multiply } from "../../linalg/products.js";
import { symmetricEigen, symmetricFunction } from "../../linalg/spectral.js";
import { type AffineMap, rowMap } from "../program/affine.js";
import { outerParts } from "../program/cones.js";
import { cutForm } from "../program/forms.js";

/** Eigenvalues of M below this share of the largest are raised to it before whitening. */
const WHITENING_FLOOR = 1e-4;
/** An earlier cut is kept only while its cosine with every newer one is below this. */
const DISTINCT = 0.95;
/** Earlier cuts that are kept, per row of X. */
const KEPT_PER_ROW = 3;
/** Keeps wᵢⱼ finite where the inequality is tight in both directions, as a share of M. */
const LEAST_ROOM = 1e-4;

const columnsOf = (A: Matrix): number[][] => A.transpose().to2DArray();

/** W with W·M·W near a multiple of the identity, and its inverse. */
function whitening(M: Matrix): [Matrix, Matrix] {
  const top = symmetricEigen(M).values[0];
  const root = (value: number): number => (top > 0 ? Math.sqrt(Math.max(value / top, WHITENING_FLOOR)) : 1);
  return [symmetricFunction(M, (value) => 1 / root(value)), symmetricFunction(M, root)];
}

/** Each (a ± b)/√2. */
function bisectors(basis: number[][]): number[][] {
  return basis.flatMap((a, i) =>
    basis.slice(0, i).flatMap((b) => [1, -1].map((sign) => a.map((entry, k) => (entry + sign * b[k]) * Math.SQRT1_2))),
  );
}

/** What stands in for one outer cone in one round. Every part is a linear image of the cone's entries (M, X, t). */
export interface Cuts {
  /** Second-order cones, each as rows of weights on the entries. */
  cones: AffineMap[];
  /** A row for each wᵢⱼ·(uᵢᵀ·S·uⱼ)², with its weight. */
  bends: { row: AffineMap; weight: number }[];
  /** Multipliers of the cones that add up to the one they were chosen around. */
  start: Float64Array[];
  /** The vectors to offer to the next round. */
  memory: number[][];
}

/** aᵀ·S·b, linearised where X/t = Z, as weights on the entries (M, X, t). */
function tangent(a: number[], b: number[], Z: Matrix): AffineMap {
  const [za, zb] = [a, b].map((v) => apply(Z.transpose(), v));
  const onM = a.flatMap((_, i) => a.map((_, j) => -(a[i] * b[j] + b[i] * a[j]) / 2));
  const onX = a.flatMap((_, i) => za.map((_, j) => a[i] * zb[j] + b[i] * za[j]));
  return rowMap(Float64Array.from([...onM, ...onX, -dot(za, zb)]));
}

/** Those of `earlier` that differ from the `current` cuts and from one another, in the metric M = root². */
function distinct(earlier: number[][], current: number[][], root: Matrix): number[][] {
  const direction = (v: number[]): number[] => {
    const white = apply(root, v);
    return white.map((entry) => entry / Math.hypot(...white));
  };
  const taken = current.map(direction);
  return earlier.filter((v) => {
    const candidate = direction(v);
    return taken.every((other) => Math.abs(dot(candidate, other)) < DISTINCT) && taken.push(candidate);
  });
}

/** A multiplier that is as negative as it is positive comes from no cut, only from the curvature terms. */
function trusted(Lambda: Matrix): Matrix {
  const { values } = symmetricEigen(Lambda);
  return values[Lambda.rows - 1] > -values[0] / 2 ? Lambda : Matrix.mul(Lambda, 0);
}

/** The cuts around the entries of an outer cone and their multiplier. Without one, the first cuts. */
export function chooseCuts(
  order: number,
  entries: Float64Array,
  multiplier?: Float64Array,
  memory: number[][] = [],
): Cuts {
  const { M, X, t } = outerParts(order, entries);
  // Along a ray t is 0, and M may be far from definite.
  const [W, root] = t > 0 ? whitening(M) : [identity(order), identity(order)];
  const size = symmetricEigen(M).values[0];
  const balance = size > 0 && t > 0 ? Math.min(Math.max(Math.sqrt(t / size), 1e-4), 1e4) : 1;
  const dual = outerParts(order, multiplier ?? new Float64Array(entries.length));
  const Z = Matrix.div(X, t > 0 ? t : 1);
  const S = congruence(
    W,
    gram(X)
      .div(t > 0 ? t : 1)
      .sub(M),
  );
  const Lambda = trusted(congruence(root, dual.M));
  // Where Λ is zero, S decides the directions.
  const mix = (0.1 * Math.max(Lambda.norm(), 1e-6)) / (Math.max(size, S.norm()) || 1);
  const Q = multiplier ? symmetricEigen(Matrix.mul(S, mix).add(Lambda)).vectors : identity(order);
  const [excess, weights] = [congruence(Q.transpose(), S), congruence(Q.transpose(), Lambda).diag()];

  const basis = columnsOf(multiply(W, Q));
  const turned = [...basis, ...bisectors(basis)];
  const worst = symmetricEigen(S);
  const broken = columnsOf(multiply(W, worst.vectors)).filter((_, i) => multiplier && worst.values[i] > 0);
  const kept = distinct([...broken, ...memory], turned, root).slice(0, KEPT_PER_ROW * order);

  const bends = basis.flatMap((a, i) =>
    basis.slice(0, i).flatMap((b, j) => {
      const room = Math.max(-excess.get(i, i), 0) + Math.max(-excess.get(j, j), 0) + Math.abs(excess.get(i, j));
      const weight = (Math.max(weights[i], 0) + Math.max(weights[j], 0)) / (room + LEAST_ROOM * size);
      return weight > 0 && weight < Infinity && t > 0 ? [{ row: tangent(a, b, Z), weight }] : [];
    }),
  );
  const cones = [...turned, ...kept].map((v) => cutForm(v, entries.length, balance));
  const cobasis = columnsOf(multiply(root, Q));
  const start = cones.map(({ offset }, c) => {
    if (!(weights[c] > 1e-10 * weights[0])) return offset;
    const w = apply(dual.X.transpose(), cobasis[c]);
    const [a, b] = [weights[c] / balance, (balance * dot(w, w)) / (4 * weights[c])];
    return Float64Array.from([a + b, a - b, ...w]);
  });
  return { cones, bends, start, memory: [...basis, ...kept] };
}
