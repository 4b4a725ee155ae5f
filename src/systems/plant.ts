import type { Matrix } from "../linalg/matrix.js";

/** x⁺ = Ax + Bu + Ef + Fw, y = Cx + Du + Gf + v, with cov w = Q and cov v = R: checked, and in discrete time. */
export interface Plant {
  inputs: string[];
  outputs: string[];
  faults: string[];
  A: Matrix;
  B: Matrix;
  C: Matrix;
  D: Matrix;
  E: Matrix;
  F: Matrix;
  G: Matrix;
  Q: Matrix;
  R: Matrix;
  sampleTime?: number;
}
