import type { AffineMap } from "../program/affine.js";
import type { Block } from "../program/program.js";

export type Curvature = "constant" | "affine" | "convex" | "concave";

/** Takes the unknowns and constraints that an expression needs beyond the user's own. */
export interface Builder {
  /** `size` new unknowns. */
  unknowns(size: number): AffineMap;
  /** New unknowns, each at least the square of that entry of x. */
  squaresOf(x: AffineMap): AffineMap;
  /** Adds a constraint, and returns its place among the program's blocks. */
  require(block: Block): number;
}

/** A convex function f, written as the cone constraint that says f(x) ≤ t. */
export interface Atom {
  value(x: Float64Array): number;
  epigraph(x: AffineMap, t: AffineMap): Block;
  /** The multiplier of f(x) ≤ t, from the multiplier of its block. */
  multiplier(y: Float64Array): number;
  /** Whether f(x) is ‖x‖², which a cost can hold without a cone. */
  isSquare?: boolean;
}

export type Operation =
  | { kind: "variable"; symmetric: boolean }
  | { kind: "parameter" }
  | { kind: "constant"; entries: Float64Array }
  /** Σ weight·operand, a scalar operand standing for all entries. */
  | { kind: "sum"; weights: readonly number[] }
  /** The first operand, a scalar constant, times the second. */
  | { kind: "scale" }
  | { kind: "atom"; atom: Atom }
  | { kind: "map"; lower(operands: AffineMap[], builder: Builder): AffineMap };

/** An expression as the compiler sees it. */
export interface Node {
  readonly rows: number;
  readonly columns: number;
  readonly curvature: Curvature;
  readonly operation: Operation;
  readonly operands: readonly Node[];
  /** Whether it depends on a parameter. */
  readonly parametric: boolean;
}

/** Every node under `roots` once, each after its operands. It uses no recursion, so chains may be long. */
export function operandsFirst(roots: readonly Node[], operandsOf = (node: Node) => node.operands): Node[] {
  const order: Node[] = [];
  const seen = new Set<Node>();
  const pending = roots.map((node) => ({ node, expanded: false })).reverse();
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (next.expanded) order.push(next.node);
    else if (!seen.has(next.node)) {
      seen.add(next.node);
      pending.push({ node: next.node, expanded: true });
      for (const node of operandsOf(next.node).toReversed()) pending.push({ node, expanded: false });
    }
  }
  return order;
}
