import { test } from "vitest";
import { BiasedErrorBars } from "../../../src/methods/horizon/error-bars.js";
import { expectClose } from "../../support/close.js";

test("the bar is the root mean square error on a constant fault, given its estimate", () => {
  // The gain turns f into R·f with R = [0.5 0.25; 0 1], so the estimates (2, 4) stand for f = (2, 4)
  // and (3, 2) for f = (5, 2). R⁻¹ = [2 −0.5; 0 1], which turns V = diag(0.04, 0.36) into variances 0.25 and 0.36.
  const bars = new BiasedErrorBars(Float64Array.of(1, 0, 0, 1), 2);
  const [G, V, sd] = [Float64Array.of(0.5, 0.25, 0, 1), Float64Array.of(0.04, 0, 0, 0.36), new Float64Array(2)];
  bars.write(G, Float64Array.of(2, 4), V, sd);
  expectClose(sd, [0.5, 0.6]);
  bars.write(G, Float64Array.of(3, 2), V, sd);
  expectClose(sd, [Math.hypot(5 - 3, 0.5), 0.6]);
});
