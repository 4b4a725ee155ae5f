import { describe, expect, it } from "vitest";
import {
  blocks,
  matmul,
  minimize,
  norm1,
  norm2,
  normSpectral,
  parameter,
  psd,
  quadratic,
  SolveError,
  sum,
  sumSquares,
  symmetricVariable,
  trace,
  variable,
} from "../../src/convex/index.js";
import { ComputationError } from "../../src/core/errors.js";
import { Random } from "../../src/stats/random.js";
import { expectClose } from "../support/close.js";
import { normalMatrix } from "./planted.js";
import { optimal, SOLVERS, solver as shared } from "./support.js";

describe.each(SOLVERS)("on %s", (solver) => {
  const solve = (problem, options = {}) => shared.solve(problem, { solver, ...options });
  const [x, t] = [variable(2), variable()];

  describe.each([1e-12, 1e-8, 1e-3, 1e8, 1e12])("with data near %d", (size) => {
    it.each([
      ["a bound", () => minimize(sum(x), [x.atLeast([size, 2 * size])]), 3 * size],
      ["a cost", () => minimize(sum(x).times(size), [x.atLeast([1, 2])]), 3 * size],
      ["a coefficient", () => minimize(sum(x), [x.times(size).atLeast([1, 2])]), 3 / size],
      ["a radius", () => minimize(matmul([[3, 4]], x), [norm2(x).atMost(size)]), -5 * size],
      ["a bound on squares", () => minimize(matmul([[3, 4]], x), [sumSquares(x).atMost(size)]), -5 * Math.sqrt(size)],
      ["a distance", () => minimize(norm2(x.minus([3 * size, 4 * size])), [x.atMost(0)]), 5 * size],
      ["a squared distance", () => minimize(sumSquares(x.minus([3 * size, 4 * size])), [x.atMost(0)]), 25 * size ** 2],
      ["a slope against a curvature", () => minimize(sumSquares(t).minus(t.times(2 * size))), -(size ** 2)],

      ["an unrelated variable", () => minimize(x.entry(0), [x.atLeast([1, size])]), 1],

      ["a tiny ball far out", () => minimize(sum(x), [norm2(x.minus(1)).atMost(size)]), 2 - Math.SQRT2 * size],
    ])("%s does not mislead it", (_, problem, expected) => {
      expectClose(optimal(problem(), { solver }).objective, expected, 3e-6);
    });

    const [low, high] = [Math.min(size, 1), Math.max(size, 1)];
    it.each([
      [
        "a slope against a bound",
        () => minimize(sumSquares(x).minus(x.entry(0).times(2 * size)), [x.atLeast(-1)]),
        -(size ** 2),
      ],
      ["two bounds", () => minimize(t, [t.atLeast(low), t.atMost(high)]), low],
      ["two bounds in one constraint", () => minimize(t, [t.times([1, -1]).atLeast([low, -high])]), low],
      [
        "a square in a sum",
        () => minimize(t, [sumSquares(x).plus(size).atMost(t), x.atLeast(Math.sqrt(size))]),
        3 * size,
      ],
    ])("%s, whose sizes no change of units reconciles, is right or is not called optimal", (_, problem, expected) => {
      const result = solve(problem(), { maxIterations: 5000 });
      if (result.status === "optimal") expectClose(result.objective, expected, 3e-6);
      else expect(size === 1e-3 ? [] : ["limit", "inaccurate"]).toContain(result.status);
    });

    it("still tells infeasible and unbounded", () => {
      expect(solve(minimize(t, [t.atLeast(2 * size), t.atMost(size)])).status).toBe("infeasible");
      expect(solve(minimize(t.times(size), [t.atMost(size)])).status).toBe("unbounded");
    });
  });

  it("proves infeasibility with the constraints that conflict", () => {
    const [floor, total, idle] = [x.atLeast([1, 2]), sum(x).atMost(2), t.atMost(5)];
    const result = solve(minimize(t.plus(sum(x)), [floor, total, idle]));
    expect(result.status).toBe("infeasible");
    const weight = result.dual(total).get(0, 0);
    expect(weight).toBeGreaterThan(0);
    expectClose([result.dual(floor), result.dual(idle)], [weight, weight, 0], 1e-6);
  });

  it("gives a direction of endless descent", () => {
    const result = solve(minimize(sumSquares(x.entry(0)).minus(x.entry(1)), [norm2(x).atMost(t)]));
    expect(result.status).toBe("unbounded");
    const [[flat, rising], [radius]] = [x, t].map((v) => result.direction(v).to1DArray());
    expect(Math.abs(flat)).toBeLessThan(1e-6 * rising);
    expect(radius).toBeGreaterThan(rising * (1 - 1e-6));
  });

  const [X, M] = [variable(2, 3), symmetricVariable(2)];
  it.each([
    ["equalities that disagree", minimize(sumSquares(x), [sum(x).equals(1), sum(x).equals(2)]), "infeasible"],
    ["a false constant constraint", minimize(sumSquares(x), [t.times(0).atLeast(1)]), "infeasible"],
    ["a negative radius", minimize(0, [norm2(x).atMost(-1)]), "infeasible"],
    [
      "an indefinite bound",
      minimize(0, [
        quadratic(X).atMost([
          [1, 0.4],
          [0.4, 0.15],
        ]),
      ]),
      "infeasible",
    ],
    [
      "matrix balls that are apart",
      minimize(0, [
        normSpectral(X).atMost(1),
        normSpectral(
          X.minus([
            [3, 0, 0],
            [1, 0, 0],
          ]),
        ).atMost(2.1),
      ]),
      "infeasible",
    ],
    ["a free linear cost", minimize(sum(x)), "unbounded"],
    [
      "a cost outside the matrix cone's dual",
      minimize(
        trace(
          matmul(
            [
              [1, 0.4],
              [0.4, 0.05],
            ],
            M,
          ),
        ),
        [quadratic(X).atMost(M)],
      ),
      "unbounded",
    ],
    [
      "a cost just inside it",
      minimize(
        trace(
          matmul(
            [
              [1, 0.4],
              [0.4, 0.17],
            ],
            M,
          ),
        ),
        [quadratic(X).atMost(M)],
      ),
      "optimal",
    ],
    [
      "an exact fit",
      minimize(
        norm2(
          matmul(
            [
              [1, 2],
              [3, 4],
              [5, 6],
            ],
            x,
          ).minus([3, 7, 11]),
        ),
      ),
      "optimal",
    ],
    ["an optimum at the origin", minimize(norm1(x).plus(sumSquares(x)), [x.atMost(1)]), "optimal"],
    ["a variable with no effect", minimize(t.times(0)), "optimal"],
    ["a feasible set of one point", minimize(sum(x), [x.atLeast(1), x.atMost(1)]), "optimal"],
  ])("tells %s", (_, problem, status) => {
    expect(solve(problem).status).toBe(status);
  });

  it("stops at a limit with its best point and duals", () => {
    const [A, Y] = [normalMatrix(new Random(1), 3, 6), variable(3, 6)];
    const bound = quadratic(Y).atMost(5);
    const problem = minimize(sumSquares(Y.minus(A)), [bound]);
    const limits = [{ maxIterations: 3 }, { timeLimit: 1e-9 }, ...(solver === "scs" ? [{ maxCutRounds: 1 }] : [])];
    for (const limit of limits) {
      const result = solve(problem, { tolerance: 1e-10, ...limit });
      expect(result.status).toBe("limit");
      expect(Number.isFinite(result.value(Y).sum() + result.dual(bound).sum())).toBe(true);
      const error = new SolveError("projection", result);
      expect(error).toBeInstanceOf(ComputationError);
      expect(error.message).toMatch(/projection was not solved \(limit\).*relative error/);
    }
  });

  it("does not call an infimum optimal when the cost falls without end along a curve", () => {
    const result = solve(minimize(t, [sumSquares(t).atMost(x.entry(0))]), {
      maxIterations: solver === "scs" ? 5000 : 100,
    });
    expect(["inaccurate", "limit", "unbounded"]).toContain(result.status);
  });
});

