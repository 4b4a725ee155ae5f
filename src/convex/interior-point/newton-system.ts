import { createWorkspace, type Workspace } from "../../linalg/workspace.js";
import { type AffineMap, addTransposed, applyMap, largest } from "../program/affine.js";
import type { ProductCone } from "./product-cone.js";
import { plusScaled } from "./scaled-cone.js";

/** The unknowns of the Newton equations, or their right sides: z is scaled, and y is for the equalities. */
export interface Triple {
  x: Float64Array;
  y: Float64Array;
  z: Float64Array;
}

const REFINEMENTS = 8;
/** Rows of the Gram matrix formed at once, so that little more than its lower triangle is computed. */
const STRIP = 16;

export function plusTriple(u: Triple, weight: number, v: Triple): Triple {
  return { x: plusScaled(u.x, weight, v.x), y: plusScaled(u.y, weight, v.y), z: plusScaled(u.z, weight, v.z) };
}

/**
 * With Ã = W⁻ᵀA for the inequalities, E for the equalities and P = 2·FᵀF, the equations
 *
 *   P·x − Eᵀy − Ãᵀz = bx,   E·x = by,   Ã·x + z = bz.
 *
 * They are reduced to H = P + ÃᵀÃ + EᵀE and E·H⁻¹·Eᵀ, whose Cholesky factors are shifted just enough to exist, so
 * that redundant equalities and unknowns do no harm. Refinement against the full equations removes the shift's error.
 */
export class NewtonSystem {
  private readonly space: Workspace<"columns" | "H" | "reduced" | "S" | "backup" | "x" | "y" | "z">;
  private readonly fixed: Float64Array;

  constructor(
    private readonly n: number,
    private readonly cones: ProductCone,
    private readonly equalities: AffineMap,
    private readonly squares: AffineMap,
    private readonly deadline: number,
  ) {
    const [m, p] = [cones.size, equalities.offset.length];
    const sizes = { H: n * n, reduced: p * n, S: p * p, backup: Math.max(n, p) ** 2, x: n, y: p, z: m };
    this.space = createWorkspace({ columns: (n + 1) * m, ...sizes });
    this.fixed = new Float64Array(n * n);
    this.addGram(squares, 2);
    this.addGram(equalities, 1);
  }

  /** Factors the equations for the cones' present scaling. Returns W⁻ᵀb, or nothing on overflow or past the deadline. */
  factor(): Float64Array | undefined {
    const { n, equalities } = this;
    const { kernels, columns, H, reduced, S, y } = this.space;
    const [m, p] = [this.cones.size, y.length];
    this.cones.writeScaled(columns, m);
    H.set(this.fixed);
    if (!this.factorGram(H, n, columns, m)) return undefined;
    reduced.fill(0);
    for (let i = 0; i < p; i++) {
      for (let k = equalities.starts[i]; k < equalities.starts[i + 1]; k++) {
        reduced[i * n + equalities.indices[k]] = equalities.values[k];
      }
    }
    kernels.solveLower(n, H.byteOffset, n, reduced.byteOffset, p, n);
    return this.factorGram(S.fill(0), p, reduced, n) ? columns.slice(n * m) : undefined;
  }

  /** The left sides at `point`. */
  apply(point: Triple): Triple {
    const x = this.hessianTimes(point.x);
    addTransposed(x, -1, this.equalities, point.y);
    return {
      x: plusScaled(x, -1, this.transposeTimes(point.z)),
      y: applyMap(this.equalities, point.x, 0),
      z: plusScaled(point.z, 1, this.times(point.x)),
    };
  }

  /** P·x */
  hessianTimes(x: Float64Array): Float64Array {
    const product = new Float64Array(this.n);
    addTransposed(product, 2, this.squares, applyMap(this.squares, x, 0));
    return product;
  }

  solve(right: Triple): Triple {
    const sizeOf = ({ x, y, z }: Triple): number => Math.max(largest(x), largest(y), largest(z));
    let point = this.solveOnce(right);
    let residual = plusTriple(right, -1, this.apply(point));
    for (let i = 0; i < REFINEMENTS && sizeOf(residual) > 1e-15 * sizeOf(right); i++) {
      const next = plusTriple(point, 1, this.solveOnce(residual));
      const left = plusTriple(right, -1, this.apply(next));
      const gain = sizeOf(residual) / sizeOf(left);
      if (gain > 1) [point, residual] = [next, left];
      if (!(gain > 2)) break;
    }
    return point;
  }

  private solveOnce(right: Triple): Triple {
    const { n } = this;
    const { kernels, H, reduced, S, x, y } = this.space;
    const p = y.length;
    x.set(plusScaled(right.x, 1, this.transposeTimes(right.z)));
    addTransposed(x, 1, this.equalities, right.y);
    kernels.solveLower(n, H.byteOffset, n, x.byteOffset, 1, n);
    y.set(right.y);
    kernels.multiplyVector(p, n, -1, reduced.byteOffset, n, x.byteOffset, y.byteOffset);
    kernels.solveLower(p, S.byteOffset, p, y.byteOffset, 1, p);
    kernels.solveUpper(p, S.byteOffset, p, y.byteOffset, 1, p);
    kernels.combineRows(p, n, 1, reduced.byteOffset, n, y.byteOffset, x.byteOffset);
    kernels.solveUpper(n, H.byteOffset, n, x.byteOffset, 1, n);
    const found = x.slice();
    return { x: found, y: y.slice(), z: plusScaled(right.z, -1, this.times(found)) };
  }

  /** Ã·v */
  private times(v: Float64Array): Float64Array {
    const { kernels, columns, x, z } = this.space;
    x.set(v);
    kernels.combineRows(this.n, z.length, 1, columns.byteOffset, z.length, x.byteOffset, z.fill(0).byteOffset);
    return z.slice();
  }

  /** Ãᵀ·v */
  private transposeTimes(v: Float64Array): Float64Array {
    const { kernels, columns, x, z } = this.space;
    z.set(v);
    kernels.multiplyVector(this.n, z.length, 1, columns.byteOffset, z.length, z.byteOffset, x.fill(0).byteOffset);
    return x.slice();
  }

  private addGram({ starts, indices, values, offset }: AffineMap, weight: number): void {
    for (let i = 0; i < offset.length; i++) {
      for (let a = starts[i]; a < starts[i + 1]; a++) {
        const [row, factor] = [indices[a] * this.n, weight * values[a]];
        for (let b = starts[i]; b < starts[i + 1]; b++) this.fixed[row + indices[b]] += factor * values[b];
      }
    }
  }

  /** Replaces the n×n `target` by the Cholesky factor of target + B·Bᵀ, for B with k columns. */
  private factorGram(target: Float64Array, n: number, B: Float64Array, k: number): boolean {
    const { kernels, backup } = this.space;
    for (let top = 0; top < n; top += STRIP) {
      if (performance.now() >= this.deadline) return false;
      const rows = Math.min(STRIP, n - top);
      const [from, into] = [B.byteOffset + 8 * top * k, target.byteOffset + 8 * top * n];
      kernels.multiplyTransposed(rows, top + rows, k, 1, from, k, B.byteOffset, k, into, n);
    }
    backup.set(target);
    for (let shift = 1e-15; shift < 1e-3; shift *= 10) {
      target.set(backup.subarray(0, n * n));
      for (let i = 0; i < n * n; i += n + 1) target[i] += shift * (target[i] || 1);
      if (kernels.cholesky(n, target.byteOffset, n) === 0) return true;
    }
    return false;
  }
}
