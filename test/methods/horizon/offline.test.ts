import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { solverSummary } from "../../../src/methods/horizon/describe.js";
import { gammaF2Of, signalBias, varianceOf } from "../../../src/methods/horizon/error-model.js";
import { middleGammaZ2, RobustDesigner } from "../../../src/methods/horizon/offline.js";
import { expectClose } from "../../support/close.js";
import { randomCase, solver } from "./support.js";

const seeds = fc.integer({ min: 1, max: 1e6 });
const places = fc.constantFrom(1e-4, 0.003, 0.03, 0.2, 0.6);
const counts = fc.integer({ min: 1, max: 4 });
const SMALL = { horizon: 4, past: 2 };
const RUNS = { numRuns: 50 };

describe("the trade-offs of Wan §5.2", () => {
  test("variance falls as γ_z² grows and is flat past γ²_z,1, and every gain meets its bounds", () =>
    fc.assert(
      fc.asyncProperty(seeds, counts, places, async (seed, count, place) => {
        const { errors, designer, gammaAt } = randomCase(seed, count, SMALL);
        const newton = designer("newton");
        const range = await newton.signalRange(gammaAt(place));
        const variances = [];
        for (const share of [0, 0.1, 0.5, 0.999, 1, 3]) {
          const gammaZ2 = range.least + share * (range.most - range.least);
          const { gain } = await newton.mixedNorm(range, gammaZ2);
          expect(gammaF2Of(errors, gain)).toBeCloseTo(range.gammaF2, 7);
          expect(signalBias(errors, gain)[0]).toBeLessThanOrEqual(gammaZ2 * (1 + 1e-7));
          variances.push(varianceOf(gain));
        }
        for (let i = 1; i < 4; i++) expect(variances[i]).toBeLessThanOrEqual(variances[i - 1] * (1 + 1e-9));
        expectClose(variances.slice(3), Array(3).fill(range.loosest.objective), 1e-6);
      }),
      RUNS,
    ));

  test("variance falls as γ_f² grows, from that of G₀ at γ²_f,min", () =>
    fc.assert(
      fc.asyncProperty(seeds, counts, async (seed, count) => {
        const { errors, designer, gammaAt } = randomCase(seed, count, SMALL);
        const newton = designer("newton");
        const first = await newton.signalRange(newton.feasibleGammaF2(gammaAt(0)));
        let before = (await newton.mixedNorm(first, first.most)).objective;
        expect(before).toBeLessThanOrEqual(varianceOf(errors.G0));
        if (count === 1) expectClose(first.loosest.gain, errors.G0, 1e-2);
        for (const place of [0.01, 0.3, 0.99]) {
          const { objective } = await newton.mixedNorm(await newton.signalRange(gammaAt(place)), first.most);
          expect(objective).toBeLessThan(before);
          before = objective;
        }
      }),
      RUNS,
    ));

  test("SCS and the refinement agree", () =>
    fc.assert(
      fc.asyncProperty(
        seeds,
        fc.constantFrom(1, 1, 2, 2, 3, 4),
        fc.constantFrom(0.03, 0.2),
        async (seed, count, place) => {
          const { designer, gammaAt } = randomCase(seed, count, { horizon: 3, past: 1 });
          const [refined, scs] = [designer("refined"), designer("scs")];
          const [exact, plain] = [await refined.signalRange(gammaAt(place)), await scs.signalRange(gammaAt(place))];
          expectClose([plain.least, plain.most], [exact.least, exact.most], 1e-3);
          expectClose(plain.loosest.gain, exact.loosest.gain, 1e-3);
          const gammaZ2 = Math.max(middleGammaZ2(exact), plain.least);
          const [a, b] = [await scs.mixedNorm(plain, gammaZ2), await refined.mixedNorm(exact, gammaZ2)];
          expectClose(a.objective, b.objective, 1e-3);
          expectClose(a.gain, b.gain, 1e-2);
          expect(scs.evidence.some((entry) => entry.newton)).toBe(false);
          expect(refined.evidence.every((entry) => entry.scs.status === "optimal" && entry.newton.gap < 1e-9)).toBe(
            true,
          );
        },
      ),
      RUNS,
    ));
});

test("where SCS cannot finish, Newton's method finds the same optimum, and the summary says so", async () => {
  const { errors, designer, gammaAt } = randomCase(7, 2);
  const hurried = { solve: (problem, options) => solver.solve(problem, { ...options, maxIterations: 2 }) };
  const fallback = new RobustDesigner(errors, hurried, "refined");
  expectClose(
    (await fallback.leastVariance(gammaAt(0.1))).gain,
    (await designer("scs").leastVariance(gammaAt(0.1))).gain,
    1e-3,
  );
  expect(solverSummary(fallback.evidence).facts[0].text).toMatch(/^SCS did not finish \(48\); Newton's method/);
});
