import { inverse, Matrix } from "ml-matrix";
import { test } from "vitest";
import { Bridge, UNKNOWN_VARIANCE } from "../../../src/methods/combined/bridge.js";
import { RoundingNoise } from "../../../src/methods/combined/rounding-noise.js";
import { Random } from "../../../src/stats/random.js";
import { expectClose } from "../../support/close.js";
import { randomMatrix } from "../../support/plants.js";

/** Three outputs, and a history of two samples of three channels. */
const W = randomMatrix(new Random(1), 3, 6);
const whitening = Float64Array.from(W.to1DArray());
const column = (values) => Matrix.columnVector([...values]);

test("a value that is missing from two histories is corrected as by least squares on both innovations at once", () => {
  const [first, second] = [
    [0.3, -1, 2, 0.5, 9, -0.4],
    [0.5, 9, -0.4, 1.1, 0.2, -0.7],
  ];
  const bridge = new Bridge(4);
  const history = Float64Array.from(first);
  const correct = () => bridge.correct(whitening, history, Float64Array.from(W.mmul(column(history)).to1DArray()));
  bridge.add(4);
  let misfit = correct();
  history.copyWithin(0, 3).set(second.slice(3), 3);
  bridge.age(3);
  misfit += correct();

  const e = column([first, second].flatMap((values) => W.mmul(column(values)).to1DArray()));
  const h = column([...W.getColumn(4), ...W.getColumn(1)]);
  expectClose(history[1], 9 - h.dot(e) / (h.dot(h) + 1 / UNKNOWN_VARIANCE));
  const C = h.mmul(h.transpose()).mul(UNKNOWN_VARIANCE).add(Matrix.eye(6));
  expectClose(misfit, e.dot(inverse(C).mmul(e)));
});

test("rounding noise is removed by the inverse of the covariance that it gives", () => {
  const noise = new RoundingNoise(whitening, 3, 3);
  noise.set(Float64Array.of(0, 2, 0.5));
  const innovation = Float64Array.of(1, -2, 0.5);
  const C = W.mmul(Matrix.diag([0, 4, 0.25, 0, 4, 0.25]).div(12))
    .mmul(W.transpose())
    .add(Matrix.eye(3));
  const expected = inverse(C).mmul(column(innovation));
  noise.removeFrom(innovation);
  expectClose(innovation, expected);
});
