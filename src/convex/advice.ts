/** What to tell the user about a problem, in the terms in which it was stated. */
import { brief } from "../core/text.js";
import { shapeOf } from "../linalg/matrix.js";
import type { Compiled } from "./model/compile.js";
import { isScalar } from "./model/expression.js";
import { type Node, operandsFirst } from "./model/graph.js";
import { summands } from "./model/lowering.js";
import type { Problem } from "./model/problem.js";
import { largest } from "./program/affine.js";
import type { Findings } from "./program/check.js";

/** Whether a matrix is a sum in which a scalar other than 0 stands for every entry. */
function spreadsScalar(matrix: Node): boolean {
  const isZero = ({ operation }: Node): boolean => operation.kind === "constant" && operation.entries[0] === 0;
  return !isScalar(matrix) && operandsFirst([matrix], summands).some((node) => isScalar(node) && !isZero(node));
}

/** `P.minus(1)` is easily written for P − I. */
export function warningsFor({ constraints }: Problem): string[] {
  return constraints.flatMap(({ relation }, k) => {
    const checked = relation.kind === "semidefinite" ? relation.left : relation.kind === "outer" && relation.right;
    if (!checked || !spreadsScalar(checked.operands[0])) return [];
    return (
      `Constraint ${k + 1} is a matrix inequality in which a scalar is added to every entry, not just the diagonal. ` +
      `For a multiple of I write identity(${checked.rows}).times(scalar); if every entry is meant, add a matrix.`
    );
  });
}

/** "entry (0, 2) of a 3×3 variable" */
function unknownName({ variables }: Compiled, unknown: number): string {
  for (const [node, { indices }] of variables) {
    const k = indices.indexOf(unknown);
    if (k < 0) continue;
    const entry = node.columns === 1 ? k : `(${Math.floor(k / node.columns)}, ${k % node.columns})`;
    return isScalar(node) ? "a scalar variable" : `entry ${entry} of a ${shapeOf(node)} variable`;
  }
  return "an unknown that a norm or other function adds";
}

/** Where the point x fails the check, and what to rescale. */
export function adviceFor(
  compiled: Compiled,
  x: Float64Array,
  { residuals, violations, imbalances }: Findings,
): string {
  const worst = largest(Object.values(residuals));
  const constraint = compiled.blockEnds.findIndex((end) => end > violations.indexOf(worst));
  const unknown = imbalances.indexOf(worst);
  const place = violations.includes(worst)
    ? `${constraint < 0 ? "A function in the cost" : `Constraint ${constraint + 1}`} is furthest from holding.`
    : unknown >= 0
      ? `The cost may still fall along ${unknownName(compiled, unknown)}.`
      : "The multipliers do not prove that the cost is least.";
  const sizes = x.map(Math.abs);
  const [least, most] = [sizes.reduce((a, b) => (b > 0 && b < a ? b : a), largest(x)), largest(x)];
  const [low, high] = [least, most].map((size) => `${brief(size, 2)} (${unknownName(compiled, sizes.indexOf(size))})`);
  const range = least < most ? `, which range from ${low} to ${high},` : "";
  return (
    `${place} Rescale the variables${range} and the terms of each constraint to sizes near 1. ` +
    "If the constraints can only just be met, or only in the limit, loosen them."
  );
}