it.each([0, 1])(
  "does not call a weakly infeasible problem optimal, with a cost of %i·t, and says where it fails",
  (weight) => {
    const t = variable();
    const result = shared.solve(
      minimize(t.times(weight), [
        t.atLeast(-1),
        psd(
          blocks([
            [t, 1],
            [1, 0],
          ]),
        ),
      ]),
    );
    expect(result.status).toBe("inaccurate");
    expect(new SolveError("example", result).message).toMatch(/Constraint 2 is furthest from holding. Rescale/);
  },
);

it.each([
  [/2001 unknowns.*limit is 2000/, () => minimize(sumSquares(variable(2001)))],
  [/502 rows.*limit is 400/, () => minimize(normSpectral(variable(2, 500)))],
  [/coefficients.*limit/, () => minimize(normSpectral(variable(4, 390)))],
])("the interior-point solver refuses %s", (message, problem) => {
  expect(() => shared.solve(problem(), { solver: "interior-point" })).toThrow(message);
});

describe("solving again", () => {
  const [A, X, target] = [normalMatrix(new Random(2), 3, 20), variable(3, 20), parameter(3, 20)];
  const problem = minimize(sumSquares(X.minus(target)), [quadratic(X).atMost(18)]);
  const at = (scale, warmStart) => optimal(problem, { parameters: [[target, A.clone().mul(scale)]], warmStart });

  it("repeats exactly, and leaves earlier results as they were", () => {
    const first = at(1);
    const before = [first.vector(X), first.vector(target)];
    at(2, first);
    expect([first.vector(X), first.vector(target)]).toEqual(before);
    expect(at(1).vector(X)).toEqual(before[0]);
  });

  it("is quicker from a warm start", () => {
    const [cold, warm] = [at(1.001), at(1.001, at(1))];
    expectClose(warm.objective, cold.objective, 1e-5);
    expect(warm.diagnostics.iterations).toBeLessThan(cold.diagnostics.iterations / 2);
  });
});
