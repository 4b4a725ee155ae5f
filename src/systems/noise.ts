import type { Random } from "../stats/random.js";

export const NOISE_KINDS = ["gaussian", "uniform", "heavy-tailed", "none"] as const;

/** The distribution of simulated noise. `heavy-tailed` is Student's t with 4 degrees of freedom. */
export type NoiseKind = (typeof NOISE_KINDS)[number];

const DRAWS: Record<NoiseKind, (random: Random) => number> = {
  gaussian: (random) => random.normal(),
  uniform: (random) => Math.sqrt(3) * (2 * random.uniform() - 1),
  // A χ² with 4 degrees of freedom is −2·log of a product of two uniforms, and t₄ has variance 2.
  "heavy-tailed": (random) => random.normal() / Math.sqrt(-Math.log(random.uniform() * random.uniform())),
  none: () => 0,
};

/** Fills `target` with independent draws of zero mean and unit variance. */
export function drawNoise(target: Float64Array, kind: NoiseKind, random: Random): void {
  const draw = DRAWS[kind];
  for (let i = 0; i < target.length; i++) target[i] = draw(random);
}
