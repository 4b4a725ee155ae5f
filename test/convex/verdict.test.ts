/** The check must catch a back end that lies. */
import { describe, expect, it } from "vitest";
import {
  minimize,
  psd,
  quadratic,
  sum,
  sumSquares,
  symmetricVariable,
  trace,
  variable,
} from "../../src/convex/index.js";
import { solveByInteriorPoint } from "../../src/convex/interior-point/solve.js";
import { compile } from "../../src/convex/model/compile.js";
import { dualViolation, violation } from "../../src/convex/program/cones.js";
import { solveChecked } from "../../src/convex/program/verdict.js";

const [x, X, P] = [variable(2), variable(2, 3), symmetricVariable(2)];
const problems = {
  linear: minimize(sum(x), [x.atLeast([1e8, 3e8])]),
  outer: minimize(
    sumSquares(
      X.minus([
        [3, 0, 1],
        [0, 2, 1],
      ]),
    ),
    [quadratic(X).atMost(1e-2)],
  ),
  semidefinite: minimize(trace(P), [
    psd(
      P.minus([
        [1e-8, 2e-8],
        [2e-8, -1e-8],
      ]),
    ),
  ]),
};
const scaled = (values, factor) => values.map((value) => value * factor);
const lies = {
  "x a little large": (claim) => ({ ...claim, x: scaled(claim.x, 1 + 1e-4) }),
  "x a little small": (claim) => ({ ...claim, x: scaled(claim.x, 1 - 1e-4) }),
  "wrong multipliers": (claim) => ({ ...claim, y: claim.y.map((part) => scaled(part, 1 + 1e-4)) }),
  NaN: (claim) => ({ ...claim, x: scaled(claim.x, NaN) }),
  infeasible: (claim) => ({ ...claim, kind: "infeasible" }),
  unbounded: (claim) => ({ ...claim, kind: "unbounded", x: scaled(claim.x, -1) }),
};

describe.each(Object.keys(problems))("on a %s problem", (name) => {
  const statusAfter = (change) => {
    const backEnd = (task) => {
      const attempt = solveByInteriorPoint(task);
      return { ...attempt, claim: change(attempt.claim) };
    };
    const { program } = compile(problems[name]);
    const backEnds = [{ name: "interior-point", run: backEnd, patience: 100 }];
    return solveChecked(backEnds, {
      program,
      maxIterations: Infinity,
      tolerance: 1e-6,
      maxCutRounds: 1,
      deadline: Infinity,
    }).status;
  };

  it("the truth is optimal", () => expect(statusAfter((claim) => claim)).toBe("optimal"));
  it.each(Object.keys(lies))("%s is inaccurate", (lie) => expect(statusAfter(lies[lie])).toBe("inaccurate"));
});

it("measures violations of the outer cone and of its dual", () => {
  const cone = { kind: "outer", order: 2 };
  // M = I and t = 1, with X = diag(3, 0): [1 3; 3 1] has the eigenvalue −2.
  expect(violation(cone, Float64Array.of(1, 0, 0, 1, 3, 0, 0, 0, 1))).toBeCloseTo(2, 12);
  // Λ = I and W = 2·I need τ ≥ 2.
  expect(dualViolation(cone, Float64Array.of(1, 0, 0, 1, 2, 0, 0, 2, 2))).toBeLessThan(1e-12);
  expect(dualViolation(cone, Float64Array.of(1, 0, 0, 1, 2, 0, 0, 2, 1.5))).toBeGreaterThan(0.1);
});
