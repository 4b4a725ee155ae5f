import { expect, test } from "vitest";
import { calibratedLevel } from "../../src/stats/calibration.js";
import { Random } from "../../src/stats/random.js";
import { mean } from "../../src/stats/summary.js";
import { expectClose } from "../support/close.js";

test.each([1, 4])(
  "a level from 400 values with a heavy tail, in runs of %i, is exceeded no more often than stated",
  (run) => {
    const random = new Random(run);
    // One value in 20 is uniform on (10, 20) and the rest are small, so the true rate above a level is known exactly.
    const draw = () => (random.uniform() < 0.05 ? 10 + 10 * random.uniform() : random.uniform());
    const rates = Array.from({ length: 2000 }, () => {
      const values = Array.from({ length: 400 / run }, () => Array(run).fill(draw())).flat();
      return Math.min(0.05, (0.05 * (20 - calibratedLevel(values, 0.02, run))) / 10);
    });
    expect(mean(rates)).toBeLessThan(0.0205);
    expect(mean(rates)).toBeGreaterThan(0.015);
  },
);

test("past the largest value seen, the level is the χ² quantile", () => {
  const random = new Random(2);
  const values = Array.from({ length: 20_000 }, () => 3 * (random.normal() ** 2 + random.normal() ** 2));
  // With two degrees, the tail above x is exp(−x/2).
  expectClose(calibratedLevel(values, 1e-8), 3 * 2 * Math.log(1e8), 0.05);
});
