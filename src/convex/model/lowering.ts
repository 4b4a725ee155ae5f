import { InputError } from "../../core/errors.js";
import { shapeOf } from "../../linalg/matrix.js";
import { type AffineMap, constantMap, isConstant, pickRows, unknownsMap, weightedSum } from "../program/affine.js";
import type { Block } from "../program/program.js";
import { checkWeights, isAffine } from "./curvature.js";
import { type Builder, type Node, operandsFirst } from "./graph.js";

const isLinear = ({ operation }: Node): boolean => operation.kind === "sum" || operation.kind === "scale";

/** The operands of a sum or a scaling that it is linear in. */
export function summands(node: Node): readonly Node[] {
  return node.operation.kind === "sum" ? node.operands : node.operation.kind === "scale" ? [node.operands[1]] : [];
}

/**
 * Turns expressions into affine maps. A convex function becomes a new unknown that bounds it, which is exact at
 * the optimum of a convex problem. Of constants it becomes its value, so the same code evaluates expressions.
 */
export class Lowering implements Builder {
  readonly blocks: Block[] = [];
  /** The unknowns from `squaresOf`, each with the scalar whose square it bounds. No block says so yet. */
  readonly squares = new Map<number, AffineMap>();
  private readonly maps = new Map<Node, AffineMap>();

  /** `known` holds the variables and parameters, and may hold more. `count` is the number of unknowns in it. */
  constructor(
    private readonly known: ReadonlyMap<Node, AffineMap>,
    public count = 0,
  ) {}

  unknowns(size: number): AffineMap {
    const first = this.count;
    this.count += size;
    return unknownsMap(size, (i) => first + i);
  }

  squaresOf(x: AffineMap): AffineMap {
    const bounds = this.unknowns(x.offset.length);
    for (const [k, unknown] of bounds.indices.entries())
      this.squares.set(
        unknown,
        pickRows(x, 1, () => k),
      );
    return bounds;
  }

  require(block: Block): number {
    return this.blocks.push(block) - 1;
  }

  lower(root: Node): AffineMap {
    // A sum is built from its terms at once: a chain of n sums would otherwise copy n²/2 entries.
    const needs = (node: Node): readonly Node[] =>
      this.found(node) ? [] : isLinear(node) ? [...this.terms(node).keys()] : node.operands;
    for (const node of operandsFirst([root], needs)) this.mapOf(node);
    return this.mapOf(root);
  }

  /** `root` as a weighted sum of nodes that are not themselves sums. `whole` also opens those already lowered. */
  terms(root: Node, whole = false): Map<Node, number> {
    const opens = (node: Node): boolean => isLinear(node) && (whole || !this.found(node));
    const weights = new Map([[root, 1]]);
    for (const node of operandsFirst([root], (node) => (opens(node) ? summands(node) : [])).reverse()) {
      if (!opens(node)) continue;
      const weight = weights.get(node) ?? 0;
      weights.delete(node);
      const factors = this.factors(node);
      for (const [k, term] of summands(node).entries()) {
        weights.set(term, (weights.get(term) ?? 0) + weight * factors[k]);
      }
    }
    return weights;
  }

  /** The maps made here that no parameter changes and that need no unknown but the user's. */
  reusable(): [Node, AffineMap][] {
    return [...this.maps].filter(([node]) => !node.parametric && isAffine(node));
  }

  private found(node: Node): AffineMap | undefined {
    return this.known.get(node) ?? this.maps.get(node);
  }

  private factors({ operation, operands }: Node): ArrayLike<number> {
    if (operation.kind === "sum") return operation.weights;
    const { offset } = this.lower(operands[0]);
    checkWeights(operands[0], offset, operands[1]);
    return offset;
  }

  private mapOf(node: Node): AffineMap {
    const found = this.found(node);
    if (found) return found;
    const map = this.build(node);
    this.maps.set(node, map);
    return map;
  }

  private build(node: Node): AffineMap {
    const { operation } = node;
    switch (operation.kind) {
      case "variable":
        throw new InputError(`A ${shapeOf(node)} variable is not in the problem that was solved, so it has no value.`);
      case "parameter":
        throw new InputError(
          `A ${shapeOf(node)} parameter has no value. Give it in solve(problem, { parameters: [[parameter, value]] }).`,
        );
      case "constant":
        return constantMap(operation.entries);
      case "sum":
      case "scale": {
        const terms = [...this.terms(node)].map(([term, weight]) => [weight, this.mapOf(term)] as const);
        return weightedSum(node.rows * node.columns, terms);
      }
      case "atom": {
        const x = this.mapOf(node.operands[0]);
        if (isConstant(x)) return constantMap([operation.atom.value(x.offset)]);
        const t = this.unknowns(1);
        this.require(operation.atom.epigraph(x, t));
        return t;
      }
      case "map":
        return operation.lower(
          node.operands.map((operand) => this.mapOf(operand)),
          this,
        );
    }
  }
}
