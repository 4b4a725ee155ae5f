/**
 * The check of every claim against the program as the user stated it. It takes nothing from a back end but x and y.
 * Each residual is divided by the largest of the terms that it is the sum of, so that no choice of units flatters it.
 */
import { dot } from "../../linalg/products.js";
import { type AffineMap, addTransposed, applyMap, largest } from "./affine.js";
import { dualViolation, isEntrywise, violation } from "./cones.js";
import { type Claim, type ConeProgram, gradientAt, objectiveAt } from "./program.js";
import { admissibleSizes, costSizes, type Scaling } from "./scaling.js";

/** Relative errors in the optimality conditions. */
export type Residuals = {
  /** How far the constraints are from holding. */
  primalResidual: number;
  /** How far the multipliers are from their cones, or from cancelling the gradient of the cost. */
  dualResidual: number;
  /** The duality gap as a share of the objective. */
  gap: number;
};

/** Where all terms vanish, as in x ≥ 0 at x = 0, this share of their natural size stands in for them. */
const FLOOR = 0.01;

/** A certificate must rule out every point up to the inverse of this times the size that the data suggest. */
export const CERTIFICATE_TOLERANCE = 1e-7;

/** maxⱼ |Aᵢⱼ·xⱼ| for each row i. */
function rowTerms({ starts, indices, values, offset }: AffineMap, x: Float64Array): Float64Array {
  return offset.map((_, i) => {
    let most = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) most = Math.max(most, Math.abs(values[k] * x[indices[k]]));
    return most;
  });
}

/** Raises each terms[j] to maxᵢ |Aᵢⱼ·yᵢ|. */
function raiseColumnTerms(terms: Float64Array, { starts, indices, values }: AffineMap, y: Float64Array): void {
  for (let i = 0; i < y.length; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      terms[indices[k]] = Math.max(terms[indices[k]], Math.abs(values[k] * y[i]));
    }
  }
}

const share = (error: number, size: number): number => (error === 0 ? 0 : error / size);

/** The least and greatest size of x, in natural units, at which a constraint's variable terms match its constant ones. */
function suggestedSizes(program: ConeProgram, { columns, rows }: Scaling): { least: number; greatest: number } {
  const ratios = program.blocks
    .flatMap(({ cone, map }, k) => {
      const [constants, slopes] = [map.offset, rowTerms(map, columns)].map((part) =>
        part.map((v, i) => Math.abs(v) * rows[k][i]),
      );
      return isEntrywise(cone)
        ? Array.from(constants, (b, i) => b / slopes[i])
        : [largest(constants) / largest(slopes)];
    })
    .filter((size) => size > 0 && size < Infinity);
  // Anything smaller is taken for rounding left in a constant that should be zero.
  const least = ratios.reduce((a, b) => (b > 1e-13 ? Math.min(a, b) : a), 1);
  return { least, greatest: Math.max(1, largest(ratios)) };
}

/** The worst violation of a constraint by x. */
function primalResidual(program: ConeProgram, x: Float64Array, floors: Float64Array): number {
  const sizesOfX = x.map((value, j) => Math.max(Math.abs(value), floors[j]));
  const errors = program.blocks.map((block) => {
    const { offset } = block.map;
    const terms = rowTerms(block.map, sizesOfX).map((term, i) => Math.max(term, Math.abs(offset[i])));
    const sizes = admissibleSizes(block, terms);
    return violation(
      block.cone,
      applyMap(block.map, x).map((entry, i) => share(entry, sizes[i])),
    );
  });
  return largest(errors);
}

function naturalMultipliers(y: Float64Array[], { rows }: Scaling): Float64Array[] {
  return y.map((part, k) => part.map((value, i) => value / rows[k][i]));
}

function coneResidual(program: ConeProgram, natural: Float64Array[], size: number): number {
  const errors = program.blocks.map(({ cone }, k) =>
    dualViolation(
      cone,
      natural[k].map((value) => share(value, size)),
    ),
  );
  return largest(errors);
}

