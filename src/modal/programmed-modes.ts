/** Modes from the cone programs of programs.ts, in place of those from the SVD and least squares. */

import { loadSolver } from "../convex/index.js";
import type { AllModes } from "./all-modes.js";
import type { FoundModes } from "./find-modes.js";
import type { Pole } from "./mode.js";
import { mac, polesOf } from "./mode.js";
import type { Criterion } from "./programs.js";
import { programmedRealisation } from "./programs.js";

/** A pole of the cone programs' model stands for a mode only if their frequencies are within this share. */
const SAME_MODE = 0.05;

/** For each mode, the most alike of `poles`. */
function counterparts(modes: FoundModes["modes"], poles: readonly Pole[]): FoundModes["modes"] {
  const free = new Set(poles);
  return modes.flatMap((mode) => {
    const { pole } = mode;
    const gap = (other: Pole): number => Math.abs(other.omega / pole.omega - 1);
    const distance = (other: Pole): number => gap(other) + SAME_MODE * (1 - mac(other, pole));
    const [best] = [...free].filter((other) => gap(other) < SAME_MODE).sort((a, b) => distance(a) - distance(b));
    return best && free.delete(best) ? [{ ...mode, pole: best }] : [];
  });
}

/** The same modes, with their poles from the programs' model. One that it lacks is dropped, with a warning. */
export async function withProgrammedPoles(
  all: AllModes,
  rules: { criterion: Criterion; stable: boolean },
): Promise<{ found: AllModes; warnings: string[] }> {
  const solver = await loadSolver();
  const bands = all.bands.map((band) => {
    if (band.modes.length === 0) return band;
    const model = programmedRealisation(band.hankel, band.order, rules, solver);
    return { ...band, modes: counterparts(band.modes, polesOf(model)) };
  });
  const [before, after] = [all.bands, bands].map((some) => some.flatMap(({ modes }) => modes).length);
  const lost = `The ${rules.criterion} fit keeps ${after} of the ${before} modes that the SVD finds.`;
  return { found: { ...all, bands }, warnings: after < before ? [lost] : [] };
}
