/** No status may be false, whatever the units and however loose the bounds. */
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  matmul,
  maximize,
  minimize,
  norm1,
  norm2,
  parameter,
  quadratic,
  readSdpa,
  sum,
  sumSquares,
  variable,
} from "../../src/convex/index.js";
import { Matrix } from "../../src/linalg/matrix.js";
import { expectClose } from "../support/close.js";
import { FILTER_PROBLEMS, filter, kleeMinty } from "./known.js";
import { plantedProblem } from "./planted.js";
import { optimal, SOLVERS, solver as shared } from "./support.js";

/** Whether the result is optimal. If so it must be right, and if not it must claim nothing. */
function isSolved(result, optimum, size = optimum) {
  if (result.status === "optimal") expect(Math.abs(result.objective - optimum)).toBeLessThanOrEqual(1e-5 * size);
  else expect(["limit", "inaccurate"]).toContain(result.status);
  return result.status === "optimal";
}

const shareOf = (flags) => flags.filter(Boolean).length / flags.length;

it.each([
  ["loose-bound", -2.8],
  ["butterworth-4", 1],
  ["butterworth-5", 1],
])("%s.dat-s has the optimum %d", (name, expected) => {
  const text = readFileSync(new URL(`../fixtures/${name}.dat-s`, import.meta.url), "utf8");
  expectClose(optimal(readSdpa(text).problem).objective, expected, 1e-6);
});

it("random programs keep their optimum in units of up to 1e±8, among loose bounds", () => {
  const solved = fc.sample(fc.tuple(fc.noBias(fc.nat()), fc.boolean()), 60).map(([seed, semidefinite]) => {
    const { problem, optimum, size } = plantedProblem(seed, { decades: 8, loose: true, semidefinite });
    return isSolved(shared.solve(problem), optimum, size);
  });
  expect(shareOf(solved)).toBeGreaterThanOrEqual(0.95);
});

describe("filters in companion form, of orders 2 to 8 and from 10 to 10,000 rad/s", () => {
  const power = (min, max) => fc.noBias(fc.integer({ min: 100 * min, max: 100 * max })).map((k) => 10 ** (k / 100));
  const states = fc.option(fc.array(power(-8, 8), { minLength: 8, maxLength: 8 }), { nil: undefined, freq: 2 });
  const filters = (...families) =>
    fc
      .sample(fc.tuple(fc.constantFrom(...families), power(1, 4), states), 14)
      .map(([family, omega, units], k) => filter(family, 2 + (k % 7), omega, units?.slice(0, 2 + (k % 7))));

  it.each(Object.keys(FILTER_PROBLEMS))("have the known answer to %s", (name) => {
    const solved = filters("butterworth", "repeated").map((system) => {
      const { problem, optimum } = FILTER_PROBLEMS[name](system);
      return isSolved(shared.solve(problem), optimum);
    });
    expect(shareOf(solved)).toBeGreaterThanOrEqual(0.9);
  });

  it.each(["leastTrace", "stability"])("make %s infeasible if they are unstable", (name) => {
    const statuses = filters("unstable").map((system) => shared.solve(FILTER_PROBLEMS[name](system).problem).status);
    expect(new Set(statuses)).toEqual(new Set(["infeasible"]));
  });

  it("include the third-order Butterworth at 100 rad/s", () => {
    expectClose(optimal(FILTER_PROBLEMS.leastTrace(filter("butterworth", 3, 100)).problem).objective, 166800.03, 1e-7);
  });
});

it.each([200, 0.02])("an oscillator at 10,000 rad/s with the damping %d has a true Lyapunov function", (damping) => {
  const A = new Matrix([
    [0, 1],
    [-1e8, -damping],
  ]);
  const { problem, P } = FILTER_PROBLEMS.stability({ A });
  const found = optimal(problem).value(P);
  for (const S of [Matrix.sub(found, Matrix.eye(2)), found.mmul(A).add(found.mmul(A).transpose()).neg()]) {
    expect(Math.min(S.get(0, 0), S.get(0, 0) * S.get(1, 1) - S.get(0, 1) ** 2)).toBeGreaterThan(0);
  }
});

it("auto leaves Klee and Minty's cube to the other solver once SCS stalls, within one limit on iterations", () => {
  const result = optimal(kleeMinty(12));
  expectClose(result.objective, 5 ** 12, 1e-6);
  expect(result.diagnostics.solver).toBe("interior-point");
  const maxIterations = result.diagnostics.iterations - 5;
  expect(shared.solve(kleeMinty(12), { maxIterations })).toMatchObject({
    status: "limit",
    diagnostics: { iterations: maxIterations },
  });
});

describe.each(SOLVERS)("on %s", (solver) => {
  const x = variable(2);

  it.each([
    ["a loose bound on an optimum of 0", minimize(sum(x), [x.atLeast(0), x.atMost(1e30)]), 0],
    ["loose bounds on an exact fit", minimize(norm1(x.minus([1, 2])), [x.atLeast(-1e30), x.atMost(1e30)]), 0],
    ["a loose bound on squares", minimize(sum(x), [x.atLeast(1), sumSquares(x).atMost(1e30)]), 2],
    ["a far bound that binds", maximize(sum(x), [x.atLeast(1), x.atMost(1e12), sum(x).atMost(1e30)]), 2e12],
    ["a large penalty", minimize(matmul([[1, 1e12]], x), [sum(x).atLeast(1), x.entry(1).atLeast(0)]), 1],
    ["rounding in the cost", minimize(matmul([[Math.cos(Math.PI / 2), 1]], x), [x.atLeast(-1), x.atMost(1)]), -1],
    ["rounding in a bound", maximize(sum(x), [x.atLeast(-1e-17), x.atMost([1, 2])]), 3],
  ])("%s does not mislead it", (_, problem, expected) => {
    expectClose(optimal(problem, { solver }).objective, expected, 3e-6);
  });

  it("a small cost over a long way is not passed over", () => {
    const problem = minimize(matmul([[1, -1e-9]], x), [x.atLeast(1), x.atLeast(0.5), x.atMost(1e12)]);
    const solved = isSolved(shared.solve(problem, { solver, maxIterations: 5000 }), -999, 999);
    expect(solved || solver === "scs").toBe(true);
  });

  it("a state that decays to 1e-30 along the horizon is no obstacle", () => {
    const states = variable(100);
    const steps = states.slice(1, 0, 99, 1).equals(states.slice(0, 0, 99, 1).times(0.5));
    expectClose(
      optimal(minimize(sumSquares(states), [states.entry(0).equals(1), steps]), { solver }).objective,
      4 / 3,
      3e-6,
    );
  });

  it("Infinity is no bound, and has no price", () => {
    const cap = parameter(2);
    const none = [x.atLeast(-Infinity), norm2(x).atMost(Infinity), quadratic(x).atMost(Infinity)];
    const [fixed, given] = [x.atMost([Infinity, 1]), x.atMost(cap)];
    const problem = minimize(sumSquares(x.minus(5)), [fixed, given, ...none]);
    const result = optimal(problem, { solver, parameters: [[cap, [3, Infinity]]] });
    expectClose([result.vector(x), result.dual(fixed), result.dual(given)], [3, 1, 0, 8, 4, 0], 1e-5);
    expect(none.flatMap((bound) => result.dual(bound).to1DArray())).toEqual(new Array(7).fill(0));
    expect(shared.solve(maximize(sum(x), none), { solver }).status).toBe("unbounded");
  });
});
