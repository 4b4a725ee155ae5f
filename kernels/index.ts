// What the WebAssembly module exports. src/linalg/workspace.ts has the same list, with its types.
export {
  axpy,
  cholesky,
  combineRows,
  dot,
  multiplyLower,
  multiplyTransposed,
  multiplyUpper,
  multiplyVector,
  solveLower,
  solveUpper,
} from "./dense";
export { predictRelations, spreadRelations } from "./relations";
export { rowEnergies, shift, slideCovariance, transpose, whitenRows } from "./window";
