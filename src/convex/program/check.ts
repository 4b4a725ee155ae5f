/**
 * The check of every claim against the program as the user stated it. It takes nothing from a back end but x and y.
 * Each constraint, and each unknown's stationarity, is measured against its own terms (see sizes.ts).
 */
import { dot } from "../../linalg/products.js";
import { applyMap, joined, largest, linearPart, transposeMap } from "./affine.js";
import { dualViolation, isEntrywise, violation } from "./cones.js";
import { entrySizes, groupSizes, type Stack, stackOf, stackWithSquares } from "./groups.js";
import {
  type Block,
  type Claim,
  type ConeProgram,
  hasCost,
  isFiniteClaim,
  objectiveAt,
  splitByBlock,
} from "./program.js";
import type { Scaling } from "./scaling.js";
import { ROUNDING, rowTerms, type Sizes, SMALL, share, sizesAt } from "./sizes.js";

/** Relative errors in the optimality conditions. */
export type Residuals = {
  /** How far the constraints are from holding. */
  primalResidual: number;
  /** How far the multipliers are from their cones, or from cancelling the gradient of the cost. */
  dualResidual: number;
  /** The duality gap as a share of the objective. */
  gap: number;
};

/** What the check found at a point. */
export interface Findings {
  residuals: Residuals;
  /** The relative violation of each block, and the relative error in each unknown's stationarity. */
  violations: number[];
  imbalances: Float64Array;
  /** The sizes of the constraints. */
  sizes: Sizes;
}

/** A certificate must be exact for coefficients that each differ from the stated ones by at most this share. */
export const CERTIFICATE_TOLERANCE = 1e-7;
/** Constants below this share of the other terms tighten the tolerance in proportion, if there is no cost. */
const IN_SIGHT = 1e-3;

/** How far each block's entries are outside its cone, after each group has been brought to the size 1. */
function violationsOf(
  stack: Stack,
  entries: Float64Array,
  sizes: Omit<Sizes, "scales">,
  measure = violation,
): number[] {
  const divisors = entrySizes(stack, sizes.groups);
  const scaled = entries.map((entry, i) => (divisors[i] > 0 ? share(entry, divisors[i]) : 0));
  // Beside a zero on the diagonal, an entry must itself be zero.
  const stray = entries.map((entry, i) => (divisors[i] > 0 ? 0 : share(entry, sizes.terms[i])));
  const [parts, strays] = [scaled, stray].map((whole) => splitByBlock(stack.blocks, whole));
  return stack.blocks.map(({ cone }, k) => Math.max(measure(cone, parts[k]), largest(strays[k])));
}

export class Check {
  readonly constraints: Stack;
  /** Their constants, without those that are rounding. */
  private readonly constants: Float64Array;
  /** The constraints and F·x + g, whose multiplier is −2·(F·x + g). */
  private readonly stack: Stack;
  /** The gradient of the Lagrangian as a function of all those multipliers. */
  private readonly gradient: Stack;

  /** `units` says only what counts as small where all terms vanish. */
  constructor(
    private readonly program: ConeProgram,
    private readonly units: Scaling,
  ) {
    this.constraints = stackOf(program.blocks);
    const rows = joined(units.rows);
    this.constants = this.constraints.map.offset.map((b, i) => (Math.abs(b) * rows[i] > ROUNDING ? b : 0));
    this.stack = stackWithSquares(program);
    const transposed = transposeMap(this.stack.map, program.cost.length);
    const map = { ...transposed, values: transposed.values.map((value) => -value), offset: program.cost };
    this.gradient = stackOf([{ cone: { kind: "zero" }, map }]);
  }

  /** The relative error of a claim of any kind. It is infinite for one that holds NaN or points the wrong way. */
  errorOf(claim: Claim): number {
    if (!isFiniteClaim(claim)) return Infinity;
    const error =
      claim.kind === "point"
        ? largest(Object.values(this.at(claim).residuals))
        : claim.kind === "infeasible"
          ? this.infeasibilityError(claim.y)
          : this.unboundednessError(claim.x);
    return Number.isNaN(error) ? Infinity : error;
  }

