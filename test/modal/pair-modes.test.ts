import { expect, test } from "vitest";
import { pairPoles } from "../../src/modal/pair-modes.js";

const poles = (...omegas) => omegas.map((omega) => ({ omega, damping: 0.01, real: [1], imaginary: [0] }));

test("modes that all move into one another's places keep their names", () => {
  expect(pairPoles(poles(0.3, 0.6, 1, 1.03), poles(0.309, 0.618, 1.03, 1.061))).toEqual([0, 1, 2, 3]);
});

test("a mode with no pole near it is lost", () => {
  expect(pairPoles(poles(0.3, 0.6, 1), poles(0.3, 0.6, 1.28))).toEqual([0, 1, -1]);
});

test("a tone that passes a mode does not take its name", () => {
  const tone = (omega) => ({ ...poles(omega)[0], damping: 0 });
  expect(pairPoles([...poles(1), tone(1.04)], [tone(1.002), ...poles(1.01)])).toEqual([1, 0]);
});
