/** The default test of one block: the healthy modes under its conditions, at the sensors that work, against its own. */
import type { Solver } from "../../convex/index.js";
import { Matrix, tabulate } from "../../linalg/matrix.js";
import { apply, congruence, dot, multiply } from "../../linalg/products.js";
import { type Covariances, withChannels } from "../../modal/covariance-stream.js";
import { moved, normalised, type Pole, realForm } from "../../modal/mode.js";
import type { Conditions, TrackedGains, WatchedMode } from "./gains.js";
import type { Decision } from "./mode-isolation.js";
import { type BlockReading, readBlock } from "./read-block.js";
import { levelsOf, silentSensors } from "./sensor-faults.js";
import { type Baseline, parameterCount, twoSampleTest } from "./two-sample-test.js";

type TrackedMode = Baseline & WatchedMode & { band: number };

export interface TrackedBlock extends Omit<BlockReading, "matches"> {
  decision?: Decision;
  /** The sensors that were used, and the modes as they see them. */
  live: number[];
  modes: WatchedMode[];
  /** For each of `live`, the change in the log of its level. */
  levels: number[];
}

/** Conditions in the units in which the healthy blocks' have a mean of zero and a covariance of I. */
export function standardised(values: readonly number[], { centre, whitening }: Conditions): number[] {
  return apply(
    new Matrix(whitening),
    values.map((value, j) => value - centre[j]),
  );
}

/** The healthy modes under these conditions. If one was not logged, their effect counts as wander. */
function expectedModes(modes: readonly WatchedMode[], gains: TrackedGains, values: readonly number[]): TrackedMode[] {
  const x = gains.conditions && standardised(values, gains.conditions);
  return modes.map((mode, i) => {
    const { slopes, ...errors } = gains.errors[i];
    if (!x || !slopes) return { ...mode, ...errors };
    if (x.some(Number.isNaN)) {
      const wander = errors.wander.map((sd, j) => (j === 0 ? sd : Math.hypot(sd, ...slopes[j])));
      return { ...mode, ...errors, wander, loadings: [...errors.loadings, ...slopes[0]] };
    }
    // A regression's error grows with the distance from its data.
    const covariance = new Matrix(errors.covariance).mul(1 + dot(x, x)).to2DArray();
    const pole = moved(normalised(mode, mode.sensors[0]), mode.sensors, apply(new Matrix(slopes), x));
    return { ...mode, ...errors, ...pole, covariance };
  });
}

function atSensors<Mode extends Pole>(pole: Mode, live: readonly number[]): Mode {
  return { ...pole, real: live.map((c) => pole.real[c]), imaginary: live.map((c) => pole.imaginary[c]) };
}

/**
 * The mode as the `live` sensors see it. Its shape is now held at 1 at the first of them, k, so its errors become
 * dφ′ⱼ = (dφⱼ − φ′ⱼ·dφₖ)/φₖ. If none of its own sensors is left, it is watched without a shape.
 */
function withSensors(mode: TrackedMode, live: readonly number[]): TrackedMode {
  const kept = mode.sensors.filter((c) => live.includes(c));
  const [k = live[0], ...rest] = kept;
  const now = normalised(mode, k);
  const [a, b] = [now.real[mode.sensors[0]], now.imaginary[mode.sensors[0]]];
  // Row by row, complex: 1/φₖ is a + ib.
  const T = realForm(
    tabulate(1 + rest.length, 2 * mode.sensors.length, (i, column) => {
      const [from, j, isReal] = [mode.sensors[column >> 1], rest[i - 1], column % 2 === 0];
      if (i === 0 || column < 2) return Number(i === 0 && column === 0);
      if (from === j) return isReal ? a : b;
      if (from !== k) return 0;
      return isReal ? now.imaginary[j] * b - now.real[j] * a : -now.real[j] * b - now.imaginary[j] * a;
    }),
  );
  return {
    ...atSensors(now, live),
    sensors: [k, ...rest].map((c) => live.indexOf(c)),
    covariance: congruence(T, new Matrix(mode.covariance)).to2DArray(),
    wander: congruence(T, Matrix.diag(mode.wander.map((sd) => sd * sd)))
      .diag()
      .map(Math.sqrt),
    sensitivity: mode.sensitivity && multiply(T, new Matrix(mode.sensitivity)).to2DArray(),
  };
}

/** `covariances` are those of each band, and `live` the sensors that have not failed. */
export function trackedTest(
  covariances: readonly Covariances[],
  block: { conditions: readonly number[]; live: number[] },
  watched: readonly WatchedMode[],
  gains: TrackedGains,
  solver?: Solver,
): TrackedBlock {
  const { live, conditions } = block;
  const isWhole = live.length === gains.levels.length;
  const used = isWhole ? covariances : covariances.map((each) => withChannels(each, live));
  const modes = expectedModes(watched, gains, conditions).map((mode) => (isWhole ? mode : withSensors(mode, live)));
  const [others, passing] = [gains.others, gains.passing].map((poles) => poles.map((pole) => atSensors(pole, live)));
  const { matches, ...reading } = readBlock(used, { ...gains, modes, others, passing }, solver);

  const silent = silentSensors(modes, matches);
  if (silent.length > 0 && silent.length < live.length) {
    return trackedTest(
      covariances,
      { conditions, live: live.filter((_, c) => !silent.includes(c)) },
      watched,
      gains,
      solver,
    );
  }
  return {
    ...reading,
    decision: twoSampleTest(matches, modes, gains.falseAlarmRate, parameterCount(watched)),
    live,
    modes,
    levels: levelsOf(used[0]).map((level, c) => level - gains.levels[live[c]]),
  };
}
