import { expect } from "vitest";
import { Random } from "../../src/stats/random.js";
import { expectClose } from "./close.js";

/**
 * Channels that mix independent damped oscillators, whose frequencies (cycles per sample), damping and shapes are
 * therefore known exactly. Each has unit variance times `level`; `envelope(k, mode)` scales its forcing.
 */
export function oscillators(modes, { samples, noise = 0.1, seed = 1, envelope = (_k, _mode) => 1 }) {
  const random = new Random(seed);
  const columns = modes[0].shape.map(() => Float64Array.from({ length: samples }, () => noise * random.normal()));
  modes.forEach(({ frequency, damping, shape, level = 1 }, mode) => {
    const omega = 2 * Math.PI * frequency;
    const radius = Math.exp(-damping * omega);
    const angle = omega * Math.sqrt(1 - damping ** 2);
    const [a, b] = [2 * radius * Math.cos(angle), -(radius ** 2)];
    const force = Math.sqrt(((1 + b) * ((1 - b) ** 2 - a * a)) / (1 - b));
    let [x, before] = [0, 0];
    for (let k = -Math.ceil(3 / (damping * omega)); k < samples; k++) {
      [x, before] = [a * x + b * before + force * envelope(Math.max(k, 0), mode) * random.normal(), x];
      if (k >= 0) for (let c = 0; c < shape.length; c++) columns[c][k] += level * shape[c] * x;
    }
  });
  return Object.fromEntries(columns.map((column, c) => [`s${c + 1}`, column]));
}

/** Three modes at two sensors. */
export const THREE_MODES = [
  { frequency: 0.05, damping: 0.02, shape: [1, 0.6] },
  { frequency: 0.13, damping: 0.01, shape: [-0.5, 1] },
  { frequency: 0.22, damping: 0.015, shape: [1, 0.2] },
];

export const frequenciesOf = ({ modes }) => modes.map(({ frequency }) => frequency);

/** Exactly these modes, each within 1% in frequency. */
export function expectModes(analysis, frequencies) {
  expect(frequenciesOf(analysis)).toHaveLength(frequencies.length);
  for (const [i, found] of frequenciesOf(analysis).entries()) expectClose(found, frequencies[i], 0.01);
}
