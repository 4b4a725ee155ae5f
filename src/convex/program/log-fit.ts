/**
 * Units that bring the logarithms of all coefficients near zero, by least squares (Curtis and Reid, 1972).
 * Whatever units the unknowns, rows and states were stated in, the program comes out the same in these.
 */
import { dot } from "../../linalg/products.js";
import { isEntrywise, violation } from "./cones.js";
import { entrySizes, groupSizes, type Stack } from "./groups.js";
import { ROUNDING, share } from "./sizes.js";

/** Fits, each weighted by the errors of the last so that rounding and other outliers lose their pull. */
const FITS = 4;
/** The logarithm past which a coefficient's pull stops growing, as in Huber's loss. */
const OUTLIER = Math.log(10);
/** Constants weigh this little in the first fit, so that they cannot bend the units to hide that they are loose. */
const FIRST_CONSTANT_WEIGHT = 1e-3;
/** A bound is loose if it allows this many times more than any constraint demands. */
const LOOSE = Math.log(1e6);
/** Conjugate gradients stop after this many steps. */
const MOST_STEPS = 200;
/** They stop sooner once a step would move no logarithm by more than this, times the weight of the constants. */
const SETTLED = 0.003;

export interface LogFit {
  /** The unit of each unknown, and the factor of each group. */
  columns: Float64Array;
  groups: Float64Array;
  /** The stack's constants, with zeros for loose bounds and shifts, which say nothing of the size of x. */
  constants: Float64Array;
}

/** Equation e asks for logs[e] + z[j] + (z[p] + z[q])/2 = 0, where j, p and q are places[3e] and the next two. */
interface Equations {
  places: Int32Array;
  logs: Float64Array;
}

/**
 * What each entry's constant does at x = 0. It is a `demand` unless its constraint holds there. If it does, it is the
 * `room` that a bound leaves, as the b of x ≤ b, or else a `shift` within that room, as the a of ‖x − a‖ ≤ b.
 */
function rolesOf(stack: Stack): ("demand" | "room" | "shift")[] {
  const { blocks, first, second } = stack;
  const sizes = entrySizes(stack, groupSizes(stack, stack.map.offset));
  let i = -1;
  return blocks.flatMap(({ cone, map: { offset } }, k) => {
    const scaled = offset.map((b, entry) => share(b, sizes[i + 1 + entry]));
    // The last block holds the squares of the cost, which bound nothing.
    const holds = !isEntrywise(cone) && k < blocks.length - 1 && violation(cone, scaled) <= ROUNDING;
    return Array.from(offset, (b, entry) => {
      i++;
      const bounds =
        cone.kind === "secondOrder" ? holds && entry === 0 : cone.kind !== "zero" && first[i] === second[i];
      return bounds && b > 0 ? "room" : holds ? "shift" : "demand";
    });
  });
}

function errorsAt({ places, logs }: Equations, z: Float64Array, errors: Float64Array, ofLogs: 0 | 1): Float64Array {
  for (let e = 0, k = 0; e < logs.length; e++, k += 3) {
    errors[e] = ofLogs * logs[e] + z[places[k]] + (z[places[k + 1]] + z[places[k + 2]]) / 2;
  }
  return errors;
}

