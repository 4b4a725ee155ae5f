import { describe, expect, it } from "vitest";
import { InputError } from "../../src/core/errors.js";
import { createObserverEstimator, observerGainsSchema } from "../../src/methods/observer/stage.js";

const gains = { kind: "observer", A: [[0.5]], B: [[1, 0]], C: [[1]], D: [[0, 10]], sd: [0.3], settling: 2 };
const create = (changes = {}) => createObserverEstimator(observerGainsSchema.parse({ ...gains, ...changes }), 1, 1, 1);

function step(estimator, input = 1) {
  const [estimate, sd] = [new Float64Array(1), new Float64Array(1)];
  estimator.push(Float64Array.of(input, 2));
  return estimator.read(estimate, sd) ? [estimate[0], sd[0]] : undefined;
}

describe("the observer", () => {
  it("follows the geometric step response, and is silent while it settles, also after an interruption", () => {
    const estimator = create();
    for (let run = 0; run < 2; run++) {
      const found = [1, 2, 3, 4].map(() => step(estimator));
      expect(found).toEqual([undefined, undefined, [21.5, 0.3], [21.75, 0.3]]);
      estimator.interrupt();
    }
  });

  it("continues exactly from a copy of its state", () => {
    const [first, second] = [create(), create()];
    for (const input of [3, -1, 4]) step(first, input);
    for (const [i, part] of first.state.entries()) second.state[i].set(part);
    expect(step(second)).toEqual(step(first));
  });

  it("may have no state at all", () => {
    expect(step(create({ A: [], B: [], C: [[]], settling: 0 }))).toEqual([20, 0.3]);
  });

  it("starts again after an overflow", () => {
    const estimator = create({ B: [[4, 0]], settling: 0 });
    expect(step(estimator, 1e308)).toBeUndefined();
    expect(step(estimator)).toEqual([20, 0.3]);
  });

  it.each([
    [{ B: [[1]] }, /B is 1×1, but must be 1×2/],
    [{ sd: [] }, /one per fault/],
    [{ A: [[1]] }, /never settle/],
    [{ A: [[-1.01]] }, /never settle/],
  ])("refuses %j", (changes, message) => {
    expect(() => create(changes)).toThrow(InputError);
    expect(() => create(changes)).toThrow(message);
  });
});
