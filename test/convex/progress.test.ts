import { loadSolver, minimize, norm2, variable } from "faultcone/convex";
import { expect, test } from "vitest";

test.each(["scs", "interior-point"])("%s reports progress, and stops on an abort from there", async (solver) => {
  const [controller, x] = [new AbortController(), variable(2)];
  const problem = minimize(norm2(x), [x.entry(0).atLeast(1)]);
  const options = { solver, signal: controller.signal, onProgress: ({ stage }) => controller.abort(new Error(stage)) };
  const { solve } = await loadSolver();
  expect(() => solve(problem, options)).toThrow("Solving, step 1");
});
