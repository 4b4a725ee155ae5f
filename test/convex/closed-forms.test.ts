import { describe, expect, it } from "vitest";
import {
  blocks,
  constant,
  huber,
  largestEigenvalue,
  matmul,
  maximize,
  minimize,
  norm1,
  norm2,
  normFrobenius,
  normNuclear,
  normSpectral,
  parameter,
  psd,
  quadratic,
  type Result,
  rootDeterminant,
  sum,
  sumSquares,
  symmetricVariable,
  trace,
  variable,
} from "../../src/convex/index.js";
import { solvePositive } from "../../src/linalg/cholesky.js";
import { identity, Matrix } from "../../src/linalg/matrix.js";
import { congruence, gram, multiply, multiplyTransposed } from "../../src/linalg/products.js";
import { pseudoInverse, scaleColumns, svd, symmetricFunction } from "../../src/linalg/spectral.js";
import { Random } from "../../src/stats/random.js";
import { expectClose } from "../support/close.js";
import { normalMatrix } from "./planted.js";
import { optimal, SOLVERS, solver as shared } from "./support.js";

const draw = (seed, rows, columns) => normalMatrix(new Random(seed), rows, columns);

describe.each(SOLVERS)("on %s", (solver) => {
  it("a linear program has its textbook solution and prices", () => {
    const x = variable(2);
    const capacity = matmul(
      [
        [1, 0],
        [0, 2],
        [3, 2],
      ],
      x,
    ).atMost([4, 12, 18]);
    const result = optimal(maximize(matmul([[3, 5]], x), [capacity, x.atLeast(0)]), { solver });
    expect(result.diagnostics.solver).toBe(solver);
    expectClose([result.objective, ...result.vector(x)], [36, 2, 6], 1e-6);
    expectClose(result.dual(capacity), [0, 1.5, 1], 1e-5);
  });

  it("the shortest solution of equations is the pseudo-inverse's, even if they repeat", () => {
    const [A, b, x] = [draw(1, 3, 6), draw(2, 3, 1), variable(6)];
    const equations = matmul(A, x).equals(b);
    const result = optimal(minimize(sumSquares(x), [equations]), { solver });
    expectClose(result.value(x), multiply(pseudoInverse(A), b), 1e-5);
    expectClose(result.dual(equations), solvePositive(gram(A), b).mul(-2), 1e-5);
    const twice = optimal(minimize(sumSquares(x), [equations, matmul(A, x).times(2).equals(Matrix.mul(b, 2))]), {
      solver,
    });
    expectClose(twice.objective, result.objective, 1e-5);
  });

  it("Frobenius and spectral fits leave what the regressors cannot reach", () => {
    const [A, B, X] = [draw(3, 4, 9), draw(4, 3, 9), variable(3, 4)];
    const rest = Matrix.sub(B, multiply(B, pseudoInverse(A), A));
    expectClose(optimal(minimize(normFrobenius(matmul(X, A).minus(B))), { solver }).objective, rest.norm(), 1e-5);
    expectClose(
      optimal(minimize(normSpectral(matmul(X, A).minus(B))), { solver }).objective,
      svd(rest).values[0],
      1e-5,
    );
  });

  it("the nonnegative lasso meets its optimality conditions for each weight", () => {
    const [A, b, x, weight] = [draw(5, 15, 25), draw(6, 15, 1), variable(25), parameter()];
    const problem = minimize(sumSquares(matmul(A, x).minus(b)).plus(weight.times(norm1(x))), [x.atLeast(0)]);
    let warmStart: Result | undefined;
    for (const lambda of [1000, 5, 1, 0.2]) {
      warmStart = optimal(problem, { solver, parameters: [[weight, lambda]], warmStart });
      const found = warmStart.value(x);
      const gradient = multiply(A.transpose(), multiply(A, found).sub(b)).mul(2).add(lambda);
      expect(Math.min(found.min(), gradient.min())).toBeGreaterThan(-1e-4);
      expect(Math.abs(Matrix.mul(found, gradient).sum())).toBeLessThan(1e-4);
    }
  });

  it.each([1, 2, 3, 4, 6])("projecting %i rows onto X·Xᵀ ⪯ I clips the singular values", (rows) => {
    const [A, X] = [draw(rows, rows, 8), variable(rows, 8)];
    const { U, values, V } = svd(A);
    // Between the singular values, so that the multiplier is singular.
    const radius = rows === 1 ? values[0] / 2 : (values[rows - 1] + values[rows - 2]) / 2;
    const bound = quadratic(X).atMost(radius ** 2);
    const result = optimal(minimize(sumSquares(X.minus(A)), [bound]), { solver });
    const clipped = values.map((value) => Math.min(value, radius));
    expectClose(result.value(X), multiplyTransposed(scaleColumns(U, clipped), V), 1e-4);
    const Lambda = congruence(U, Matrix.diag(values.map((value) => Math.max(value / radius - 1, 0))));
    expectClose(result.dual(bound), Lambda, 1e-3);
  });

  it("the least bound on X·S·Xᵀ is that matrix, and its multiplier is the cost's", () => {
    const [A, S, C] = [draw(7, 3, 5), gram(draw(8, 5, 4)), gram(draw(9, 3, 6))];
    const [X, M] = [variable(3, 5), symmetricVariable(3)];
    const bound = quadratic(X, S).atMost(M);
    const result = optimal(minimize(trace(matmul(C, M)), [bound, X.equals(A)]), { solver });
    expectClose(result.value(M), congruence(A, S), 1e-4);
    expectClose(result.dual(bound), C, 1e-4);
  });

  it("a parameter may multiply a variable, or weigh a quadratic", () => {
    const [x, a, Q] = [variable(1, 4), parameter(4), parameter(4, 4)];
    const problem = minimize(trace(quadratic(x, Q)), [matmul(x, a).equals(1)]);
    for (const seed of [1, 2, 1]) {
      const [direction, weight] = [draw(seed, 4, 1), gram(draw(seed + 10, 4, 7))];
      const result = optimal(problem, {
        solver,
        parameters: new Map([
          [a, direction],
          [Q, weight],
        ]),
      });
      expectClose(result.objective, 1 / Matrix.mul(direction, solvePositive(weight, direction)).sum(), 1e-5);
    }
  });

  it("a linear cost on a ball points along the cost", () => {
    const x = variable(2);
    const ball = norm2(x).atMost(2);
    const result = optimal(maximize(matmul([[3, 4]], x).plus(1), [ball]), { solver });
    expectClose([result.objective, ...result.vector(x), result.dual(ball).get(0, 0)], [11, 1.2, 1.6, 5], 1e-5);
  });
});

