import { afterEach, expect, it, vi } from "vitest";
import { minimize, sumSquares, variable } from "../../src/convex/index.js";
import { compile } from "../../src/convex/model/compile.js";

afterEach(() => vi.restoreAllMocks());

it("SCS prints nothing, and its heap stays flat over cold, warm and failed solves", async () => {
  // A module of its own, whose heap no other test has used.
  const instantiate = vi.spyOn(WebAssembly, "instantiate");
  const run = await (await import("../../src/convex/scs/adapter.js?fresh")).loadScs();
  const { instance } = await instantiate.mock.results[0].value;
  const memory = Object.values(instance.exports).find((value) => value instanceof WebAssembly.Memory);
  const prints = [vi.spyOn(console, "log"), vi.spyOn(console, "error")];

  const x = variable(100);
  const [feasible, infeasible] = [-1, 1].map(
    (least) => compile(minimize(sumSquares(x.minus(1)), [x.atMost(0), x.atLeast(least)])).program,
  );
  const request = { accuracy: 1e-4, maxIterations: 500, deadline: Infinity };
  const heapTopAfter = (rounds) => {
    for (let i = 0; i < rounds; i++) {
      run(feasible, { ...request, start: run(feasible, request).outcome });
      expect(run(infeasible, request).outcome).toBe("infeasible");
    }
    return new Int32Array(memory.buffer).findLastIndex((word) => word !== 0);
  };
  // A solve that left x, y and s behind would add 1,000 words.
  const settled = heapTopAfter(5);
  expect(heapTopAfter(30) - settled).toBeLessThan(1000);
  for (const spy of prints) expect(spy).not.toHaveBeenCalled();
});
