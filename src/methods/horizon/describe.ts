import { brief, percent } from "../../core/text.js";
import type { Matrix } from "../../linalg/matrix.js";
import { multiplyTransposed } from "../../linalg/products.js";
import type { DesignSummary } from "../summary.js";
import type { SolveRecord } from "./offline.js";

/** A gain that misses more than this share of a constant fault gets a warning. */
const TOLERABLE_LOSS = 0.3;

/** What share of a constant fault a gain recovers. `response` is the residual of each unit one; `cure` ends the warning. */
export function recoverySummary(gain: Matrix, response: Matrix, names: readonly string[], cure: string): DesignSummary {
  const shares = multiplyTransposed(gain, response).diag();
  const warnings = names.flatMap((name, i) =>
    Math.abs(1 - shares[i]) > TOLERABLE_LOSS
      ? [`A constant fault of 1 on "${name}" is estimated as about ${brief(shares[i], 2)}. ${cure}`]
      : [],
  );
  const text = names.map((name, i) => `${percent(shares[i])} on ${name}`).join(", ");
  return { facts: [{ label: "Constant fault recovered", text }], warnings, figures: { recovery: shares } };
}

/** Who solved each of Wan's problems, how far the polish moved SCS's answers, and what stood in where SCS gave none. */
export function solverSummary(records: readonly SolveRecord[]): DesignSummary {
  const equations = (some: readonly SolveRecord[]): string => some.map(({ equation }) => `(${equation})`).join(", ");
  const byScs = records.filter(({ solvedBy }) => solvedBy === "scs");
  const others = records.filter(({ solvedBy }) => solvedBy !== "scs");
  const moves = byScs.flatMap(({ newton }) => newton?.moved ?? []);
  const polish =
    moves.length > 0
      ? `; Newton's polish moved its answers by at most ${percent(Math.max(...moves), 2)}`
      : ", with no polish";
  const why = others.some(({ scs }) => scs) ? "SCS did not finish" : "The horizon is too long for SCS to solve";
  const gap = Math.max(...others.map(({ newton }) => newton?.gap ?? 0));
  const texts = [
    ...(byScs.length > 0 ? [`SCS solved ${equations(byScs)}${polish}`] : []),
    ...(others.length > 0
      ? [
          `${why} ${equations(others)}; Newton's method on the dual was used instead, to a relative gap of ${brief(gap, 1)}`,
        ]
      : []),
  ];
  return { facts: [{ label: "Solver", text: texts.join(". ") }], warnings: [], figures: { solver: [...records] } };
}
