/** Finds known modes again in new covariances, which bring their own weights, order and error bars. */
import type { Covariances } from "../identify/covariance-stream.js";
import { noiseCorrelation, realisations, significantOrder, subspaceOf, weightedHankel } from "../identify/subspace.js";
import { type Matrix, slice } from "../linalg/matrix.js";
import { mac, type Pole, polesOf, sensorsByMotion } from "./mode.js";
import { correlationOf, type Fit, linearised, refined, samePole, scatterOf } from "./mode-fit.js";
import { MOST_MISFIT } from "./selection.js";

/** A mode in one block of data. */
export interface Sighting {
  pole: Pole;
  /** Its canonical correlation with the past. */
  correlation: number;
  /** As in `Scatter`, for the parameters of the mode's watched sensors. */
  influence: Matrix;
  degrees: number;
}

export type KnownMode = Pole & { sensors?: readonly number[] };

/** A mode must be this far above the noise, since nearer to it first-order error bars are too small. */
const MARGIN = 1.25;
/** While most modes are in place, a missing one is not sought further off than this `distance`. */
const FARTHEST = 0.3;
const MOST_DAMPING = 0.3;

/** The canonical correlation that a mode needs to be seen over this much noise. */
export function correlationNeeded(noise: number): number {
  return Math.min(MARGIN * noise, (1 + 3 * noise) / 4);
}

function distance(a: Pole, b: Pole): number {
  return Math.abs(Math.log(a.omega / b.omega)) + (1 - mac(a, b)) / 2;
}

/** Gives each fit, closest pairs first, to at most one mode that has none yet. */
function assign(
  claimed: (Fit | undefined)[],
  pairs: readonly { mode: number; fit: Fit }[],
  known: readonly Pole[],
  farthest: number,
): void {
  const gap = ({ mode, fit }: { mode: number; fit: Fit }): number => distance(known[mode], fit.pole);
  for (const { mode, fit } of pairs.filter((pair) => gap(pair) <= farthest).sort((a, b) => gap(a) - gap(b))) {
    if (!claimed.some((other) => other && samePole(other.pole, fit.pole))) claimed[mode] ??= fit;
  }
}

/**
 * Each of `watched` as these covariances show it, or undefined where the forces did not excite it enough.
 * The subspace holds whatever stands out from this block's noise, so modes and tones that the healthy record never
 * showed are taken out with the rest. A search starts from each known pole; if one fails, from the block's own poles.
 */
export function sightModes(
  covariances: Covariances,
  watched: readonly KnownMode[],
  others: readonly Pole[],
): (Sighting | undefined)[] {
  const none = watched.map(() => undefined);
  const power = Math.min(covariances.past.trace(), covariances.future.trace());
  if (!(power > 0 && power < Infinity)) return none;
  const hankel = weightedHankel(covariances, "cva");
  const noise = noiseCorrelation(hankel);
  const order = significantOrder(hankel, noise);
  if (order < 2) return none;
  const subspace = subspaceOf(hankel, order);
  const search = (start: Pole): Fit[] => {
    const fit = refined(subspace, start);
    const plausible = fit && fit.misfit <= MOST_MISFIT && fit.pole.damping < MOST_DAMPING;
    return plausible && correlationOf(hankel, fit.o) >= correlationNeeded(noise) ? [fit] : [];
  };

  const known = [...watched, ...others];
  const claimed: (Fit | undefined)[] = known.map(() => undefined);
  const pairsOf = (fits: Fit[]) => fits.flatMap((fit) => known.map((_, mode) => ({ mode, fit })));
  const near = known.flatMap((pole, mode) => search(pole).map((fit) => ({ mode, fit })));
  assign(claimed, near, known, FARTHEST);
  if (watched.some((_, mode) => !claimed[mode])) {
    const fits = polesOf(realisations(hankel, [order])[0]).flatMap(search);
    assign(claimed.fill(undefined), pairsOf(fits.concat(near.map(({ fit }) => fit))), known, FARTHEST);
    if (claimed.every((fit) => !fit)) assign(claimed, pairsOf(fits), known, Infinity);
  }

  return watched.map((mode, i) => {
    const found = claimed[i];
    const sensors = mode.sensors ?? sensorsByMotion(mode);
    const fit = found && linearised(subspace, found.pole, [...new Set([...sensors, ...found.sensors])]);
    if (!fit) return undefined;
    const { influence, degrees } = scatterOf(covariances, subspace, fit);
    return {
      pole: fit.pole,
      correlation: correlationOf(hankel, fit.o),
      influence: slice(influence, 0, 0, 2 * sensors.length, influence.columns),
      degrees,
    };
  });
}
