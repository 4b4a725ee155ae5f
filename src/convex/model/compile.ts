import { InputError } from "../../core/errors.js";
import { flatten, shapeOf } from "../../linalg/matrix.js";
import {
  type AffineMap,
  addTransposed,
  applyMap,
  constantMap,
  difference,
  largest,
  ONE,
  pickRows,
  stackMaps,
  unknownsMap,
  weightedSum,
} from "../program/affine.js";
import type { ConeProgram } from "../program/program.js";
import { type Constraint, sidesOf } from "./constraint.js";
import { Expression, isScalar, matrixOf, type Value } from "./expression.js";
import { type Node, operandsFirst } from "./graph.js";
import { layOutVariables } from "./leaves.js";
import { Lowering } from "./lowering.js";
import { Problem } from "./problem.js";

/** Each parameter with its value: an array of pairs, or a Map. */
export type ParameterValues = Iterable<readonly [Expression, Value]>;

type DualReader = (y: Float64Array[]) => Float64Array;

/** A problem as a cone program, and the way back from that program's answer. */
export interface Compiled {
  program: ConeProgram;
  duals: Map<Constraint, DualReader>;
  /** For each constraint, the number of blocks that it and those before it make. The cost makes the rest. */
  blockEnds: number[];
  /** The unknowns of each variable. */
  variables: Map<Node, AffineMap>;
  /** Gives the entries of any expression at x. */
  evaluator(x: Float64Array): (node: Node) => Float64Array;
}

/** What is kept from one solve of a problem to the next, so that only the parts with parameters are built again. */
const layouts = new WeakMap<Problem, { variables: Map<Node, AffineMap>; fixed: Map<Node, AffineMap>; count: number }>();

function parameterMaps(values: ParameterValues, { constraints }: Problem): [Node, AffineMap][] {
  const pairs = typeof values?.[Symbol.iterator] === "function" ? [...values] : [undefined];
  const bounds = new Set(constraints.filter(({ relation }) => relation.kind === "atMost").flatMap(sidesOf));
  return pairs.map((pair, k) => {
    const [key, value] = Array.isArray(pair) ? pair : [undefined, 0];
    if (!(key instanceof Expression) || key.operation.kind !== "parameter") {
      throw new InputError(`parameters: item ${k + 1} is not a pair [parameter, value].`);
    }
    const matrix = matrixOf(value, `The value of parameter ${k + 1}`, bounds.has(key));
    if (shapeOf(matrix) !== shapeOf(key)) {
      throw new InputError(`The value of parameter ${k + 1} is ${shapeOf(matrix)}, but must be ${shapeOf(key)}.`);
    }
    return [key, constantMap(flatten(matrix))];
  });
}

function lowerConstraint({ relation, rows, columns }: Constraint, lowering: Lowering): DualReader {
  const { left } = relation;
  if (relation.kind === "semidefinite") {
    const k = lowering.require({ cone: { kind: "semidefinite", order: rows }, map: lowering.lower(left) });
    return (y) => y[k];
  }
  const right = lowering.lower(relation.right);
  if (relation.kind === "outer") {
    const map = stackMaps([right, lowering.lower(left), ONE]);
    const k = lowering.require({ cone: { kind: "outer", order: rows }, map });
    return (y) => y[k].subarray(0, rows * rows);
  }
  const size = rows * columns;
  // Infinity on the right, or −Infinity on the left, is no bound.
  if (relation.kind === "atMost" && right.offset.every((bound) => bound === Infinity))
    return () => new Float64Array(size);
  if (left.operation.kind === "atom" && left.curvature === "convex" && isScalar(relation.right)) {
    const { atom } = left.operation;
    const k = lowering.require(atom.epigraph(lowering.lower(left.operands[0]), right));
    return (y) => Float64Array.of(atom.multiplier(y[k]));
  }
  const all = difference(size, right, lowering.lower(left));
  const bounded = [...all.offset.keys()].filter((i) => relation.kind === "equals" || all.offset[i] !== Infinity);
  const map = bounded.length === size ? all : pickRows(all, bounded.length, (i) => bounded[i]);
  if (bounded.length === 0) return () => new Float64Array(size);
  const k = lowering.require({ cone: { kind: relation.kind === "equals" ? "zero" : "nonnegative" }, map });
  return (y) => {
    const dual = new Float64Array(size);
    for (const [place, i] of bounded.entries()) dual[i] = y[k][place];
    return dual;
  };
}

