import fc from "fast-check";
import { identifyVarx } from "faultcone";
import { Matrix, solve } from "ml-matrix";
import { expect, test } from "vitest";
import { laggedMoments, rescaleMoments, unscaled } from "../../src/identify/moments.js";
import { Random } from "../../src/stats/random.js";
import { mean, variance } from "../../src/stats/summary.js";
import { expectClose } from "../support/close.js";
import { referenceJson } from "../support/data.js";
import { altered, columnsOf, flight, vtolRecord } from "../support/records.js";

const inputs = "u1,u2";

test("the Markov parameters and innovation covariance match the reference", async () => {
  const expected = referenceJson("vtol.expected.json");
  const model = await identifyVarx(vtolRecord("vtol-healthy.csv"), { inputs, past: 10 });
  expectClose(model.markovParameters, expected.markovParameters, 1e-8);
  expectClose(model.innovationCovariance, expected.innovationCovariance, 1e-8);
});

test("moments from lagged sums equal those of the stacked regressors, in any units", () => {
  const random = new Random(3);
  const lengths = fc.array(fc.integer({ min: 1, max: 1200 }), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 0, max: 6 }), lengths, (n, past, sizes) => {
      const noise = (length) => Float64Array.from({ length }, () => 2 + random.normal());
      const runs = [...sizes, 20].map((size) => Array.from({ length: n }, () => noise(size)));
      const scaling = { offset: Array.from(noise(n)), scale: Array.from(noise(n), Math.exp) };
      const W = new Matrix(
        runs.flatMap((run) =>
          Array.from(run[0].subarray(past), (_, k) =>
            Array.from({ length: (past + 1) * n }, (_, i) => {
              return (run[i % n][k + Math.floor(i / n)] - scaling.offset[i % n]) / scaling.scale[i % n];
            }),
          ),
        ),
      );
      for (const found of [
        laggedMoments(runs, past, scaling),
        rescaleMoments(laggedMoments(runs, past, unscaled(n)), scaling),
      ]) {
        expect(found.count).toBe(W.rows);
        expectClose(found.products, W.transpose().mmul(W));
        expectClose(found.sums, W.sum("column"));
      }
    }),
  );
});

test("several records, a missing value and feedthrough give the least squares of the good rows", async () => {
  const records = [altered(columnsOf(flight(1, 200)), "y2", (x, k) => (k === 70 ? NaN : x)), columnsOf(flight(2, 150))];
  const rows = records
    .flatMap((record) => {
      const at = (k) => Object.values(record).map((column) => column[k]);
      return Array.from(record.u1.slice(2), (_, k) => [...at(k), ...at(k + 1), ...at(k + 2)]);
    })
    .filter((row) => !row.some(Number.isNaN));
  const expected = solve(new Matrix(rows.map((row) => row.slice(0, 14))), new Matrix(rows.map((row) => row.slice(14))));
  const model = await identifyVarx(records, { inputs, past: 2, feedthrough: true });
  expect(model.samples).toBe(198 - 3 + 148);
  expectClose(model.markovParameters, expected.transpose(), 1e-8);
});

test("the stated covariance is that of repeated identifications in closed loop", async () => {
  const models = await Promise.all(
    Array.from({ length: 300 }, (_, seed) => identifyVarx(flight(seed, 600), { inputs, past: 4 })),
  );
  for (const [output, regressor] of [
    [0, 23],
    [1, 18],
    [3, 2],
  ]) {
    const stated = mean(
      models.map((m) => m.innovationCovariance[output][output] * m.regressorPrecision[regressor][regressor]),
    );
    // A variance from 300 draws has a standard error of 8%.
    expectClose(variance(models.map((m) => m.markovParameters[output][regressor])), stated, 0.25);
  }
});

test("poor excitation and too short a record are named", async () => {
  const record = columnsOf(flight(1, 500));
  const identify = (columns) => identifyVarx(columns, { inputs, past: 5 });
  await expect(identify(altered(record, "u2", (_, k) => Number(Math.sin(0.3 * k).toFixed(5))))).rejects.toThrow(
    /excitation of input "u2".*sines/,
  );
  await expect(identify(altered(record, "u1", () => 3))).rejects.toThrow(/excitation of input "u1": it is dead/);
  await expect(identify({ ...record, copy: record.y1 })).rejects.toThrow(/channel "copy"/);
  await expect(identify(flight(1, 30))).rejects.toThrow(/too short: order 5 on 6 channels needs at least 39/);
});
