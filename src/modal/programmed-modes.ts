/** Modes from the cone programs of programs.ts, in place of those from the SVD and least squares. */

import { loadSolver } from "../convex/index.js";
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
  found: FoundModes,
  rules: { criterion: Criterion; stable: boolean },
): Promise<{ found: FoundModes; warnings: string[] }> {
  const model = programmedRealisation(found.hankel, found.order, rules, await loadSolver());
  const modes = counterparts(found.modes, polesOf(model));
  const lost = `The ${rules.criterion} fit keeps ${modes.length} of the ${found.modes.length} modes that the SVD finds.`;
  return { found: { ...found, modes }, warnings: modes.length < found.modes.length ? [lost] : [] };
}
