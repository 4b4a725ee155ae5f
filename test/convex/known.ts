/** Problems whose answers are known without a solver, in units that can be changed at will. */
import { solve } from "ml-matrix";
import { blocks, matmul, maximize, minimize, psd, symmetricVariable, trace, variable } from "../../src/convex/index.js";
import { identity, Matrix, tabulate } from "../../src/linalg/matrix.js";

const times = (p, q) =>
  Array.from({ length: p.length + q.length - 1 }, (_, k) => p.reduce((sum, a, i) => sum + a * (q[k - i] ?? 0), 0));

/** The damping ratio of pair k of a filter's poles. With none below Butterworth's, the gain peaks at 1, at rest. */
export const DAMPINGS = {
  butterworth: (order, k) => Math.sin((Math.PI * (2 * k + 1)) / (2 * order)),
  repeated: () => 1,
  unstable: (order, k) => (k === 0 ? -0.1 : 1) * DAMPINGS.butterworth(order, k),
};

/** A low-pass filter in companion form, with all poles at `omega` rad/s and state i in units of `states[i]`. */
export function filter(family, order, omega, states = new Array(order).fill(1)) {
  const pairs = Array.from({ length: order >> 1 }, (_, k) => [1, 2 * DAMPINGS[family](order, k), 1]);
  const unit = pairs.reduce(times, order % 2 ? [1, 1] : [1]);
  const a = unit.map((value, k) => value * omega ** k);
  return {
    A: tabulate(order, order, (i, j) => ((i === 0 ? -a[j + 1] : Number(i === j + 1)) * states[j]) / states[i]),
    B: tabulate(order, 1, (i) => Number(i === 0) / states[0]),
    C: tabulate(1, order, (_, j) => (j === order - 1 ? a[order] * states[j] : 0)),
    /** The same filter at 1 rad/s, and the factor of each state there. */
    slow: tabulate(order, order, (i, j) => (i === 0 ? -unit[j + 1] : Number(i === j + 1))),
    factors: states.map((state, i) => state * omega ** i),
    omega,
  };
}

const lyapunov = (A, P) => matmul(A.transpose(), P).plus(matmul(P, A));

/** The P with AᵀP + PA = −I, from the linear equations of the filter at 1 rad/s, which are well conditioned. */
function lyapunovSolution({ slow, factors, omega }) {
  const [n, I] = [slow.rows, identity(slow.rows)];
  const operator = slow.transpose().kroneckerProduct(I).add(I.kroneckerProduct(slow.transpose()));
  const Q = Matrix.diag(factors.map((factor) => -1 / (omega * factor ** 2)));
  const P = solve(operator, Matrix.columnVector(Q.to1DArray()));
  return tabulate(n, n, (i, j) => P.get(i * n + j, 0) * factors[i] * factors[j]);
}

/** Each gives a problem on a filter, and its optimal value if the filter is stable. */
export const FILTER_PROBLEMS = {
  leastTrace(system) {
    const { A } = system;
    const P = symmetricVariable(A.rows);
    const problem = minimize(trace(P), [psd(P), psd(lyapunov(A, P).plus(identity(A.rows)).times(-1))]);
    return { problem, P, optimum: lyapunovSolution(system).trace() };
  },
  stability({ A }) {
    const P = symmetricVariable(A.rows);
    return { problem: minimize(0, [psd(P.minus(identity(A.rows))), psd(lyapunov(A, P).times(-1))]), P, optimum: 0 };
  },
  boundedReal({ A, B, C }) {
    const [P, gamma] = [symmetricVariable(A.rows), variable()];
    const PB = matmul(P, B);
    const M = blocks([
      [lyapunov(A, P), PB, C.transpose()],
      [PB.transpose(), gamma.times(-1), 0],
      [C, 0, gamma.times(-1)],
    ]);
    return { problem: minimize(gamma, [psd(P), psd(M.times(-1))]), P, optimum: 1 };
  },
  boundedRealSquared({ A, B, C }) {
    const [P, gamma2] = [symmetricVariable(A.rows), variable()];
    const PB = matmul(P, B);
    const M = blocks([
      [lyapunov(A, P).plus(C.transpose().mmul(C)), PB],
      [PB.transpose(), gamma2.times(-1)],
    ]);
    return { problem: minimize(gamma2, [psd(P), psd(M.times(-1))]), P, optimum: 1 };
  },
};

/** Klee and Minty's cube, whose greatest gain is 5ⁿ. */
export function kleeMinty(n) {
  const x = variable(n);
  const A = tabulate(n, n, (i, j) => (j < i ? 2 ** (i - j + 1) : Number(i === j)));
  const gain = tabulate(1, n, (_, j) => 2 ** (n - 1 - j));
  return maximize(matmul(gain, x), [matmul(A, x).atMost(tabulate(n, 1, (i) => 5 ** (i + 1))), x.atLeast(0)]);
}
