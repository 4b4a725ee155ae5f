/** The test of stored `two-sample` gains, which no design writes any more. It pairs poles as it did when they were made. */
import type { Solver } from "../../convex/index.js";
import { BlockModes } from "../../modal/block-modes.js";
import type { Covariances } from "../../modal/covariance-stream.js";
import { mac, type Pole } from "../../modal/mode.js";
import { type Fit, samePole } from "../../modal/mode-fit.js";
import { areTwins, IN_PLACE, shiftOf } from "../../modal/pair-modes.js";
import { median } from "../../stats/summary.js";
import type { TwoSampleGains, WatchedMode } from "./gains.js";
import type { Decision } from "./mode-isolation.js";
import { parameterCount, twoSampleTest } from "./two-sample-test.js";

/** A pole that is not `IN_PLACE` may be a known mode if its `distance` is below this. */
const FARTHEST = 0.3;
/** A smaller common change of frequency cannot carry one mode to another's place. */
const LEAST_SHIFT = 0.002;

/** Concave in the frequency, so that it settles close calls while the shape settles large moves. */
function distance(a: Pole, b: Pole): number {
  return Math.sqrt(Math.abs(shiftOf(a, b))) / 2 + 1 - mac(a, b);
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

export function releasedTest(
  covariances: Covariances,
  modes: readonly WatchedMode[],
  { errors, others, falseAlarmRate }: TwoSampleGains,
  solver?: Solver,
): Decision | undefined {
  const block = BlockModes.of(covariances, solver);
  if (!block) return undefined;
  const known = [...modes, ...others];
  const near = block.search(known);
  let claimed = pairModes(known, near);
  if (modes.some((_, i) => !claimed[i])) claimed = pairModes(known, [...near, ...block.search(block.ownPoles())]);
  const matches = modes.map((mode, i) => {
    const found = modes.some((other, j) => !claimed[j] && areTwins(mode, other)) ? undefined : claimed[i];
    return found && block.measure(found, mode.sensors);
  });
  const baselines = modes.map((mode, i) => ({ ...mode, ...errors[i], loadings: [] }));
  return twoSampleTest(matches, baselines, falseAlarmRate, parameterCount(modes), true);
}
