import type { Node } from "./graph.js";

/** What a constraint says, as the compiler sees it. */
export type Relation =
  | { kind: "atMost" | "equals"; left: Node; right: Node }
  /** left ⪰ 0 */
  | { kind: "semidefinite"; left: Node }
  /** left·leftᵀ ⪯ right */
  | { kind: "outer"; left: Node; right: Node };

/** A condition on the variables. Keep it to ask a result for its dual value. */
export class Constraint {
  constructor(
    /** @internal */
    readonly relation: Relation,
    /** The shape of its dual value. */
    readonly rows: number,
    readonly columns: number,
  ) {}
}

export function sidesOf({ relation }: Constraint): Node[] {
  return "right" in relation ? [relation.left, relation.right] : [relation.left];
}
