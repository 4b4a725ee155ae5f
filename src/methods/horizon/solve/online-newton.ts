import { diagonalize } from "../../../linalg/jacobi.js";
import { flatten, type Matrix, tabulate } from "../../../linalg/matrix.js";
import { createWorkspace, type Workspace } from "../../../linalg/workspace.js";
import type { FaultBias } from "../error-model.js";
import { inRunningOrder, paperIndex } from "../residual-window.js";
import { MultiplierAlgebra, mix } from "./multiplier-algebra.js";

/** The error left in the multiplier, relative to itself. The gain's is smaller. */
const TOLERANCE = 1e-7;
/** Steps that stop shrinking below this size are rounding, which grows as γ_f² nears its least value. */
const ROUNDING = 1e-5;
/** A change of the multiplier, relative to itself, up to which the factors are kept. */
const NEAR = 0.15;
/** One is usual. A spike of thousands of standard deviations takes dozens, which is still far quicker than SCS. */
const MOST_FACTORINGS = 200;

type Large = "Pi" | "factors" | "S" | "centre" | "G0" | "G" | "D" | "DPi" | "W" | "Y";
type Small = "room" | "M" | "Lambda" | "U" | "Phi" | "change" | "pull" | "hessian" | "step" | "scratch" | "scales";

/**
 * Wan et al.'s per-sample problem (53), with its constraint as the ellipsoid (44), D = G₀ − G:
 *
 *   minimise tr(G·Q·Gᵀ)  subject to  D·Π·Dᵀ ⪯ M,   Q = S ⊗ I.
 *
 * With γ_f² < 1 the multiplier Λ is positive definite, so the optimum solves G·Q = Λ·D·Π and D·Π·Dᵀ = M.
 * In the eigenvectors of Λ the first equation splits into one system Q + λᵢ·Π per fault. These are factored at
 * the last sample's Λ, and Newton steps on (D, Λ) together then reuse the factors. Nothing is allocated.
 */
export class OnlineNewton {
  /** Λ, which carries the warm start from sample to sample. */
  readonly multiplier: Float64Array;
  private readonly memory: Workspace<Large | Small>;
  private readonly algebra: MultiplierAlgebra;
  private readonly faults: number;
  /** Columns of a gain, and free entries of Λ. */
  private readonly n: number;
  private readonly pairs: number;

  constructor(
    { PiF, G0 }: FaultBias,
    room: Matrix,
    private readonly horizon: number,
  ) {
    const [f, n] = [G0.rows, G0.columns];
    const [wide, square, pairs] = [f * n, f * f, (f * (f + 1)) / 2];
    [this.faults, this.n, this.pairs] = [f, n, pairs];
    this.memory = createWorkspace({
      ...{ Pi: n * n, factors: f * n * n, S: horizon * horizon, W: f * wide },
      ...{ centre: wide, G0: wide, G: wide, D: wide, DPi: wide, Y: wide },
      ...{ room: square, M: square, Lambda: square, U: square, Phi: square, change: square, pull: square },
      ...{ scratch: square, hessian: pairs * pairs, step: pairs, scales: f },
    });
    const rows = tabulate(n, n, (i, j) => PiF.get(paperIndex(i, horizon, n / horizon), j));
    inRunningOrder(rows, horizon, this.memory.Pi);
    inRunningOrder(G0, horizon, this.memory.centre);
    flatten(room, this.memory.room);
    this.algebra = new MultiplierAlgebra(f);
    this.multiplier = new Float64Array(square);
  }

  /** Writes the optimal gain for this S, in running order. Returns false, and writes no gain, if Newton's method fails. */
  solve(S: Float64Array, gain: Float64Array): boolean {
    const { Lambda, U, G, change, Phi, M } = this.memory;
    this.memory.S.set(S);
    for (let round = 0; round < MOST_FACTORINGS; round++) {
      if (!this.factor()) return false;
      const size = this.newtonStep();
      if (!Number.isFinite(size)) return false;
      const converged = size <= NEAR && this.converge(size);
      if (size > NEAR) this.algebra.distantStep(Lambda, change, Phi, M);
      this.multiplier.set(Lambda);
      this.algebra.turn(U, this.multiplier, true);
      if (!converged) continue;
      mix(this.faults, U, G, gain, true);
      return true;
    }
    return false;
  }

  /** Turns to the eigenvectors of Λ, factors Π + Q/λᵢ = Lᵢ·Lᵢᵀ, and finds the D and the Hessian that go with Λ. */
  private factor(): boolean {
    const { kernels, Pi, factors, S, centre, G0, G, D, DPi, W, Y, room, M, Lambda, U, scales } = this.memory;
    const { faults: f, n, horizon: L } = this;
    Lambda.set(this.multiplier);
    diagonalize(f, Lambda, U);
    mix(f, U, centre, G0, false);
    M.set(room);
    this.algebra.turn(U, M, false);
    for (let i = 0; i < f; i++) {
      scales[i] = Lambda[i * f + i];
      factors.set(Pi, i * n * n);
      for (let row = 0; row < n; row++) {
        const t = row % L;
        kernels.axpy(t + 1, 1 / scales[i], S.byteOffset + 8 * t * L, this.factorOf(i) + 8 * (row * n + row - t));
      }
      if (!(scales[i] > 0) || kernels.cholesky(n, this.factorOf(i), n) !== 0) return false;
    }
    G.set(G0);
    D.fill(0);
    DPi.fill(0);
    this.imbalance();
    this.advance();
    this.measure();
    Y.fill(0);
    for (let i = 0; i < f; i++) {
      W.set(DPi, i * f * n);
      kernels.solveLower(n, this.factorOf(i), n, W.byteOffset + 8 * i * f * n, f, n);
    }
    return this.factorHessian();
  }

