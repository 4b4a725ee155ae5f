/** `faultcone/convex`: state a convex problem as it is written on paper, and solve it. See docs/modelling.md. */
export type { Constraint } from "./model/constraint.js";
export type { Expression, Operand, Value } from "./model/expression.js";
export { constant, identity, parameter, symmetricVariable, variable } from "./model/leaves.js";
export { largestEigenvalue, psd, type Quadratic, quadratic, trace } from "./model/matrix-inequalities.js";
export { abs, norm1, norm2, normFrobenius, normInf, normSpectral, sumSquares } from "./model/norms.js";
export { blocks, diagonalMatrix, diagonalOf, kron, matmul, reshape, sum } from "./model/operations.js";
export { huber, max, min, pos } from "./model/piecewise.js";
export { maximize, minimize, type Problem } from "./model/problem.js";
export { normNuclear, rootDeterminant } from "./model/spectral-functions.js";
export type { SolveOptions } from "./options.js";
export { type Diagnostics, type Result, type Solution, SolveError } from "./result.js";
export { readSdpa, type SdpaProblem } from "./sdpa/read.js";
export { writeSdpa } from "./sdpa/write.js";
export { loadSolver, type Solver } from "./solver.js";
