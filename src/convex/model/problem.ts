import { InputError } from "../../core/errors.js";
import { shapeOf } from "../../linalg/matrix.js";
import { Constraint } from "./constraint.js";
import { described } from "./curvature.js";
import { type Expression, expressionOf, isScalar, type Operand } from "./expression.js";

/** A convex problem. It never changes, and may be solved any number of times. */
export class Problem {
  readonly objective: Expression;
  readonly constraints: readonly Constraint[];

  /** @internal */
  constructor(
    readonly sense: "minimize" | "maximize",
    objective: Operand,
    constraints: readonly Constraint[],
  ) {
    this.objective = expressionOf(objective, sense);
    if (!isScalar(this.objective)) {
      throw new InputError(
        `${sense}: the objective is ${shapeOf(this.objective)}. Make it a scalar, by sum or a norm.`,
      );
    }
    if (this.objective.curvature === (sense === "minimize" ? "concave" : "convex")) {
      throw new InputError(
        `${sense}: the objective is ${described(this.objective)}, so the problem is not convex. ` +
          "A norm or a square can only be minimised.",
      );
    }
    if (!Array.isArray(constraints)) throw new InputError(`${sense}: the constraints must be in an array.`);
    const wrong = constraints.findIndex((constraint) => !(constraint instanceof Constraint));
    if (wrong >= 0) {
      throw new InputError(
        `${sense}: item ${wrong + 1} of the constraints is not one. Write them with atMost, atLeast, equals or psd.`,
      );
    }
    this.constraints = Object.freeze([...new Set(constraints)]);
  }
}

/** The problem of minimising a convex scalar. A cost of 0 asks for any point that meets the constraints. */
export function minimize(cost: Operand, constraints: readonly Constraint[] = []): Problem {
  return new Problem("minimize", cost, constraints);
}

/** The problem of maximising a concave scalar. Its dual values are those of minimising the negative. */
export function maximize(gain: Operand, constraints: readonly Constraint[] = []): Problem {
  return new Problem("maximize", gain, constraints);
}