  /** Takes steps with the present factors until they are done, or false once they stop shrinking quickly. */
  private converge(first: number): boolean {
    const { kernels, Lambda, change, W, Y, scales } = this.memory;
    const { faults: f, n } = this;
    for (let size = first, rate = 1; ; ) {
      for (let i = 0; i < f; i++) {
        const Wi = W.byteOffset + 8 * i * f * n;
        kernels.combineRows(f, n, -1 / scales[i], Wi, n, change.byteOffset + 8 * i * f, Y.byteOffset + 8 * i * n);
      }
      for (let i = 0; i < f * f; i++) Lambda[i] += change[i];
      this.advance();
      if (size * rate <= TOLERANCE) return true;
      this.measure();
      this.imbalance();
      const next = this.newtonStep();
      if (!(next <= size / 2)) return next <= ROUNDING;
      rate = Math.min(1, Math.max(next / size, first));
      size = next;
    }
  }

  /** Row i of Y becomes Lᵢ⁻¹·(G·Q − Λ·D·Π)ᵢ/λᵢ. */
  private imbalance(): void {
    const { kernels, S, G, DPi, Y, Lambda, scales } = this.memory;
    const { faults: f, n, horizon: L } = this;
    Y.fill(0);
    for (let i = 0; i < f; i++) {
      const y = Y.byteOffset + 8 * i * n;
      kernels.multiplyTransposed(n / L, L, L, 1 / scales[i], G.byteOffset + 8 * i * n, L, S.byteOffset, L, y, L);
      kernels.combineRows(f, n, -1 / scales[i], DPi.byteOffset, n, Lambda.byteOffset + 8 * i * f, y);
      kernels.solveLower(n, this.factorOf(i), n, y, 1, n);
    }
  }

  /** Adds Lᵢ⁻ᵀ·Yᵢ to each row of D. */
  private advance(): void {
    const { kernels, G, D, Y } = this.memory;
    const { faults: f, n } = this;
    for (let i = 0; i < f; i++) kernels.solveUpper(n, this.factorOf(i), n, Y.byteOffset + 8 * i * n, 1, n);
    kernels.axpy(f * n, 1, Y.byteOffset, D.byteOffset);
    kernels.axpy(f * n, -1, Y.byteOffset, G.byteOffset);
  }

  /** Computes D·Π and Φ = D·Π·Dᵀ. */
  private measure(): void {
    const { kernels, Pi, D, DPi, Phi } = this.memory;
    const { faults: f, n } = this;
    kernels.multiplyTransposed(f, n, n, 1, D.byteOffset, n, Pi.byteOffset, n, DPi.fill(0).byteOffset, n);
    kernels.multiplyTransposed(f, f, n, 1, D.byteOffset, n, DPi.byteOffset, n, Phi.fill(0).byteOffset, f);
  }

  /**
   * With Wᵢ = Lᵢ⁻¹·(D·Π)ᵀ, a change X of Λ lowers Φ by K + Kᵀ, where row i of K is Xᵢ·Wᵢᵀ·Wᵢ/λᵢ. The unknowns are
   * the x(i, j ≤ i) in X = Σ x(i, j)·(eᵢ·eⱼᵀ + eⱼ·eᵢᵀ), which makes that map symmetric.
   */
  private factorHessian(): boolean {
    const { kernels, W, hessian, scratch, scales } = this.memory;
    const { faults: f, n, pairs } = this;
    hessian.fill(0);
    for (let i = 0; i < f; i++) {
      const Wi = W.byteOffset + 8 * i * f * n;
      kernels.multiplyTransposed(f, f, n, 1 / scales[i], Wi, n, Wi, n, scratch.fill(0).byteOffset, f);
      for (let j = 0; j < f; j++) {
        for (let k = 0; k < f; k++) {
          hessian[pair(i, j) * pairs + pair(i, k)] += (i === j ? 2 : 1) * (i === k ? 2 : 1) * scratch[j * f + k];
        }
      }
    }
    return kernels.cholesky(pairs, hessian.byteOffset, pairs) === 0;
  }

  /** Finds the `change` of Λ that brings Φ to M once Y has been added. Returns its size relative to Λ. */
  private newtonStep(): number {
    const { kernels, W, Y, Phi, M, pull, hessian, step, change, scales } = this.memory;
    const { faults: f, n, pairs } = this;
    pull.fill(0);
    for (let i = 0; i < f; i++) {
      kernels.multiplyVector(
        f,
        n,
        1,
        W.byteOffset + 8 * i * f * n,
        n,
        Y.byteOffset + 8 * i * n,
        pull.byteOffset + 8 * i * f,
      );
    }
    for (let i = 0; i < f; i++) {
      for (let j = 0; j <= i; j++) step[pair(i, j)] = Phi[i * f + j] - M[i * f + j] + pull[i * f + j] + pull[j * f + i];
    }
    kernels.solveLower(pairs, hessian.byteOffset, pairs, step.byteOffset, 1, pairs);
    kernels.solveUpper(pairs, hessian.byteOffset, pairs, step.byteOffset, 1, pairs);
    let squares = 0;
    for (let i = 0; i < f; i++) {
      for (let j = 0; j < f; j++) {
        change[i * f + j] = (i === j ? 2 : 1) * step[pair(i, j)];
        squares += change[i * f + j] ** 2 / (scales[i] * scales[j]);
      }
    }
    return Math.sqrt(squares);
  }

  private factorOf(i: number): number {
    return this.memory.factors.byteOffset + 8 * i * this.n * this.n;
  }
}

/** The place of (i, j) among the free entries of a symmetric matrix. */
function pair(i: number, j: number): number {
  return i >= j ? (i * (i + 1)) / 2 + j : (j * (j + 1)) / 2 + i;
}
