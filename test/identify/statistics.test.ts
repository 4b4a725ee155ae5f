import { designMonitor } from "faultcone";
import { expect, test } from "vitest";
import { channelStatistics } from "../../src/identify/channel-statistics.js";
import { laggedMoments, unscaled } from "../../src/identify/moments.js";
import { fitRegularised } from "../../src/identify/regularised.js";
import { dot } from "../../src/linalg/products.js";
import { expectClose } from "../support/close.js";
import { process3 } from "../support/records.js";

test("the statistics of two runs at different levels are those of all their values", () => {
  const [{ count, mean, spread }] = channelStatistics([[Float64Array.of(1, 3)], [Float64Array.of(9, 11, 16)]]);
  expectClose([count, mean, spread], [5, 8, 49 + 25 + 1 + 9 + 64]);
});

test("the regularised fit is stationary for the penalty ridge·lag²", () => {
  const y = Float64Array.from(process3(1, 60).a);
  const shape = { inputs: 0, outputs: 1, past: 3, feedthrough: false };
  const regularisation = { ridge: 2, constant: [], drift: [], noiseFloor: [0] };
  const xi = fitRegularised(laggedMoments([[y]], 3, unscaled(1)), shape, regularisation).markovParameters.getRow(0);
  const errors = y.slice(3).map((value, k) => value - dot(xi, y.subarray(k, k + 3)));
  expectClose(
    xi.map((_, i) => dot(errors, y.subarray(i))),
    xi.map((value, i) => 2 * (3 - i) ** 2 * value),
  );
});

test("channels that leave their usual relation are out of range, though each is within its own span", async () => {
  const monitor = await designMonitor(process3(1, 2000));
  expect(
    [
      [3, -6, 1.5],
      [3, 6, 1.5],
    ].map((sample) => monitor.step(sample).outOfRange),
  ).toEqual([false, true]);
});
