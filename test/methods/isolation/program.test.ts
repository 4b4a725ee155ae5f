import { designMonitorFromPlant } from "faultcone";
import { loadSolver, matmul, minimize, norm1, sumSquares, variable } from "faultcone/convex";
import { expect, test, vi } from "vitest";
import { Matrix } from "../../../src/linalg/matrix.js";
import { apply, dot } from "../../../src/linalg/products.js";
import { lasso, RIDGE } from "../../../src/methods/isolation/program.js";
import { Steps } from "../../../src/methods/isolation/steps.js";
import { Random } from "../../../src/stats/random.js";
import { driven, twoLags } from "../../support/benchmark-plants.js";
import { expectClose } from "../../support/close.js";
import { rowsOf } from "../../support/plants.js";

const solver = await loadSolver();

test.each([1, 2, 3, 4])("the active-set method and SCS on a working set both solve the whole lasso (%i)", (seed) => {
  const random = new Random(seed);
  // More steps than values, and neighbours that are much alike.
  let walk = Array(20).fill(0);
  const rows = Array.from({ length: 30 }, () => {
    walk = walk.map((value) => 0.9 * value + random.normal());
    return walk.map((value) => value / Math.hypot(...walk));
  });
  const D = new Matrix(rows);
  const r = rows[4].map((value, i) => 20 * value - 12 * rows[9][i] + 7 * rows[25][i] + random.normal());
  const fit = { owners: rows.map((_, i) => i % 3), energies: rows.map(() => 1), matches: apply(D, r), variance: 1 };
  const steps = new Steps({ ...fit, products: (step) => apply(D, rows[step]), energy: dot(r, r) }, 3);

  const x = variable(30);
  const misfit = sumSquares(matmul(D.transpose(), x).minus(r)).plus(sumSquares(x).times(RIDGE));
  const whole = solver.solve(minimize(misfit.times(0.5).plus(norm1(x).times(2))));
  expect(whole.status).toBe("optimal");
  for (const { chosen, x: values } of [lasso(steps, 2), lasso(steps, 2, solver)]) {
    const dense = rows.map((_, i) => values[chosen.indexOf(i)] ?? 0);
    expectClose(dense, whole.vector(x), 1e-3);
  }
});

test("--solver scs sends the rows' sparse fits to the solver, and names the same", async () => {
  const faults = ["f1", "f2"].map((fault) => ({ fault, size: 1, start: 31 }));
  const record = driven(twoLags, { samples: 44, faults });
  const [fast, slow] = await Promise.all(["auto", "scs"].map((solver) => designMonitorFromPlant(twoLags, { solver })));
  expect(slow.summary.warnings).toEqual([]);
  const [quick, plain] = [fast, slow].map((monitor) => {
    const solve = monitor.spareStepper().naming.solver && vi.spyOn(monitor.spareStepper().naming.solver, "solve");
    return { suspects: monitor.run(record).suspects, solves: solve?.mock.calls.length ?? 0 };
  });
  expect(plain.solves).toBeGreaterThan(0);
  expect(quick).toEqual({ suspects: plain.suspects, solves: 0 });
  expect(quick.suspects.at(-1)).toBe("f1;f2");

  for (const row of rowsOf(record).slice(0, 36)) fast.step(row);
  const found = await fast.sparseSuspects();
  expect(found.map(({ name }) => name).sort()).toEqual(["f1", "f2"]);
  for (const { size, sd } of found) expect(Math.abs(size - 1)).toBeLessThan(4 * sd);
});
