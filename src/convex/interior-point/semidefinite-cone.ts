import { tryCholesky } from "../../linalg/cholesky.js";
import { flatten, identity, Matrix } from "../../linalg/matrix.js";
import { congruence, multiply, multiplyTransposed } from "../../linalg/products.js";
import { scaleColumns, symmetricEigen } from "../../linalg/spectral.js";
import { borrowWorkspace } from "../../linalg/workspace.js";
import type { AffineMap } from "../program/affine.js";
import type { ScaledCone } from "./scaled-cone.js";

/** The lower triangle of the symmetric part of an n×n matrix, with off-diagonal entries times √2 to keep lengths. */
function pack(n: number, full: Float64Array, packed = new Float64Array((n * (n + 1)) / 2)): Float64Array {
  for (let i = 0, k = 0; i < n; i++) {
    for (let j = 0; j < i; j++) packed[k++] = (full[i * n + j] + full[j * n + i]) * Math.SQRT1_2;
    packed[k++] = full[i * n + i];
  }
  return packed;
}

function unpack(n: number, packed: Float64Array): Matrix {
  const A = new Matrix(n, n);
  for (let i = 0, k = 0; i < n; i++) {
    for (let j = 0; j < i; j++, k++) A.set(i, j, packed[k] * Math.SQRT1_2).set(j, i, packed[k] * Math.SQRT1_2);
    A.set(i, i, packed[k++]);
  }
  return A;
}

/** W⁻ᵀ·S = Rᵀ·S·R and W⁻¹·Z = R·Z·Rᵀ, with R chosen so that λ is diagonal. The product is (U·V + V·U)/2. */
export class SemidefiniteCone implements ScaledCone {
  readonly identity: Float64Array;
  lambda: Float64Array;
  private eigenvalues: number[];
  private R: Matrix;

  constructor(private readonly order: number) {
    this.R = identity(order);
    this.eigenvalues = this.R.diag();
    this.identity = this.lambda = pack(order, flatten(this.R));
  }

  /** Rᵀ·F·R is the symmetric part of Σᵢ rᵢ·wᵢᵀ, over the rows i in which the upper triangle of F has entries. */
  scaleRows({ starts, indices, values }: AffineMap, take: (row: number, scaled: Float64Array) => void): void {
    const n = this.order;
    const sizes = { R: n * n, w: n, left: n * n, right: n * n, full: n * n };
    const { kernels, R, w, left, right, full } = borrowWorkspace(sizes);
    flatten(this.R, R);
    const packed = new Float64Array(this.lambda.length);
    for (let row = 0; row < starts.length - 1; row++) {
      let rank = 0;
      for (let k = starts[row], end = starts[row + 1]; k < end; ) {
        const i = Math.floor(indices[k] / n);
        let used = false;
        for (; k < end && indices[k] < (i + 1) * n; k++) {
          const j = indices[k] - i * n;
          if (j < i) continue;
          kernels.axpy(n, (j === i ? 1 : 2) * values[k], R.byteOffset + 8 * j * n, w.byteOffset);
          used = true;
        }
        if (!used) continue;
        for (let a = 0; a < n; a++) {
          left[a * n + rank] = R[i * n + a];
          right[a * n + rank] = w[a];
        }
        w.fill(0);
        rank++;
      }
      if (rank === 0) continue;
      full.fill(0);
      kernels.multiplyTransposed(n, n, rank, 1, left.byteOffset, n, right.byteOffset, n, full.byteOffset, n);
      take(row, pack(n, full, packed));
    }
  }

  unscaleDual(z: Float64Array): Float64Array {
    return flatten(congruence(this.R, unpack(this.order, z)));
  }

  product(u: Float64Array, v: Float64Array): Float64Array {
    return pack(this.order, flatten(multiplyTransposed(unpack(this.order, u), unpack(this.order, v))));
  }

  divide(v: Float64Array): Float64Array {
    const { order, eigenvalues } = this;
    const u = new Float64Array(v.length);
    for (let i = 0, k = 0; i < order; i++) {
      for (let j = 0; j <= i; j++, k++) u[k] = (2 * v[k]) / (eigenvalues[i] + eigenvalues[j]);
    }
    return u;
  }

  isInside(v: Float64Array): boolean {
    return tryCholesky(unpack(this.order, v)) !== undefined;
  }

  /** With Z = L·Lᵀ and Lᵀ·S·L = U·λ²·Uᵀ, the new R is R·L·U·λ^(−½). */
  move(s: Float64Array, z: Float64Array): boolean {
    const L = tryCholesky(unpack(this.order, z));
    if (!L) return false;
    const { values, vectors } = symmetricEigen(congruence(L.transpose(), unpack(this.order, s)));
    if (!(values[this.order - 1] > 0)) return false;
    this.eigenvalues = values.map(Math.sqrt);
    this.R = scaleColumns(
      multiply(this.R, multiply(L, vectors)),
      values.map((value) => value ** -0.25),
    );
    this.lambda = pack(this.order, flatten(Matrix.diag(this.eigenvalues)));
    return true;
  }
}
