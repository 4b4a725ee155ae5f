import fc from "fast-check";
import { loadSolver } from "faultcone/convex";
import { expect, test } from "vitest";
import { laggedMoments, unscaled } from "../../../src/identify/moments.js";
import { gram } from "../../../src/linalg/products.js";
import { FeatureStatistics, fitRelation } from "../../../src/methods/lasting/fit.js";
import { FEATURES } from "../../../src/methods/lasting/gains.js";
import { effectiveCount } from "../../../src/methods/lasting/limits.js";
import {
  equivalentPenalties,
  groupNorms,
  ridgeFit,
  SPARSITY,
  solveRelation,
} from "../../../src/methods/lasting/program.js";
import { Random } from "../../../src/stats/random.js";
import { expectClose } from "../../support/close.js";
import { randomMatrix } from "../../support/plants.js";

const solver = await loadSolver();

test("SCS's answer meets the optimality conditions of the square-root group lasso", () => {
  const property = fc.property(fc.integer({ min: 1, max: 1e6 }), fc.integer({ min: 1, max: 5 }), (seed, groups) => {
    const size = groups * FEATURES;
    const data = randomMatrix(new Random(seed), size + 1, 400);
    data.setRow(
      size,
      data.getRow(size).map((noise, t) => 0.5 * noise + data.get(0, t) - 0.3 * data.get(1, t)),
    );
    const C = gram(data).div(400);
    const { weights, misfit } = solveRelation(C, solver);
    const pull = weights.map((_, i) => weights.reduce((sum, w, j) => sum - C.get(i, j) * w, C.get(i, size)) / misfit);
    for (const [g, norm] of groupNorms(weights).entries()) {
      const part = (values) => values.slice(g * FEATURES, (g + 1) * FEATURES);
      if (norm === 0) expect(Math.hypot(...part(pull))).toBeLessThan(1.1 * SPARSITY);
      else if (norm > 0.05)
        expectClose(
          part(pull),
          part(weights).map((w) => (SPARSITY * w) / norm),
          0.1,
        );
    }
    expect(groupNorms(weights)[0]).toBeGreaterThan(0.8);
  });
  fc.assert(property, { numRuns: 30 });
});

test("for one group of white features it has a closed form, which the equivalent ridge gives too", () => {
  const [b, noise] = [0.8, 0.6];
  const C = randomMatrix(new Random(1), FEATURES + 1, FEATURES + 1).mul(0);
  for (let i = 0; i <= FEATURES; i++) C.set(i, i, 1);
  C.set(0, FEATURES, b).set(FEATURES, 0, b);
  const expected = [b - (SPARSITY * noise) / Math.sqrt(1 - SPARSITY ** 2), ...Array(FEATURES - 1).fill(0)];
  const fit = solveRelation(C, solver);
  expectClose(fit.weights, expected, 2e-3);
  expectClose(ridgeFit(C, equivalentPenalties(fit)), expected, 1e-3);
});

test("among 60 channels, screening keeps the three that matter, one of which is no use alone", () => {
  const [n, random] = [60, new Random(2)];
  const columns = Array.from({ length: n * FEATURES }, () =>
    Float64Array.from({ length: 3000 }, () => random.normal()),
  );
  const hidden = columns[7].slice();
  columns[7] = hidden.map((x, t) => 0.7 * (x + columns[41][t]));
  columns[0] = hidden.map((x, t) => 0.7 * (x + columns[23][t]) + 0.1 * columns[0][t]);
  const moments = { ...laggedMoments([columns], 0, unscaled(columns.length)), channels: n };
  const others = Array.from({ length: n - 1 }, (_, c) => c + 1);
  expect(fitRelation(new FeatureStatistics(moments), others, 0, solver, false).sources).toEqual([7, 23, 41]);
});

test("a first-order series with pole a is worth N·(1 − a)/(1 + a) independent values", () => {
  const random = new Random(3);
  let x = 0;
  const series = Float64Array.from({ length: 40_000 }, () => {
    x = 0.95 * x + random.normal();
    return x;
  });
  expectClose(effectiveCount(series), (40_000 * 0.05) / 1.95, 0.3);
});
