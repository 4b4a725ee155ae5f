/** Small dense linear programs, from the statement to a checked answer, each built around a known optimum. */
import { loadSolver, matmul, minimize, variable } from "../../src/convex/index.js";
import { tabulate } from "../../src/linalg/matrix.js";
import { apply, dot } from "../../src/linalg/products.js";
import { Random } from "../../src/stats/random.js";
import { duration, type Figure } from "../figure.js";

const PROGRAMS = 10;
const REPEATS = 5;
const MOST_SECONDS = 0.05;

function cpuSeconds(work: () => void): number {
  const start = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
}

export async function measure(): Promise<Figure[]> {
  const solver = await loadSolver();
  const figures: Figure[] = [];
  for (const n of [12, 50]) {
    let slowest = 0;
    for (let seed = 0; seed < PROGRAMS; seed++) {
      // Minimise cᵀx subject to A·x ≥ b. The first n of the 2n rows bind at `best`, with the given prices.
      const random = new Random(seed);
      const A = tabulate(2 * n, n, () => random.normal());
      const best = Array.from({ length: n }, () => random.normal());
      const b = apply(A, best).map((value, i) => (i < n ? value : value - random.uniform()));
      const prices = b.map((_, i) => (i < n ? random.uniform() : 0));
      const c = apply(A.transpose(), prices);
      const solve = (): void => {
        const x = variable(n);
        const result = solver.solve(minimize(matmul([c], x), [matmul(A, x).atLeast(b)]));
        if (result.status === "optimal" && Math.abs(result.objective / dot(c, best) - 1) < 1e-5) return;
        throw new Error(`Linear program ${seed} of ${n} variables ended ${result.status}, away from its optimum.`);
      };
      slowest = Math.max(slowest, Math.min(...Array.from({ length: REPEATS }, () => cpuSeconds(solve))));
    }
    figures.push({
      work: `Linear program, ${n} variables and ${2 * n} dense rows, CPU time of the slowest of ${PROGRAMS}`,
      ours: duration(slowest),
      target: `under ${duration(MOST_SECONDS)}`,
      met: slowest < MOST_SECONDS,
    });
  }
  return figures;
}
