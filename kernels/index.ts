// What the WebAssembly module exports. src/linalg/workspace.ts has the same list, with its types.
export { axpy, cholesky, combineRows, dot, multiplyTransposed, multiplyVector, solveLower, solveUpper } from "./dense";
export { shift, slideCovariance, transpose, whitenRows } from "./window";
