/** Finds known modes again in new covariances, which bring their own weights, order and error bars. */

import type { Solver } from "../convex/index.js";
import { type Matrix, slice } from "../linalg/matrix.js";
import { multiply } from "../linalg/products.js";
import { median } from "../stats/summary.js";
import type { Covariances } from "./covariance-stream.js";
import { mac, type Pole, polesOf, sensorsByMotion } from "./mode.js";
import { correlationOf, type Fit, linearised, refined, samePole, scatterOf } from "./mode-fit.js";
import { fitKernel } from "./programs.js";
import { MOST_MISFIT } from "./select-modes.js";
import { noiseCorrelation, realisations, significantOrder, subspaceOf, weightedHankel } from "./subspace.js";

/** A mode in one block of data. */
export interface ModeMatch {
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
/** A pole may be a known mode if its frequency is within the first share of it, or its `distance` below the second. */
const [IN_PLACE, FARTHEST] = [0.02, 0.3];
/** A smaller common change of frequency cannot carry one mode to another's place. */
const LEAST_SHIFT = 0.002;
const MOST_DAMPING = 0.3;

/** The canonical correlation that a mode needs to be seen over this much noise. */
export function correlationNeeded(noise: number): number {
  return Math.min(MARGIN * noise, (1 + 3 * noise) / 4);
}

const shiftOf = (from: Pole, to: Pole): number => Math.log(to.omega / from.omega);

/** Concave in the frequency, so that it settles close calls while the shape settles large moves. */
function distance(a: Pole, b: Pole): number {
  return Math.sqrt(Math.abs(shiftOf(a, b))) / 2 + 1 - mac(a, b);
}

/** Modes so alike that, where only one pole is found, it may be either or a blend of both. */
function twins(a: Pole, b: Pole): boolean {
  return Math.abs(shiftOf(a, b)) <= IN_PLACE + a.damping + b.damping && mac(a, b) > 0.5;
}

/** For each known pole one of `fits`, or none. The closest pairs are made first, and no fit is used twice. */
function assignFits(known: readonly Pole[], fits: readonly Fit[], farthest: number): (Fit | undefined)[] {
  const pairs = fits
    .flatMap((fit) => known.map((pole, mode) => ({ mode, fit, gap: distance(pole, fit.pole) })))
    .filter(({ mode, fit, gap }) => gap <= farthest || Math.abs(shiftOf(known[mode], fit.pole)) <= IN_PLACE);
  const claimed: (Fit | undefined)[] = known.map(() => undefined);
  for (const { mode, fit } of pairs.sort((a, b) => a.gap - b.gap)) {
    if (!claimed.some((other) => other && samePole(other.pole, fit.pole))) claimed[mode] ??= fit;
  }
  return claimed;
}

/** As `assignFits`, once the change that the modes share is taken out. If all are far off, the nearest will do. */
function pairModes(known: readonly Pole[], fits: readonly Fit[]): (Fit | undefined)[] {
  const first = assignFits(known, fits, FARTHEST);
  const shifts = first.flatMap((fit, mode) => (fit ? [shiftOf(known[mode], fit.pole)] : []));
  if (shifts.length === 0) return assignFits(known, fits, Infinity);
  const shift = median(shifts);
  if (shifts.length < 3 || Math.abs(shift) < LEAST_SHIFT) return first;
  return assignFits(
    known.map((pole) => ({ ...pole, omega: pole.omega * Math.exp(shift) })),
    fits,
    FARTHEST,
  );
}

/**
 * Each of `watched` as these covariances show it, or undefined where the forces did not excite it enough.
 * The subspace holds whatever stands out from this block's noise, so modes and tones that the healthy record never
 * showed are taken out with the rest. A search starts from each known pole; if one fails, from the block's own poles.
 * With a `solver`, the subspace comes from the cone program (34) instead of its closed form, the SVD.
 */
export function matchModes(
  covariances: Covariances,
  watched: readonly KnownMode[],
  others: readonly Pole[],
  solver?: Solver,
): (ModeMatch | undefined)[] {
  const none = watched.map(() => undefined);
  const power = Math.min(covariances.past.trace(), covariances.future.trace());
  if (!(power > 0 && power < Infinity)) return none;
  const hankel = weightedHankel(covariances, "cva");
  const noise = noiseCorrelation(hankel);
  const order = significantOrder(hankel, noise);
  if (order < 2) return none;
  const subspace = subspaceOf(hankel, order);
  if (solver) subspace.kernel = multiply(fitKernel(hankel.weighted, order, "frobenius", solver), hankel.W1);
  const search = (start: Pole): Fit[] => {
    const fit = refined(subspace, start);
    const plausible = fit && fit.misfit <= MOST_MISFIT && fit.pole.damping < MOST_DAMPING;
    return plausible && correlationOf(hankel, fit.o) >= correlationNeeded(noise) ? [fit] : [];
  };

  const known = [...watched, ...others];
  const near = known.flatMap(search);
  let claimed = pairModes(known, near);
  if (watched.some((_, mode) => !claimed[mode])) {
    const own = polesOf(realisations(hankel, [order])[0]).filter((pole) => Math.abs(pole.damping) < MOST_DAMPING);
    claimed = pairModes(known, [...near, ...own.flatMap(search)]);
  }

  return watched.map((mode, i) => {
    const found = watched.some((other, j) => !claimed[j] && twins(mode, other)) ? undefined : claimed[i];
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
