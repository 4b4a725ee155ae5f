import { dot } from "../../linalg/products.js";
import { type AffineMap, addTransposed, applyMap, largest } from "./affine.js";

/**
 * - `zero`, `nonnegative`: every entry is so.
 * - `secondOrder`: (t, x) with ‖x‖ ≤ t.
 * - `semidefinite`: a symmetric matrix of the given order, both triangles stored, with no negative eigenvalue.
 * - `outer`: (M, X, t) with [M X; Xᵀ t·I] ⪰ 0, that is X·Xᵀ ⪯ t·M. M has the given order.
 */
export type Cone = { kind: "zero" | "nonnegative" | "secondOrder" } | { kind: "semidefinite" | "outer"; order: number };

/** The constraint that `map` lies in `cone`. */
export interface Block {
  cone: Cone;
  map: AffineMap;
}

/**
 * What every problem compiles to, and every back end takes:
 *
 *   minimise    cᵀx + constant + ‖F·x + g‖²
 *   subject to  Aₖ·x + bₖ ∈ Kₖ for each block k.
 *
 * Its Lagrangian subtracts Σ yₖᵀ(Aₖ·x + bₖ), with each yₖ in the dual cone of Kₖ.
 */
export interface ConeProgram {
  /** c; its length is the number of unknowns. */
  cost: Float64Array;
  constant: number;
  /** F·x + g; it may have no rows. */
  squares: AffineMap;
  blocks: Block[];
}

/**
 * What a back end claims: that (x, y) is optimal, that y proves the program infeasible,
 * or that the cost falls without end along x.
 */
export interface Claim {
  kind: "point" | "infeasible" | "unbounded";
  x: Float64Array;
  /** One multiplier per block. */
  y: Float64Array[];
}

/** What a back end is asked for. */
export interface Task {
  program: ConeProgram;
  tolerance: number;
  maxIterations: number;
  maxCutRounds: number;
  /** The time, on the clock of `performance.now`, at which to stop. */
  deadline: number;
  start?: Claim;
  /** The error of a claim as a multiple of what is allowed: at most 1 passes. */
  judge(claim: Claim): number;
}

/** A back end's best claim. It is checked again before anyone is told. */
export interface Attempt {
  claim: Claim;
  /** Where it ended, if that was elsewhere. A point that fails the check can still show the sizes of the answer. */
  last?: Claim;
  iterations: number;
  cutRounds: number;
  /** Whether it ran out of iterations, rounds or time. */
  exhausted: boolean;
}

export function isSemidefinite({ blocks }: ConeProgram): boolean {
  return blocks.some(({ cone }) => cone.kind === "semidefinite");
}

export function hasCost({ cost, squares }: ConeProgram): boolean {
  return largest(cost) > 0 || largest(squares.values) > 0;
}

export function objectiveAt(program: ConeProgram, x: Float64Array): number {
  const residual = applyMap(program.squares, x);
  return dot(program.cost, x) + program.constant + dot(residual, residual);
}

/** The gradient of the cost at x. */
export function gradientAt(program: ConeProgram, x: Float64Array): Float64Array {
  const gradient = program.cost.slice();
  addTransposed(gradient, 2, program.squares, applyMap(program.squares, x));
  return gradient;
}

export function isFiniteClaim({ x, y }: Claim): boolean {
  return Number.isFinite(largest(x) + largest(y.map(largest)));
}

/** The origin, with no multipliers. */
export function zeroClaim(program: ConeProgram): Claim {
  const y = program.blocks.map(({ map }) => new Float64Array(map.offset.length));
  return { kind: "point", x: new Float64Array(program.cost.length), y };
}

/** The entries of all blocks, one block after another, cut into an array for each. */
export function splitByBlock(blocks: readonly Block[], entries: Float64Array): Float64Array[] {
  let end = 0;
  return blocks.map(({ map }) => {
    end += map.offset.length;
    return entries.slice(end - map.offset.length, end);
  });
}
