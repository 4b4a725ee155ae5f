/** The choices that come before any design: which faults, and how long a window. */

import { InputError } from "../../core/errors.js";
import { columnLengths } from "../../linalg/range.js";
import { faultNames, type Plant } from "../../systems/plant.js";
import { selectNames } from "../channels.js";
import type { PlantSettings } from "./options.js";
import { parityResidual } from "./parity-residual.js";
import { UNSEEN } from "./residual.js";

/** An automatic window starts from this length, and grows to at most this many samples and stacked outputs. */
const [SHORTEST, LONGEST, MOST_ROWS] = [8, 128, 192];
/** Averaging alone gains √2 from twice the window. More than this shows that the faults have not yet played out. */
const WORTH_DOUBLING = 2;

export interface WatchedFaults {
  watched: string[];
  disturbances: string[];
  window: number;
}

/** Doubles the window while that shows a fault that was unseen, or makes the faults much clearer on average. */
function automaticWindow(plant: Plant, watched: string[], disturbances: string[], settings: PlantSettings): number {
  const outputs = plant.outputs.length;
  // A covariance bound makes each of BMPM's cone programs dense, and far slower.
  const longest = Math.min(LONGEST, Math.floor(MOST_ROWS / outputs / (settings.covarianceBound ? 2 : 1)));
  const references = Array.isArray(settings.referenceFault) ? settings.referenceFault : [];
  const least = Math.max(settings.basis ?? 1, ...references.map(({ size }) => [size].flat().length));
  const clearest = (window: number): number[] =>
    parityResidual(plant, watched, disturbances, window).faults.map(({ steps, scale }) => {
      const length = Math.max(...columnLengths(steps));
      return length > UNSEEN * scale ? length : 0;
    });
  const observing = 2 * Math.ceil(plant.A.rows / outputs);
  let window = Math.max(least, observing, Math.min(SHORTEST, longest));
  let before: number[] | undefined;
  for (; 2 * window <= longest; window *= 2) {
    const [short, long] = [before ?? clearest(window), clearest(2 * window)];
    const gains = long.flatMap((length, i) => (length > 0 ? [Math.log(length / short[i])] : []));
    // With nothing seen yet the mean is NaN, and the window grows.
    if (gains.reduce((sum, gain) => sum + gain, 0) / gains.length <= Math.log(WORTH_DOUBLING)) break;
    before = long;
  }
  return window;
}

export function scopeOf(plant: Plant, settings: PlantSettings): WatchedFaults {
  const channels = [...plant.inputs, ...plant.outputs];
  const names = faultNames(plant);
  const disturbances = selectNames(names, settings.disturbances ?? [], "The plant");
  const others = (candidates: string[]): string[] => candidates.filter((name) => !disturbances.includes(name));
  const usual = others(plant.faults).length > 0 ? others(plant.faults) : others(channels);
  const watched = settings.watch === undefined ? usual : selectNames(names, settings.watch, "The plant");
  const both = watched.find((name) => disturbances.includes(name));
  if (both) throw new InputError(`"${both}" is both watched and a disturbance. Name it in only one of the two.`);
  if (watched.length === 0) throw new InputError("There is no fault to watch. Name one with --watch.");
  return { watched, disturbances, window: settings.window ?? automaticWindow(plant, watched, disturbances, settings) };
}
