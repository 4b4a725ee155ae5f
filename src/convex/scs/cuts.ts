/**
 * SCS's WebAssembly build has no semidefinite cone. But X·Xᵀ ⪯ t·M holds exactly when ‖Xᵀv‖² ≤ t·vᵀMv for every v,
 * and each v gives a second-order cone, a cut. Finitely many cuts relax the inequality; more are added until it holds.
 */
import { identity, Matrix } from "../../linalg/matrix.js";
import { apply, congruence, dot, gram, multiply } from "../../linalg/products.js";
import { symmetricEigen, symmetricFunction } from "../../linalg/spectral.js";
import { type AffineMap, combine } from "../program/affine.js";
import { outerColumns, outerParts } from "../program/cones.js";
import type { Block } from "../program/program.js";

/** With u = vᵀMv, the cone ‖(ρu − t/ρ)/2, Xᵀv‖ ≤ (ρu + t/ρ)/2. It is the same set for any balance ρ > 0. */
interface Cut {
  v: number[];
  balance: number;
}

/** Eigenvalues of M below this share of the largest are raised to it before whitening. */
const WHITENING_FLOOR = 1e-6;

const columnsOf = (A: Matrix): number[][] => A.transpose().to2DArray();

/** The cuts that stand in for one outer cone. */
export class CutSet {
  private cuts: Cut[] = [];
  /** The first `order` cuts are W·q for orthonormal q; these are the W⁻¹·q, which take a multiplier apart. */
  private cobasis: number[][] = [];
  private kept: number[][] = [];
  private readonly columns: number;

  constructor(
    private readonly order: number,
    private readonly map: AffineMap,
  ) {
    this.columns = outerColumns(order, map.offset.length);
  }

  /** Chooses cuts around a point and its multiplier. With no point, M is taken as its constant part. */
  choose(entries: Float64Array, multiplier?: Float64Array): void {
    const { order } = this;
    const { M, X, t } = outerParts(order, entries);
    const top = symmetricEigen(M).values[0];
    const usable = top > 0 && t > 0;
    const root = (value: number): number => Math.sqrt(Math.max(value / top, WHITENING_FLOOR));
    const W = usable ? symmetricFunction(M, (value) => 1 / root(value)) : identity(order);
    const inverse = usable ? symmetricFunction(M, root) : identity(order);
    const Q = multiplier
      ? symmetricEigen(congruence(inverse, outerParts(order, multiplier).M)).vectors
      : identity(order);
    const basis = columnsOf(multiply(W, Q));
    this.cobasis = columnsOf(multiply(inverse, Q));
    const pairs = basis.flatMap((a, i) =>
      basis
        .slice(0, i)
        .flatMap((b) => [1, -1].map((sign) => a.map((entry, k) => (entry + sign * b[k]) * Math.SQRT1_2))),
    );
    if (multiplier && order > 1) {
      const excess = symmetricEigen(congruence(W, Matrix.sub(gram(X), Matrix.mul(M, t > 0 ? t : 1))));
      this.kept.push(...columnsOf(multiply(W, excess.vectors)).filter((_, i) => excess.values[i] > 0));
    }
    const balance = usable ? Math.min(Math.max(Math.sqrt(t / top), 1e-4), 1e4) : 1;
    this.cuts = [...basis, ...pairs, ...this.kept].map((v) => ({ v, balance }));
  }

  /** How much more the inequality is broken at `entries` than the worst of its cuts is. */
  shortfall(entries: Float64Array): number {
    const { M, X, t } = outerParts(this.order, entries);
    const excess = Matrix.sub(gram(X), Matrix.mul(M, t > 0 ? t : 1));
    const seen = this.cuts.reduce((most, { v }) => Math.max(most, dot(v, apply(excess, v)) / dot(v, v)), 0);
    return (symmetricEigen(excess).values[0] - 2 * seen) / (Math.abs(t) + M.trace() / this.order || 1);
  }

  blocks(): Block[] {
    const { order, columns, map } = this;
    return this.cuts.map(({ v, balance }) => ({
      cone: { kind: "secondOrder" },
      map: combine(columns + 2, (row, add) => {
        if (row >= 2) {
          for (let i = 0; i < order; i++) add(v[i], map, order * order + i * columns + row - 2);
          return;
        }
        for (let k = 0; k < order * order; k++) add((balance / 2) * v[Math.floor(k / order)] * v[k % order], map, k);
        add((row === 0 ? 0.5 : -0.5) / balance, map, map.offset.length - 1);
      }),
    }));
  }

  /** The multiplier (Λ, W, τ) of the outer cone, from those of its cuts: Λ is a sum of weighted v·vᵀ. */
  gather(y: Float64Array[]): Float64Array {
    const { order, columns } = this;
    const total = new Float64Array(this.map.offset.length);
    for (const [c, { v, balance }] of this.cuts.entries()) {
      const [head, side] = y[c];
      for (let i = 0; i < order; i++) {
        for (let j = 0; j < order; j++) total[i * order + j] += (balance / 2) * (head + side) * v[i] * v[j];
        for (let j = 0; j < columns; j++) total[order * order + i * columns + j] += v[i] * y[c][j + 2];
      }
      total[total.length - 1] += (head - side) / (2 * balance);
    }
    return total;
  }

  /** The inverse of `gather`, for the multiplier that the cuts were chosen around: it rests on the first few. */
  spread(multiplier: Float64Array): Float64Array[] {
    const { M: Lambda, X: W } = outerParts(this.order, multiplier);
    return this.cuts.map(({ balance }, c) => {
      const y = new Float64Array(this.columns + 2);
      const p = this.cobasis[c];
      const weight = p ? dot(p, apply(Lambda, p)) : 0;
      if (!(weight > 1e-14)) return y;
      const w = apply(W.transpose(), p);
      const [a, b] = [weight / balance, (balance * dot(w, w)) / (4 * weight)];
      y.set([a + b, a - b, ...w]);
      return y;
    });
  }
}
