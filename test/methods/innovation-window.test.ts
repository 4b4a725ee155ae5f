import { test } from "vitest";
import { dot } from "../../src/linalg/products.js";
import { InnovationWindow } from "../../src/methods/innovation-window.js";
import { Random } from "../../src/stats/random.js";
import { expectClose } from "../support/close.js";

test.each([
  [3, true],
  [19, true],
  [19, false],
])("the innovation of %i outputs is the gain times the history (triangular: %s)", (outputs, isTriangular) => {
  const random = new Random(1);
  const channels = outputs + 2;
  const whitening = Array.from({ length: outputs }, (_, i) =>
    Array.from({ length: 2 * channels }, (_, j) => (isTriangular && j > channels + 2 + i ? 0 : random.normal())),
  );
  const history = Float64Array.from({ length: 2 * channels }, () => random.normal());
  const window = new InnovationWindow({ past: 1, whitening }, channels, outputs, 1, {});
  window.push(history.subarray(0, channels));
  window.push(history.subarray(channels));
  expectClose(
    window.memory.innovations,
    whitening.map((row) => dot(row, history)),
  );
});