describe("matrix inequalities", () => {
  it("the nearest semidefinite matrix drops the negative eigenvalues, which become the dual", () => {
    const [A, X] = [gram(draw(1, 5, 5)).sub(identity(5).mul(3)), symmetricVariable(5)];
    const cone = psd(X);
    const result = optimal(minimize(sumSquares(X.minus(A)), [cone]));
    expect(result.diagnostics.solver).toBe("interior-point");
    expectClose(
      result.value(X),
      symmetricFunction(A, (value) => Math.max(value, 0)),
      1e-5,
    );
    expectClose(
      result.dual(cone),
      symmetricFunction(A, (value) => Math.max(-2 * value, 0)),
      1e-5,
    );
  });

  it("the Lovász number of the pentagon is √5", () => {
    const edges = variable(5);
    const ring = (i, j) => ((i + 1) % 5 === j ? edges.entry(i) : (j + 1) % 5 === i ? edges.entry(j) : 1);
    const nodes = [0, 1, 2, 3, 4];
    const A = blocks(nodes.map((i) => nodes.map((j) => ring(i, j))));
    expectClose(optimal(minimize(largestEigenvalue(A))).objective, Math.sqrt(5), 1e-7);
  });

  it("the least Lyapunov matrix is the Gramian, and an unstable system has none", () => {
    const P = symmetricVariable(2);
    const lyapunov = (A) =>
      minimize(trace(P), [psd(P), psd(P.minus(matmul(A, P, constant(A).transpose())).minus(identity(2)))]);
    const result = optimal(
      lyapunov([
        [0.5, 1],
        [0, 0],
      ]),
    );
    expectClose(
      result.value(P),
      [
        [8 / 3, 0],
        [0, 1],
      ],
      1e-6,
    );
    expect(
      shared.solve(
        lyapunov([
          [1.01, 1],
          [0, 0],
        ]),
      ).status,
    ).toBe("infeasible");
  });
});

it("the nuclear norm's proximal point shrinks the singular values", () => {
  const [A, X] = [draw(31, 4, 3), variable(4, 3)];
  const { U, values, V } = svd(A);
  const shrunk = values.map((value) => Math.max(value - 1.1 * values[2], 0));
  const result = optimal(minimize(sumSquares(X.minus(A)).plus(normNuclear(X).times(2.2 * values[2]))));
  expectClose(result.value(X), multiplyTransposed(scaleColumns(U, shrunk), V), 1e-4);
});

it.each([1, 2, 3, 5])("the greatest determinant of order %i with tr(S·X) ≤ n is at X = S⁻¹, in any units", (n) => {
  const units = Matrix.diag(Array.from({ length: n }, (_, i) => 1e3 ** (i - 1)));
  const [core, X] = [gram(draw(n, n, n + 2)), symmetricVariable(n)];
  const result = optimal(maximize(rootDeterminant(X), [trace(matmul(congruence(units, core), X)).atMost(n)]));
  expectClose(congruence(units, result.value(X)), solvePositive(core, identity(n)), 1e-3);
  const determinant = svd(core).values.reduce((product, value, i) => product * value * units.get(i, i) ** 2, 1);
  expectClose([result.objective, result.scalar(rootDeterminant(X))], [1, 1].fill(determinant ** (-1 / n)), 1e-6);
});

it("a Huber fit leaves clipped residuals that are orthogonal to the regressors", () => {
  const [A, b, x] = [draw(32, 60, 3), draw(33, 60, 1).pow(3), variable(3)];
  const residual = matmul(A, x).minus(b);
  const result = optimal(minimize(sum(huber(residual, 0.5))), { solver: "scs" });
  const clipped = result.vector(residual).map((value) => Math.max(-0.5, Math.min(value, 0.5)));
  expect(multiply(Matrix.rowVector(clipped), A).norm()).toBeLessThan(1e-4);
  expectClose(result.objective, result.scalar(sum(huber(residual, 0.5))), 1e-5);
});