/** Moves z to the least weighted sum of squared errors, by preconditioned conjugate gradients. Its last place stays 0. */
function leastSquares(equations: Equations, weights: Float64Array, z: Float64Array, settled: number): void {
  const { places } = equations;
  const errors = new Float64Array(weights.length);
  const gather = (values: Float64Array): Float64Array => {
    const sums = new Float64Array(z.length);
    for (let e = 0, k = 0; e < weights.length; e++, k += 3) {
      const value = weights[e] * values[e];
      sums[places[k]] += value;
      sums[places[k + 1]] += value / 2;
      sums[places[k + 2]] += value / 2;
    }
    return sums.fill(0, -1);
  };
  const diagonal = gather(errors.fill(1));
  const gradient = gather(errorsAt(equations, z, errors, 1));
  const [direction, move] = [new Float64Array(z.length), new Float64Array(z.length)];
  for (let step = 0, last = Infinity; step < MOST_STEPS; step++) {
    for (let j = 0; j < z.length; j++) move[j] = diagonal[j] > 0 ? gradient[j] / diagonal[j] : 0;
    if (move.every((entry) => Math.abs(entry) < settled)) return;
    const energy = dot(move, gradient);
    for (let j = 0; j < z.length; j++) direction[j] = move[j] + (energy / last) * direction[j];
    const change = gather(errorsAt(equations, direction, errors, 0));
    const length = energy / dot(direction, change);
    for (let j = 0; j < z.length; j++) {
      z[j] -= length * direction[j];
      gradient[j] -= length * change[j];
    }
    last = energy;
  }
}

/** For the constraints and squares in `stack`, and the linear `cost`. */
export function fitLogarithms(stack: Stack, cost: Float64Array): LogFit {
  const { starts, indices, values, offset } = stack.map;
  // z holds the logarithms of the columns' units, of the groups' factors and of the cost's, and then a zero.
  const n = cost.length;
  const z = new Float64Array(n + stack.groups + 2);
  const [ofCost, none] = [z.length - 2, z.length - 1];
  const firstSquare = offset.length - stack.blocks[stack.blocks.length - 1].map.offset.length;
  const most = offset.length + values.length + n;
  const [places, logs] = [new Int32Array(3 * most), new Float64Array(most)];
  let count = 0;
  /** The linear cost is entry −1. */
  const add = (value: number, column: number, entry: number): void => {
    if (value === 0) return;
    const inCost = entry < 0 || entry >= firstSquare;
    places[3 * count] = column;
    places[3 * count + 1] = inCost ? ofCost : n + stack.first[entry];
    places[3 * count + 2] = inCost ? (entry < 0 ? ofCost : none) : n + stack.second[entry];
    logs[count++] = Math.log(Math.abs(value));
  };
  const roles = rolesOf(stack);
  const constants = offset.map((b, i) => (roles[i] === "shift" ? 0 : b));
  const withConstant = [...offset.keys()].filter((i) => constants[i] !== 0);
  for (const i of withConstant) add(offset[i], none, i);
  for (let i = 0; i < offset.length; i++) for (let k = starts[i]; k < starts[i + 1]; k++) add(values[k], indices[k], i);
  for (let j = 0; j < n; j++) add(cost[j], j, -1);

  const equations = { places, logs: logs.subarray(0, count) };
  const allows = roles.map((role) => role === "room");
  const weights = new Float64Array(count).fill(1).fill(FIRST_CONSTANT_WEIGHT, 0, withConstant.length);
  const errors = new Float64Array(count);
  for (let round = 0; round < FITS; round++) {
    leastSquares(equations, weights, z, round === 0 ? SETTLED * FIRST_CONSTANT_WEIGHT : SETTLED);
    errorsAt(equations, z, errors, 1);
    for (let e = 0; e < count; e++) weights[e] = OUTLIER / Math.max(OUTLIER, Math.abs(errors[e]));
    // The problem is as large as its greatest demand, or if it makes none, as its tightest bound.
    const demanded = withConstant.reduce((size, i, e) => (allows[i] ? size : Math.max(size, errors[e])), -Infinity);
    const tightest = withConstant.reduce((size, i, e) => (allows[i] ? Math.min(size, errors[e]) : size), Infinity);
    const size = demanded > -Infinity ? demanded : Math.min(tightest, 0);
    for (const [e, i] of withConstant.entries()) {
      constants[i] = allows[i] && errors[e] > size + LOOSE ? 0 : offset[i];
      if (constants[i] === 0) weights[e] = 0;
    }
  }
  if (firstSquare < offset.length) z[ofCost - 1] = z[ofCost] / 2;
  return { columns: z.slice(0, n).map(Math.exp), groups: z.slice(n, ofCost).map(Math.exp), constants };
}