  /** The errors in the optimality conditions at (x, y). */
  at({ x, y }: Claim): Findings {
    const { program, constraints, units } = this;
    const entries = applyMap(constraints.map, x);
    const sizes = sizesAt(constraints, x, entries, units.columns);
    const violations = violationsOf(constraints, entries, sizes);

    const floors = x.map((value, j) => Math.max(Math.abs(value), SMALL * sizes.scales[j]));
    const squareTerms = rowTerms(program.squares, floors);
    const objective = Math.abs(objectiveAt(program, x) - program.constant);
    const leastCost = this.leastCost(x, sizes.scales);
    const multipliers = joined([...y, applyMap(program.squares, x).map((value) => -2 * value)]);
    const magnitudes = this.magnitudesOf(multipliers);
    for (const [i, term] of squareTerms.entries()) {
      magnitudes[entries.length + i] = Math.max(magnitudes[entries.length + i], 2 * SMALL * term);
    }
    const costUnit = Math.min(1 / units.cost, Math.max(objective, leastCost) / SMALL);
    const dualUnits = joined([...units.rows, squareTerms.map(() => 0)]).map((row) => row * costUnit);
    const { stationarity, imbalances, dualResidual, scales } = this.balance(
      this.gradient,
      multipliers,
      magnitudes,
      dualUnits,
    );

    // The terms of the dual objective, where their multipliers are not small, also show how large the cost is.
    const dualTerm = largest(
      this.constants.map((b, i) => (magnitudes[i] >= SMALL * scales[i] ? b * magnitudes[i] : 0)),
    );
    const costSize = Math.max(objective, Math.min(leastCost, SMALL * dualTerm || Infinity));
    // The parts of the gap may cancel by luck, so their sizes are added.
    let gap = Math.abs(dot(x, stationarity));
    for (const [k, part] of splitByBlock(program.blocks, entries).entries()) {
      if (isEntrywise(program.blocks[k].cone)) gap += dot(y[k].map(Math.abs), part.map(Math.abs));
      else gap += Math.abs(dot(y[k], part));
    }
    const primalResidual = largest(hasCost(program) ? violations : this.againstConstants(violations, sizes));
    const residuals = { primalResidual, dualResidual, gap: share(gap, costSize) };
    return { residuals, violations, imbalances, sizes };
  }

  /**
   * Far enough out, a block's constants are lost among its other terms, and a point passes that meets the block only
   * without them. The duality gap shows that. With no cost there is none, so the constants must stay in sight.
   */
  private againstConstants(violations: number[], sizes: Sizes): number[] {
    const shares = entrySizes(this.constraints, sizes.groups).map((size, i) => share(this.constants[i], size));
    const inSight = splitByBlock(this.program.blocks, shares).map((part) => largest(part) || 1);
    return violations.map((error, k) => error * Math.max(1, IN_SIGHT / inSight[k]));
  }

  /** What stands in for an objective of zero: a share of the least that any one term of the cost can amount to. */
  private leastCost(x: Float64Array, scales: Float64Array): number {
    const { cost, squares } = this.program;
    const reach = x.map((value, j) => Math.max(Math.abs(value), scales[j]));
    const terms = joined([cost.map((c, j) => Math.abs(c) * reach[j]), rowTerms(squares, reach).map((t) => t * t)]);
    const most = largest(terms);
    return SMALL * terms.reduce((least, term) => (term > ROUNDING * most ? Math.min(least, term) : least), most);
  }

  /** Within a cone, no multiplier is known more closely than its group is. */
  private magnitudesOf(multipliers: Float64Array): Float64Array {
    const sizes = entrySizes(this.stack, groupSizes(this.stack, multipliers));
    return multipliers.map((value, i) => Math.max(Math.abs(value), SMALL * sizes[i]));
  }

  /** How far the multipliers are from making `gradient` zero, and from their cones. */
  private balance(gradient: Stack, multipliers: Float64Array, magnitudes: Float64Array, units: Float64Array) {
    const stationarity = applyMap(gradient.map, multipliers);
    const { groups, scales } = sizesAt(gradient, magnitudes, stationarity, units);
    const imbalances = stationarity.map((error, j) => Math.abs(share(error, groups[j])));
    const y = multipliers.subarray(0, this.constraints.first.length);
    const terms = y.map((value, i) => Math.max(Math.abs(value), SMALL * scales[i]));
    const sizes = { terms, groups: groupSizes(this.constraints, terms) };
    const outside = violationsOf(this.constraints, y, sizes, dualViolation);
    return { stationarity, imbalances, scales, dualResidual: Math.max(largest(imbalances), largest(outside)) };
  }

  /** The error in Farkas's certificate: y in the dual cones with Aᵀy = 0 and bᵀy < 0. */
  private infeasibilityError(parts: Float64Array[]): number {
    const y = joined([...parts, this.program.squares.offset.map(() => 0)]);
    const margin = descent(this.stack.map.offset, y);
    if (margin === 0) return Infinity;
    const combined = { ...this.gradient, map: linearPart(this.gradient.map) };
    return this.balance(combined, y, this.magnitudesOf(y), new Float64Array(y.length)).dualResidual / margin;
  }

  /** The error in a direction of endless descent: A·x in the cones, F·x = 0 and cᵀx < 0. */
  private unboundednessError(x: Float64Array): number {
    const { cost, blocks, squares } = this.program;
    const margin = descent(cost, x);
    if (margin === 0) return Infinity;
    const flat: Block = { cone: { kind: "zero" }, map: squares };
    const stack = stackOf([...blocks, flat].map(({ cone, map }) => ({ cone, map: linearPart(map) })));
    const entries = applyMap(stack.map, x);
    return largest(violationsOf(stack, entries, sizesAt(stack, x, entries, new Float64Array(x.length)))) / margin;
  }
}

/** −wᵀv as a share of its largest term, up to 1. It is 0 unless that is clear of rounding. */
function descent(w: Float64Array, v: Float64Array): number {
  const fall = -dot(w, v) / largest(w.map((weight, i) => weight * v[i]));
  return fall > 100 * ROUNDING ? Math.min(fall, 1) : 0;
}
