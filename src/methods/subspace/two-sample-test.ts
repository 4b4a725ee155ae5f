/** A block's modal parameters against the healthy ones, each with its own covariance. */

import { solvePositive } from "../../linalg/cholesky.js";
import { identity, type Matrix, stacked, tabulate } from "../../linalg/matrix.js";
import { apply, dot, gram, multiply } from "../../linalg/products.js";
import type { ModeMatch } from "../../modal/block-modes.js";
import { type Pole, parametersOf } from "../../modal/mode.js";
import { covarianceOf } from "../../modal/mode-fit.js";
import { chiSquareThreshold } from "../../stats/distributions.js";
import type { TrackedGains, WatchedMode } from "./gains.js";
import { type Decision, type Deviation, inverseForm, placesFor } from "./mode-isolation.js";

/** A healthy mode with its errors. */
export type Baseline = WatchedMode & Omit<TrackedGains["errors"][number], "band" | "slopes">;

/** Where their wander is given and not learnt, modes are taken to share this much of it, as temperature makes them. */
export const WANDER_CORRELATION = 0.7;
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

/** A deviation whose covariance leaves out F·Fᵀ, the wander that the modes share. */
interface FactoredDeviation extends Deviation {
  F: Matrix;
}

/**
 * θ − θ₀ and its covariance: the block's, plus `margin` times the healthy record's, plus each mode's own wander. Two
 * modes' errors can be correlated only as far as their peaks overlap; the rest of their sample covariance is noise.
 */
function deviationOf(
  matches: readonly (ModeMatch | undefined)[],
  modes: readonly Baseline[],
  margin: number,
  correlation: number,
): FactoredDeviation {
  const values: number[] = [];
  const owners: { mode: Baseline; place: number }[] = [];
  matches.forEach((match, i) => {
    if (!match) return;
    const mode = modes[i];
    const healthy = parametersOf(mode, mode.sensors);
    values.push(...parametersOf(match.pole, mode.sensors).map((value, j) => value - healthy[j]));
    owners.push(...healthy.map((_, place) => ({ mode, place })));
  });
  // Bands may have different numbers of segments, and modes in different bands do not overlap.
  const influences = matches.flatMap((match) => match?.influence ?? []);
  const segments = Math.max(...influences.map(({ columns }) => columns));
  const padded = influences.map((A) => tabulate(A.rows, segments, (i, s) => (s < A.columns ? A.get(i, s) : 0)));
  const own = covarianceOf(stacked(padded));
  const covariance = tabulate(values.length, values.length, (i, j) => {
    const [a, b] = [owners[i], owners[j]];
    const wander = a.mode.wander[a.place] * b.mode.wander[b.place];
    if (a.mode === b.mode) return own.get(i, j) + margin * a.mode.covariance[a.place][b.place] + (i === j ? wander : 0);
    const together = a.place === 0 && b.place === 0 ? correlation * wander : 0;
    return own.get(i, j) * overlap(a.mode, b.mode) + together;
  });
  const F = tabulate(values.length, Math.max(1, modes[0].loadings.length), (i, k) =>
    owners[i].place === 0 ? (owners[i].mode.loadings[k] ?? 0) : 0,
  );
  return { values, covariance, F, places: placesFor(matches.map((match) => match?.influence.rows ?? 0)) };
}

/** The likeliest scores s of the shared factors, from the values at `places`: min ‖δ − F·s‖² + ‖s‖² once whitened. */
function factorScores({ values, covariance, F }: FactoredDeviation, places: readonly number[]): number[] {
  const part = F.subMatrixRow(places);
  const weighted = solvePositive(covariance.selection(places, places), part, "The modes' covariance").transpose();
  const gain = solvePositive(multiply(weighted, part).add(identity(F.columns)), weighted, "The modes' wander");
  return apply(
    gain,
    places.map((i) => values[i]),
  );
}

/**
 * The χ² statistic of some of each mode's parameters. A mode's own T² is Hotelling's, since its covariance has only
 * ν real degrees of freedom. Its values are first shrunk until T² becomes Bartlett's (ν − d/2)·ln(1 + T²/ν), for d
 * parameters, which is χ² again. So a mode that a few impacts dominate counts for as little as it should.
 * The shared wander is taken out first, and counts by its scores.
 */
function bartlettStatistic(
  deviation: FactoredDeviation,
  groups: readonly { places: number[]; degrees: number }[],
): number {
  const { covariance, F } = deviation;
  const all = groups.flatMap(({ places }) => places);
  const scores = factorScores(deviation, all);
  const values = apply(F, scores).map((shared, i) => deviation.values[i] - shared);
  const shrunk = [...values];
  for (const { places, degrees } of groups) {
    const square = inverseForm(covariance, values, places);
    const weight = Math.max(degrees / 4, degrees - places.length / 2);
    const factor = Math.sqrt((weight * Math.log1p(square / degrees)) / square) || 0;
    for (const i of places) shrunk[i] *= factor;
  }
  return inverseForm(covariance, shrunk, all) + dot(scores, scores);
}

/**
 * The statistic is the largest ratio of one of `TESTS` to its own limit, times the monitor's fixed threshold; so modes
 * that a block does not show change the limits and not the rate. Undefined if the block shows no mode.
 * `parameters` are those of that threshold, and `released` gains have their modes' shared wander in their own.
 */
export function twoSampleTest(
  matches: readonly (ModeMatch | undefined)[],
  modes: readonly Baseline[],
  rate: number,
  parameters: number,
  released = false,
): Decision | undefined {
  if (matches.every((match) => !match)) return undefined;
  const correlation = released ? WANDER_CORRELATION : 0;
  const tested = deviationOf(matches, modes, HEALTHY_MARGIN, correlation);
  const groups = matches.flatMap((match, mode) => {
    if (!match) return [];
    const { covariance, degrees } = modes[mode];
    // Welch's degrees of freedom for a sum of two estimated variances.
    const own = covarianceOf(match.influence).get(0, 0);
    const healthy = HEALTHY_MARGIN * covariance[0][0];
    const welch = (own + healthy) ** 2 / (own ** 2 / match.degrees + healthy ** 2 / degrees);
    return [{ places: tested.places[mode], degrees: 2 * welch }];
  });
  // Without shapes the first two tests are one, which takes both shares.
  const isShapeless = !released && modes.every(({ sensors }) => sensors.length === 1);
  const tests = isShapeless ? [{ ...TESTS[0], share: TESTS[0].share + TESTS[1].share }, TESTS[2]] : TESTS;
  const ratios = tests.map(({ share, uses }) => {
    const used = groups.map(({ places, degrees }) => ({ places: places.filter((_, j) => uses(j)), degrees }));
    return (
      bartlettStatistic(tested, used) / chiSquareThreshold(share * rate, used.flatMap(({ places }) => places).length)
    );
  });
  const { F, ...deviation } = deviationOf(matches, modes, 1, correlation);
  deviation.covariance.add(gram(F));
  return { statistic: Math.max(...ratios) * chiSquareThreshold(rate, parameters), deviation };
}
