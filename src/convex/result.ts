import { ComputationError, InputError } from "../core/errors.js";
import { brief, counted } from "../core/text.js";
import { type Matrix, shapeOf, unflatten } from "../linalg/matrix.js";
import type { Compiled } from "./model/compile.js";
import type { Constraint } from "./model/constraint.js";
import { type Expression, expressionOf, isScalar } from "./model/expression.js";
import type { Residuals } from "./program/check.js";
import type { Claim } from "./program/program.js";
import type { SolverName } from "./program/verdict.js";

/** How a result was reached, as plain JSON. */
export type Diagnostics = {
  solver: SolverName;
  iterations: number;
  /** How many sets of cuts SCS was given; 0 if the problem needed none. */
  cutRounds: number;
  /** The size of the cone program, with the unknowns that norms add. */
  unknowns: number;
  constraints: number;
};

/** Reads expressions at a point, or along a direction. */
export interface Values {
  value(expression: Expression): Matrix;
  /** The entries, row by row. */
  vector(expression: Expression): number[];
  scalar(expression: Expression): number;
}

export interface Duals {
  /** The multiplier of a constraint: how fast the optimal cost falls as the constraint is loosened. */
  dual(constraint: Constraint): Matrix;
}

interface Warned {
  /** What in the problem is allowed, but is probably not what was meant. */
  warnings: string[];
}

/**
 * A point with its multipliers. It is `optimal` only if every residual is within the tolerance. Otherwise it is
 * the best that was found before a `limit` ran out, or before rounding stopped all progress (`inaccurate`).
 */
export interface Solution<Status = "optimal" | "inaccurate" | "limit"> extends Values, Duals, Warned {
  status: Status;
  /** Unless it is `optimal`: where the point fails the check, and what to rescale. */
  message?: string;
  objective: number;
  diagnostics: Diagnostics & Residuals;
}

/** No point meets the constraints. The duals prove it: the constraints with large ones are those in conflict. */
export interface Infeasible extends Duals, Warned {
  status: "infeasible";
  diagnostics: Diagnostics & { certificateError: number };
}

/** The constraints can be met, and the objective improves without end. */
export interface Unbounded extends Warned {
  status: "unbounded";
  /** How a variable moves along a direction in which that happens. */
  direction(variable: Expression): Matrix;
  diagnostics: Diagnostics & { certificateError: number };
}

export type Result = Solution<"optimal"> | Solution<"inaccurate"> | Solution<"limit"> | Infeasible | Unbounded;

export function valuesAt(compiled: Compiled, x: Float64Array): Values {
  const evaluate = compiled.evaluator(x);
  const value = (expression: Expression): Matrix => {
    const node = expressionOf(expression, "value");
    return unflatten(node.rows, node.columns, evaluate(node));
  };
  return {
    value,
    vector: (expression) => value(expression).to1DArray(),
    scalar(expression) {
      const found = value(expression);
      if (isScalar(found)) return found.get(0, 0);
      throw new InputError(`scalar: the expression is ${shapeOf(found)}. Read it with value or vector.`);
    },
  };
}

export function dualsAt(compiled: Compiled, { y }: Claim): Duals {
  return {
    dual(constraint) {
      const read = compiled.duals.get(constraint);
      if (!read) throw new InputError("dual: this constraint is not in the problem that was solved.");
      return unflatten(constraint.rows, constraint.columns, read(y));
    },
  };
}

/** What went wrong. */
function explain(result: Result): string {
  if (result.status === "infeasible") return "no point meets all the constraints";
  if (result.status === "unbounded") return "the objective improves without end, so a constraint is missing";
  const { solver, iterations, primalResidual, dualResidual, gap } = result.diagnostics;
  const error = brief(Math.max(primalResidual, dualResidual, gap), 2);
  const ending = result.status === "limit" ? "reached a limit" : "stopped";
  const name = solver === "scs" ? "SCS" : "the interior-point solver";
  return `${name} ${ending} after ${counted(iterations, "iteration")}, with a relative error of ${error}`;
}

/** For a caller that cannot go on without an optimal result. `task` names what was being solved. */
export class SolveError extends ComputationError {
  constructor(
    task: string,
    readonly result: Result,
  ) {
    const advice = result.status === "inaccurate" ? [result.message] : [];
    super(
      [`The ${task} was not solved (${result.status}): ${explain(result)}.`, ...advice, ...result.warnings].join(" "),
    );
  }
}
