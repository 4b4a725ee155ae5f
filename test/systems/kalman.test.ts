import fc from "fast-check";
import { inverse } from "ml-matrix";
import { expect, test } from "vitest";
import { kalmanPredictor } from "../../src/systems/kalman.js";
import { plantFrom } from "../../src/systems/plant.js";
import { eigenvalues } from "../../src/systems/zeros.js";
import { expectClose } from "../support/close.js";
import { badlyScaled, somePlants } from "../support/plants.js";

test("P is the stabilising solution of the Riccati equation", () => {
  fc.assert(
    fc.property(somePlants, (plant) => {
      const { A, C, F, Q, R } = plant;
      const { P, K, transition } = kalmanPredictor(plant);
      const cross = A.mmul(P).mmul(C.transpose());
      const gain = cross.mmul(inverse(C.mmul(P).mmul(C.transpose()).add(R)));
      const next = A.mmul(P).mmul(A.transpose()).add(F.mmul(Q).mmul(F.transpose())).sub(gain.mmul(cross.transpose()));
      expectClose(next, P);
      expectClose(K, gain);
      const [{ re, im }] = eigenvalues(transition);
      expect(Math.hypot(re, im)).toBeLessThan(1);
    }),
  );
});

test("the units of the states do not matter", () => {
  fc.assert(
    fc.property(somePlants, (plant) => {
      expectClose(
        kalmanPredictor(badlyScaled(plant)).innovationCovariance,
        kalmanPredictor(plant).innovationCovariance,
      );
    }),
  );
});

test.each([
  ["a random walk", { A: 1, C: 1, Q: 1, R: 1 }, (1 + Math.sqrt(5)) / 2],
  ["a very slow random walk", { A: 1, C: 1, Q: 1e-12, R: 1 }, (1e-12 + Math.sqrt(1e-24 + 4e-12)) / 2],
  ["an unstable mode that no noise reaches", { A: 2, C: 1, Q: 0, R: 1 }, 3],
  ["a perfect sensor", { A: 0.5, C: 1, Q: 2, R: 0 }, 2],
])("closed form for %s", (_, model, P) => {
  expectClose(kalmanPredictor(plantFrom(model)).P, P, 1e-8);
});

test("says why there is no filter", () => {
  const hidden = {
    A: [
      [1.2, 0],
      [0, 0.5],
    ],
    C: [0, 1],
    Q: 1,
    R: 1,
  };
  expect(() => kalmanPredictor(plantFrom(hidden))).toThrow(/hidden from the outputs/);
  expect(() => kalmanPredictor(plantFrom({ A: 0.5, C: [1, 1], Q: 1, R: 0 }))).toThrow(/no noise at all/);
});
