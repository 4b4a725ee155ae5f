import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { gammaF2Of } from "../../src/methods/horizon/error-model.js";
import { plantedProblem } from "../convex/planted.js";
import { optimal, SOLVERS, solver as shared } from "../convex/support.js";
import { vtolErrorModel, wanProblems } from "../convex/wan.js";
import { expectClose } from "../support/close.js";
import { referenceJson } from "../support/data.js";

const seeds = fc.noBias(fc.nat());
const units = fc.constantFrom(0, 3, 8);

function expectOptimum(result, { optimum, size }) {
  expect(Math.abs(result.objective - optimum)).toBeLessThan(1e-5 * size);
}

describe("random cone programs, in any units", () => {
  it("have their planted optimum on both solvers; SCS may run out on a few, and says so", () => {
    const statuses = fc.sample(fc.tuple(seeds, units), 80).map(([seed, decades]) => {
      const planted = plantedProblem(seed, { decades });
      expectOptimum(optimal(planted.problem, { solver: "interior-point" }), planted);
      const result = shared.solve(planted.problem, { solver: "scs" });
      if (result.status === "optimal") expectOptimum(result, planted);
      else expect(["limit", "inaccurate"]).toContain(result.status);
      return result.status;
    });
    expect(statuses.filter((status) => status !== "optimal").length).toBeLessThanOrEqual(2);
  });

  it("have it with semidefinite constraints too", () => {
    fc.assert(
      fc.property(seeds, units, (seed, decades) => {
        const planted = plantedProblem(seed, { decades, semidefinite: true });
        expectOptimum(optimal(planted.problem), planted);
      }),
      { numRuns: 60 },
    );
  });

  it("are infeasible once the cost must beat that optimum; SCS may run out before it has the proof", () => {
    const statuses = fc.sample(fc.tuple(seeds, fc.constantFrom(0, 3)), 30).map(([seed, decades]) => {
      const { problem } = plantedProblem(seed, { decades, conflict: true });
      expect(shared.solve(problem, { solver: "interior-point" }).status).toBe("infeasible");
      return shared.solve(problem, { solver: "scs" }).status;
    });
    expect([[], ["limit"]]).toContainEqual(statuses.filter((status) => status !== "infeasible"));
  });
});

describe("Wan's (43)", () => {
  const share = fc.noBias(fc.double({ min: 0.2, max: 0.9, noNaN: true }));

  it.each([1, 2, 3, 4])("is the same on both solvers for %i faults, as are (47) and (48)", (faults) => {
    const channels = fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: faults, maxLength: faults });
    fc.assert(
      fc.property(channels, share, share, (chosen, f, z) => {
        const model = vtolErrorModel(chosen, 4, 3);
        const least = gammaF2Of(model, model.G0);
        const { G, signalLevel, eq43, eq47, eq48 } = wanProblems(model, least + f * (1 - least));
        const both = (problem) => {
          const [first, second] = SOLVERS.map((solver) => optimal(problem, { solver }));
          // The feasible set is so thin that a constraint broken by 1e-6 can move the cost a hundred times as far.
          expectClose(first.objective, second.objective, 1e-4);
          return [first, second];
        };
        const [low, high] = [both(eq47)[1].objective, signalLevel(both(eq48)[1].value(G))];
        const [first, second] = both(eq43(low + z * (high - low)));
        expectClose(first.value(G), second.value(G), 5e-3);
      }),
      { numRuns: 2, endOnFailure: true },
    );
  });

  it("has the reference variance on the interior-point solver, at the paper's size", () => {
    const { gammaF2, gammaZ2, offline } = referenceJson("vtol.expected.json").sensor;
    const result = optimal(wanProblems(vtolErrorModel([2, 3], 30), gammaF2).eq43(gammaZ2), {
      solver: "interior-point",
    });
    expectClose(result.objective, offline.variance, 1e-6);
  });
});
