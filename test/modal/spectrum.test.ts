import { expect, test } from "vitest";
import { fourierTransform } from "../../src/linalg/fourier.js";
import { Decimator, PASSBAND } from "../../src/modal/decimator.js";
import { averageSpectrum, peaksOf, transformWindows } from "../../src/modal/spectrum.js";
import { Random } from "../../src/stats/random.js";
import { mean, rootMeanSquare } from "../../src/stats/summary.js";
import { expectClose } from "../support/close.js";
import { oscillators, THREE_MODES } from "../support/oscillators.js";

const random = new Random(1);
const noise = (length) => Float64Array.from({ length }, () => random.normal());

test("the fast Fourier transform equals the defining sum", () => {
  const [x, y] = [noise(32), noise(32)];
  const term = (k, t) => (-2 * Math.PI * k * t) / 32;
  const real = x.map((_, k) => 32 * mean(x.map((v, t) => v * Math.cos(term(k, t)) - y[t] * Math.sin(term(k, t)))));
  const imaginary = x.map((_, k) => 32 * mean(x.map((v, t) => v * Math.sin(term(k, t)) + y[t] * Math.cos(term(k, t)))));
  fourierTransform(32)(x, y);
  expectClose([x, y], [real, imaginary]);
});

test.each([2, 3])("%i channels that share transforms each get the one that they would get alone", (count) => {
  const transformsOf = (run) => {
    const found = [];
    transformWindows([run], { offset: run.map(() => 0), scale: run.map(() => 1) }, (x, y) => {
      found.push(run.map((_, c) => [...x[c], ...y[c]]));
    });
    return found.at(-1);
  };
  const run = Array.from({ length: count }, () => noise(400));
  expectClose(
    transformsOf(run),
    run.flatMap((column) => transformsOf([column])),
  );
});

test("white noise has a density of twice its variance and no peak; modes have theirs", () => {
  const flat = averageSpectrum([[noise(50_000)]], { offset: [0], scale: [1] });
  expectClose(mean(flat.density), 2, 0.03);
  expect(peaksOf(flat)).toEqual([]);

  const run = Object.values(oscillators(THREE_MODES, { samples: 50_000 }));
  const peaks = peaksOf(averageSpectrum([run], { offset: [0, 0], scale: [1, 1] }));
  const near = (peak, { frequency }) => Math.abs(peak / frequency - 1) < 0.06;
  expect(THREE_MODES.every((mode) => peaks.some((peak) => near(peak, mode)))).toBe(true);
  expect(peaks.every((peak) => THREE_MODES.some((mode) => near(peak, mode)))).toBe(true);
});

test.each([2, 7])("decimation by %i passes its band, and stops what would fold into it", (decimation) => {
  const gainAt = (frequency) => {
    const decimator = new Decimator({ offset: [0], scale: [1], decimation });
    const kept = [];
    for (let k = 0; k < 3000 * decimation; k++) {
      const sample = Float64Array.of(Math.sin((2 * Math.PI * frequency * k) / decimation));
      if (decimator.push(sample)) kept.push(decimator.output[0]);
    }
    return Math.SQRT2 * rootMeanSquare(kept);
  };
  for (const frequency of [0.013, 0.21, PASSBAND]) expect(gainAt(frequency)).toBeCloseTo(1, 2);
  for (const frequency of [1 - PASSBAND, 0.77, 0.98]) expect(gainAt(frequency)).toBeLessThan(1e-3);
});