/** The errors in the optimality conditions at (x, y). `units` says only what counts as small where a value is zero. */
export function residualsAt(program: ConeProgram, { x, y }: Claim, units: Scaling): Residuals {
  const { columns, rows } = units;
  const { least } = suggestedSizes(program, units);
  const sizeOfX = Math.max(least, largest(x.map((value, j) => value / columns[j])));
  const floors = columns.map((unit) => FLOOR * sizeOfX * unit);
  const { linear, quadratic } = costSizes(program, columns);
  const natural = naturalMultipliers(y, units);
  const sizeOfY = Math.max(largest(natural.map(largest)), linear, FLOOR * quadratic * sizeOfX);

  const stationarity = gradientAt(program, x);
  const terms = program.cost.map(Math.abs);
  const squareFloors = rowTerms(program.squares, floors);
  const squareTerms = applyMap(program.squares, x).map((value, i) => 2 * Math.max(Math.abs(value), squareFloors[i]));
  raiseColumnTerms(terms, program.squares, squareTerms);
  let slackness = 0;
  for (const [k, { map }] of program.blocks.entries()) {
    addTransposed(stationarity, -1, map, y[k]);
    const sizes = y[k].map((value, i) => Math.max(Math.abs(value), FLOOR * sizeOfY * rows[k][i]));
    raiseColumnTerms(terms, map, sizes);
    slackness += Math.abs(dot(y[k], applyMap(map, x)));
  }
  const objective = Math.abs(objectiveAt(program, x) - program.constant);
  return {
    primalResidual: primalResidual(program, x, floors),
    dualResidual: Math.max(
      largest(stationarity.map((error, j) => share(error, terms[j]))),
      coneResidual(program, natural, sizeOfY),
    ),
    // The two parts of the gap may cancel by luck, so their sizes are added.
    gap: share(
      slackness + Math.abs(dot(x, stationarity)),
      Math.max(objective, FLOOR * least * Math.max(linear, quadratic * least)),
    ),
  };
}

/** The error in Farkas's certificate: y in the dual cones with Aᵀy = 0 and bᵀy < 0. */
function infeasibilityError(program: ConeProgram, y: Float64Array[], units: Scaling): number {
  const combined = new Float64Array(program.cost.length);
  let margin = 0;
  let terms = 0;
  for (const [k, { map }] of program.blocks.entries()) {
    addTransposed(combined, 1, map, y[k]);
    margin -= dot(map.offset, y[k]);
    terms = Math.max(terms, largest(map.offset.map((b, i) => b * y[k][i])));
  }
  if (!(margin > 1e-12 * terms)) return Infinity;
  const reach = suggestedSizes(program, units).greatest * largest(combined.map((sum, j) => sum * units.columns[j]));
  return Math.max(reach / margin, coneResidual(program, naturalMultipliers(y, units), margin));
}

/** The error in a direction of endless descent: A·x in the cones, F·x = 0 and cᵀx < 0. */
function unboundednessError(program: ConeProgram, x: Float64Array, units: Scaling): number {
  const { linear, quadratic } = costSizes(program, units.columns);
  const fall = -dot(program.cost, x);
  if (!(fall > 1e-12 * largest(program.cost.map((c, j) => c * x[j])))) return Infinity;
  // The length, in natural units, of the shortest step that falls as far.
  const length = fall / linear;
  const errors = program.blocks.map((block, k) => {
    const sizes = admissibleSizes(block, rowTerms(block.map, units.columns));
    const step = applyMap(block.map, x, 0).map((entry, i) => share(entry, (sizes[i] || 1 / units.rows[k][i]) * length));
    return violation(block.cone, step);
  });
  return Math.max(largest(errors), share(largest(applyMap(program.squares, x, 0)), Math.sqrt(quadratic) * length));
}

export function isFiniteClaim({ x, y }: Claim): boolean {
  return Number.isFinite(largest(x) + largest(y.map(largest)));
}

/** The relative error of a claim of any kind. It is infinite for one that holds NaN or points the wrong way. */
export function errorOf(program: ConeProgram, claim: Claim, units: Scaling): number {
  if (!isFiniteClaim(claim)) return Infinity;
  const error =
    claim.kind === "point"
      ? largest(Object.values(residualsAt(program, claim, units)))
      : claim.kind === "infeasible"
        ? infeasibilityError(program, claim.y, units)
        : unboundednessError(program, claim.x, units);
  return Number.isNaN(error) ? Infinity : error;
}
