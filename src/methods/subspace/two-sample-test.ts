/** The default vibration test: a block's modal parameters against the healthy ones, each with its own covariance. */

import type { Solver } from "../../convex/index.js";
import { stacked, tabulate } from "../../linalg/matrix.js";
import type { Covariances } from "../../modal/covariance-stream.js";
import { type ModeMatch, matchModes } from "../../modal/match-modes.js";
import { type Pole, parametersOf } from "../../modal/mode.js";
import { covarianceOf } from "../../modal/mode-fit.js";
import { chiSquareThreshold } from "../../stats/distributions.js";
import type { TwoSampleGains, WatchedMode } from "./gains.js";
import { type Decision, type Deviation, inverseForm, placesFor } from "./mode-isolation.js";

/** Modes wander together, since what changes them most is the temperature of the whole structure. */
const WANDER_CORRELATION = 0.7;
/**
 * The healthy record's error is the same in every block, so it does not average out over a monitor's life.
 * Counting it twice in the test keeps the rate for most healthy records, and not only on average over them.
 */
const HEALTHY_MARGIN = 2;

/**
 * Three tests share the false-alarm rate, since parameters that have not changed only dilute those that have:
 * the frequencies; those with the real parts of the shapes, which is all that stiffness and mass move; and all of θ.
 */
const TESTS = [
  { share: 0.25, uses: (place: number): boolean => place === 0 },
  { share: 0.6, uses: (place: number): boolean => place % 2 === 0 },
  { share: 0.15, uses: (): boolean => true },
];

export function parameterCount(modes: readonly WatchedMode[]): number {
  return modes.reduce((sum, { sensors }) => sum + 2 * sensors.length, 0);
}

/** The squared coherence of two modes under one force: near 1 if their peaks overlap, and near 0 if they are apart. */
function overlap(a: Pole, b: Pole): number {
  const [x, y] = [Math.abs(a.omega * a.damping), Math.abs(b.omega * b.damping)];
  return (4 * x * y) / ((x + y) ** 2 + (a.omega - b.omega) ** 2) || 0;
}

/**
 * θ − θ₀ and its covariance: the block's, plus `margin` times the healthy record's, plus the wander. Two modes'
 * errors can be correlated only as far as their peaks overlap; the rest of their sample covariance is noise.
 */
function deviationOf(
  modes: readonly WatchedMode[],
  { errors }: TwoSampleGains,
  matches: readonly (ModeMatch | undefined)[],
  margin: number,
): Deviation {
  const values: number[] = [];
  const owners: { mode: number; place: number }[] = [];
  matches.forEach((match, mode) => {
    if (!match) return;
    const healthy = parametersOf(modes[mode], modes[mode].sensors);
    values.push(...parametersOf(match.pole, modes[mode].sensors).map((value, j) => value - healthy[j]));
    owners.push(...healthy.map((_, place) => ({ mode, place })));
  });
  const own = covarianceOf(stacked(matches.flatMap((match) => match?.influence ?? [])));
  const covariance = tabulate(values.length, values.length, (i, j) => {
    const [a, b] = [owners[i], owners[j]];
    const wander = errors[a.mode].wander[a.place] * errors[b.mode].wander[b.place];
    if (a.mode === b.mode) {
      return own.get(i, j) + margin * errors[a.mode].covariance[a.place][b.place] + (i === j ? wander : 0);
    }
    const together = a.place === 0 && b.place === 0 ? WANDER_CORRELATION * wander : 0;
    return own.get(i, j) * overlap(modes[a.mode], modes[b.mode]) + together;
  });
  return { values, covariance, places: placesFor(matches.map((match) => match?.influence.rows ?? 0)) };
}

/**
 * The χ² statistic of some of each mode's parameters. A mode's own T² is Hotelling's, since its covariance has only
 * ν real degrees of freedom. Its values are first shrunk until T² becomes Bartlett's (ν − d/2)·ln(1 + T²/ν), for d
 * parameters, which is χ² again. So a mode that a few impacts dominate counts for as little as it should.
 */
function bartlettStatistic(
  { values, covariance }: Deviation,
  groups: readonly { places: number[]; degrees: number }[],
): number {
  const shrunk = [...values];
  for (const { places, degrees } of groups) {
    const square = inverseForm(covariance, values, places);
    const weight = Math.max(degrees / 4, degrees - places.length / 2);
    const factor = Math.sqrt((weight * Math.log1p(square / degrees)) / square) || 0;
    for (const i of places) shrunk[i] *= factor;
  }
  return inverseForm(
    covariance,
    shrunk,
    groups.flatMap(({ places }) => places),
  );
}

/**
 * The statistic is the largest ratio of one of `TESTS` to its own limit, times the monitor's fixed threshold; so modes
 * that a block does not show change the limits and not the rate. Undefined if the block shows no mode.
 */
export function twoSampleTest(
  covariances: Covariances,
  modes: readonly WatchedMode[],
  gains: TwoSampleGains,
  solver?: Solver,
): Decision | undefined {
  const matches = matchModes(covariances, modes, gains.others, solver);
  if (matches.every((match) => !match)) return undefined;
  const tested = deviationOf(modes, gains, matches, HEALTHY_MARGIN);
  const groups = matches.flatMap((match, mode) => {
    if (!match) return [];
    const { covariance, degrees } = gains.errors[mode];
    // Welch's degrees of freedom for a sum of two estimated variances.
    const own = covarianceOf(match.influence).get(0, 0);
    const healthy = HEALTHY_MARGIN * covariance[0][0];
    const welch = (own + healthy) ** 2 / (own ** 2 / match.degrees + healthy ** 2 / degrees);
    return [{ places: tested.places[mode], degrees: 2 * welch }];
  });
  const rate = gains.falseAlarmRate;
  const ratios = TESTS.map(({ share, uses }) => {
    const used = groups.map(({ places, degrees }) => ({ places: places.filter((_, j) => uses(j)), degrees }));
    return (
      bartlettStatistic(tested, used) / chiSquareThreshold(share * rate, used.flatMap(({ places }) => places).length)
    );
  });
  return {
    statistic: Math.max(...ratios) * chiSquareThreshold(rate, parameterCount(modes)),
    deviation: deviationOf(modes, gains, matches, 1),
  };
}
