import { dot } from "../../linalg/products.js";
import type { AffineMap } from "../program/affine.js";
import { plusScaled, type ScaledCone } from "./scaled-cone.js";

/** A cone whose scaling is symmetric, so that one map serves both the primal and the dual. */
abstract class VectorCone {
  abstract readonly identity: Float64Array;
  abstract unscaleDual(z: Float64Array): Float64Array;

  scaleRows({ starts, indices, values }: AffineMap, take: (row: number, scaled: Float64Array) => void): void {
    const dense = new Float64Array(this.identity.length);
    for (let row = 0; row < starts.length - 1; row++) {
      if (starts[row] === starts[row + 1]) continue;
      dense.fill(0);
      for (let k = starts[row]; k < starts[row + 1]; k++) dense[indices[k]] = values[k];
      take(row, this.unscaleDual(dense));
    }
  }
}

/** W = diag √(s/z). */
export class Orthant extends VectorCone implements ScaledCone {
  readonly identity: Float64Array;
  lambda: Float64Array;
  private w: Float64Array;

  constructor(size: number) {
    super();
    this.identity = this.lambda = this.w = new Float64Array(size).fill(1);
  }

  unscaleDual(z: Float64Array): Float64Array {
    return z.map((entry, i) => entry / this.w[i]);
  }

  product(u: Float64Array, v: Float64Array): Float64Array {
    return u.map((entry, i) => entry * v[i]);
  }

  divide(v: Float64Array): Float64Array {
    return v.map((entry, i) => entry / this.lambda[i]);
  }

  isInside(v: Float64Array): boolean {
    return v.every((entry) => entry > 0);
  }

  move(s: Float64Array, z: Float64Array): boolean {
    this.w = this.w.map((entry, i) => entry * Math.sqrt(s[i] / z[i]));
    this.lambda = s.map((entry, i) => Math.sqrt(entry * z[i]));
    return this.isInside(this.lambda);
  }
}

const tailDot = (u: Float64Array, v: Float64Array): number => dot(u.subarray(1), v.subarray(1));

/** v₀² − ‖v₁‖² */
function determinant(v: Float64Array): number {
  const length = Math.sqrt(tailDot(v, v));
  return (v[0] - length) * (v[0] + length);
}

/** W is η times the hyperbolic rotation that takes e to w. */
export class SecondOrderCone extends VectorCone implements ScaledCone {
  readonly identity: Float64Array;
  lambda: Float64Array;
  private w: Float64Array;
  private eta = 1;

  constructor(size: number) {
    super();
    this.identity = this.lambda = this.w = new Float64Array(size).fill(1, 0, 1);
  }

  /** W·v for the sign 1, and W⁻¹·v for −1. */
  private rotate(v: Float64Array, sign: 1 | -1): Float64Array {
    const { w } = this;
    const along = tailDot(w, v);
    const turned = plusScaled(v, sign * v[0] + along / (1 + w[0]), w);
    turned[0] = w[0] * v[0] + sign * along;
    const factor = this.eta ** sign;
    for (let i = 0; i < turned.length; i++) turned[i] *= factor;
    return turned;
  }

  unscaleDual(z: Float64Array): Float64Array {
    return this.rotate(z, -1);
  }

  product(u: Float64Array, v: Float64Array): Float64Array {
    return u.map((entry, i) => (i === 0 ? dot(u, v) : u[0] * v[i] + v[0] * entry));
  }

  divide(v: Float64Array): Float64Array {
    const { lambda } = this;
    const head = (lambda[0] * v[0] - tailDot(lambda, v)) / determinant(lambda);
    return v.map((entry, i) => (i === 0 ? head : (entry - head * lambda[i]) / lambda[0]));
  }

  isInside(v: Float64Array): boolean {
    return v[0] > 0 && determinant(v) > 0;
  }

  move(scaledS: Float64Array, scaledZ: Float64Array): boolean {
    const [s, z] = [this.rotate(scaledS, 1), this.rotate(scaledZ, -1)];
    // Determinants and the inner product are taken in the scaled space, where they do not cancel.
    const sizeS = Math.sqrt(determinant(scaledS)) * this.eta;
    const sizeZ = Math.sqrt(determinant(scaledZ)) / this.eta;
    const gamma = Math.sqrt((1 + dot(scaledS, scaledZ) / (sizeS * sizeZ)) / 2);
    const [unitS, unitZ] = [s.map((entry) => entry / sizeS), z.map((entry) => entry / sizeZ)];
    this.w = unitS.map((entry, i) => (entry + (i === 0 ? unitZ[0] : -unitZ[i])) / (2 * gamma));
    this.w[0] = Math.sqrt(1 + tailDot(this.w, this.w));
    this.eta = Math.sqrt(sizeS / sizeZ);
    const size = Math.sqrt(sizeS * sizeZ);
    const spread = unitS[0] + unitZ[0] + 2 * gamma;
    this.lambda = unitS.map(
      (entry, i) => size * (i === 0 ? gamma : ((gamma + unitZ[0]) * entry + (gamma + unitS[0]) * unitZ[i]) / spread),
    );
    return this.isInside(this.lambda);
  }
}