/** F·x + g, or new unknowns equal to it where a long row would make FᵀF far denser than F. */
function sparseSquares(map: AffineMap, lowering: Lowering): AffineMap {
  const size = map.offset.length;
  const longest = largest(map.offset.map((_, i) => map.starts[i + 1] - map.starts[i]));
  if (longest ** 2 <= 8 * map.values.length + 200 ** 2) return map;
  const copy = lowering.unknowns(size);
  lowering.require({ cone: { kind: "zero" }, map: difference(size, copy, map) });
  return copy;
}

function lowerCost({ objective, sense }: Problem, lowering: Lowering): { linear: AffineMap; squares: AffineMap } {
  const linear: [number, AffineMap][] = [];
  const squares: AffineMap[] = [];
  for (const [term, signed] of lowering.terms(objective, true)) {
    const weight = sense === "minimize" ? signed : -signed;
    if (term.operation.kind === "atom" && term.operation.atom.isSquare && term.curvature === "convex") {
      const map = lowering.lower(term.operands[0]);
      squares.push(weightedSum(map.offset.length, [[Math.sqrt(weight), map]]));
    } else {
      linear.push([weight, lowering.lower(term)]);
    }
  }
  return { linear: weightedSum(1, linear), squares: sparseSquares(stackMaps(squares), lowering) };
}

/**
 * Ties each unknown from `squaresOf` to its square by a cone. One that is only in the cost leaves it for the square
 * itself, on which SCS is far quicker. Returns those squares' roots.
 */
function settleSquares(cost: Float64Array, lowering: Lowering): AffineMap[] {
  if (lowering.squares.size === 0) return [];
  const constrained = new Set(stackMaps(lowering.blocks.map(({ map }) => map)).indices);
  const roots: AffineMap[] = [];
  for (const [j, root] of lowering.squares) {
    if (constrained.has(j)) {
      lowering.require({ cone: { kind: "outer", order: 1 }, map: stackMaps([unknownsMap(1, () => j), root, ONE]) });
    } else {
      roots.push(weightedSum(1, [[Math.sqrt(cost[j]), root]]));
      cost[j] = 0;
    }
  }
  return roots;
}

/** Products of numbers past this overflow. */
const MAX_COEFFICIENT = 1e150;

function requireModerate(maps: readonly AffineMap[]): void {
  const most = largest(maps.map(({ values, offset }) => Math.max(largest(values), largest(offset))));
  if (most <= MAX_COEFFICIENT) return;
  throw new InputError(
    `A coefficient of the problem is ${most}, past the limit of ${MAX_COEFFICIENT}. Rescale the data. For no bound, give Infinity itself to atMost.`,
  );
}

export function compile(problem: Problem, values: ParameterValues = []): Compiled {
  if (!(problem instanceof Problem)) throw new InputError("The problem must come from minimize or maximize.");
  let layout = layouts.get(problem);
  if (!layout) {
    const nodes = operandsFirst([problem.objective, ...problem.constraints.flatMap(sidesOf)]);
    const { maps, unknowns } = layOutVariables(nodes);
    if (unknowns === 0) throw new InputError("The problem has no variable, so there is nothing to solve for.");
    layout = { variables: maps, fixed: new Map(), count: unknowns };
    layouts.set(problem, layout);
  }
  const { variables, fixed, count } = layout;
  const parameters = parameterMaps(values, problem);
  const lowering = new Lowering(new Map([...variables, ...fixed, ...parameters]), count);
  const duals = new Map<Constraint, DualReader>();
  const blockEnds = problem.constraints.map((constraint) => {
    duals.set(constraint, lowerConstraint(constraint, lowering));
    return lowering.blocks.length;
  });
  const { linear, squares } = lowerCost(problem, lowering);
  if (parameters.length > 0) for (const [node, map] of lowering.reusable()) fixed.set(node, map);
  requireModerate([linear, squares, ...lowering.blocks.map(({ map }) => map)]);

  const cost = new Float64Array(lowering.count);
  addTransposed(cost, 1, linear, ONE.offset);
  const roots = settleSquares(cost, lowering);
  return {
    program: { cost, constant: linear.offset[0], squares: stackMaps([squares, ...roots]), blocks: lowering.blocks },
    duals,
    blockEnds,
    variables,
    evaluator(x) {
      const solved = [...variables].map(([node, map]) => [node, constantMap(applyMap(map, x))] as const);
      const known = new Map([...solved, ...parameters]);
      return (node) => new Lowering(known).lower(node).offset;
    },
  };
}
