import fc from "fast-check";
import { test } from "vitest";
import { Matrix, slice } from "../../src/linalg/matrix.js";
import { CovarianceStream, withLags } from "../../src/modal/covariance-stream.js";
import { Random } from "../../src/stats/random.js";
import { expectClose } from "../support/close.js";

/** Every window as a row, about the mean of all, multiplied out directly. */
function direct(runs, lags) {
  const windows = runs.flatMap((run) => run.slice(2 * lags - 1).map((_, k) => run.slice(k, k + 2 * lags).flat()));
  const W = new Matrix(windows).center("column");
  return (from = 0, to = W.rows) => {
    const part = slice(W, from, 0, to - from, W.columns);
    return part.transpose().mmul(part).div(W.rows);
  };
}

function streamed(runs, channels, lags, segmentLength) {
  const stream = new CovarianceStream(channels, lags, 3, segmentLength);
  for (const run of runs) {
    for (const sample of run) stream.push(Float64Array.from(sample));
    stream.interrupt();
  }
  return stream.take();
}

const noise = (random, length, channels) =>
  Array.from({ length }, () => Array.from({ length: channels }, () => 3 + random.normal()));

test("streamed covariances equal the direct sums, across gaps, chunks and segments", () => {
  const lengths = fc.array(fc.integer({ min: 0, max: 1300 }), { maxLength: 2 });
  const size = (min, max) => fc.integer({ min, max });
  fc.assert(
    fc.property(size(1, 3), size(1, 5), size(5, 1200), lengths, (channels, lags, segmentLength, rest) => {
      const random = new Random(segmentLength);
      const runs = [40, ...rest].map((length) => noise(random, length, channels));
      const [found, sum, rows] = [streamed(runs, channels, lags, segmentLength), direct(runs, lags), channels * lags];
      expectClose(found.past, slice(sum(), 0, 0, rows, rows));
      expectClose(found.future, slice(sum(), rows, rows, rows, rows));
      expectClose(found.hankel, slice(sum(), rows, 0, rows, rows), 1e-8);
      const last = found.count - found.segmentCounts.at(-1);
      expectClose(found.segments.at(-1), slice(sum(last), rows, 0, rows, rows), 1e-7);
    }),
  );
});

test("fewer lags are the middle of the window", () => {
  const run = noise(new Random(1), 300, 2);
  const [cut, short] = [withLags(streamed([run], 2, 5, 100), 3), streamed([run.slice(2, -2)], 2, 3, 100)];
  for (const key of ["past", "future", "hankel", "segments"]) expectClose(cut[key], short[key]);
});
