import fc from "fast-check";
import { test } from "vitest";
import { tabulate } from "../../../src/linalg/matrix.js";
import { dot } from "../../../src/linalg/products.js";
import { featureMoments, featuresOf } from "../../../src/methods/lasting/features.js";
import { Random } from "../../../src/stats/random.js";
import { expectClose } from "../../support/close.js";

test("the features' moments equal the defining sums, wherever a block falls among the runs", () => {
  const lengths = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(lengths, fc.integer({ min: 1, max: 11 }), fc.nat(), fc.nat(), (lengths, n, start, span) => {
      const random = new Random(n);
      const channels = (value) => Array.from({ length: n }, value);
      const runs = lengths.map((length) => channels(() => Float64Array.from({ length }, () => 3 + random.normal())));
      const features = featuresOf(runs, { offset: channels(() => 2), scale: channels(() => 0.5) });
      const rows = features.columns[0].length;
      const from = start % rows;
      const to = from + 1 + (span % (rows - from));
      const block = features.columns.map((column) => column.subarray(from, to));
      const { products, sums } = featureMoments(features, from, to);
      expectClose(
        products,
        tabulate(4 * n, 4 * n, (i, j) => dot(block[i], block[j])),
      );
      expectClose(
        sums,
        block.map((column) => column.reduce((sum, value) => sum + value)),
      );
    }),
    { seed: 1, numRuns: 60 },
  );
});
