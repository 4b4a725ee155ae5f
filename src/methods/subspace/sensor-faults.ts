/** Faults of the sensors rather than the structure: a wrong gain, and no signal. */
import { inversePositive, tryCholesky } from "../../linalg/cholesky.js";
import { apply, dot } from "../../linalg/products.js";
import type { ModeMatch } from "../../modal/block-modes.js";
import type { Covariances } from "../../modal/covariance-stream.js";
import { normalised, parametersOf, type Shape, sensorsByMotion } from "../../modal/mode.js";
import type { WatchedMode } from "./gains.js";
import type { Deviation } from "./mode-isolation.js";

/** Gains are tried from e⁻⁵ to e⁵ times the healthy one, of either sign, in steps of 0.1%. */
const LOG_GAINS = { most: 5, step: 0.001 };
/** A mode says whether a sensor works only if it moves it, and one other, by this share of the most. */
const CLEAR_MOTION = 0.3;
/** A sensor that shows less than this share of its part in every such mode has no signal. */
const SILENT = 0.1;

/**
 * The likelihood-ratio test of each sensor for a gain κ, which multiplies its entry in every shape. Where a shape is
 * held at 1 at that sensor, it divides the other entries instead. So δ = (κ − 1)·a + (1/κ − 1)·b.
 */
export function gainTests(
  { values, covariance, places }: Deviation,
  modes: readonly WatchedMode[],
): { score: number; gain: number }[] {
  const information = inversePositive(covariance, "The modes' covariance");
  const seen = modes.filter((_, i) => places[i].length > 0);
  const direction = (isMoved: (sensors: readonly number[], at: number) => boolean): number[] =>
    seen.flatMap((mode) =>
      parametersOf(mode, mode.sensors).map((value, j) => (j >= 2 && isMoved(mode.sensors, j >> 1) ? value : 0)),
    );
  return modes[0].real.map((_, sensor) => {
    const a = direction((sensors, at) => sensors[at] === sensor);
    const b = direction((sensors) => sensors[0] === sensor);
    const [Ia, Ib] = [apply(information, a), apply(information, b)];
    const [aa, ab, bb, ad, bd] = [dot(Ia, a), dot(Ia, b), dot(Ib, b), dot(Ia, values), dot(Ib, values)];
    let best = { score: 0, gain: 1 };
    for (let log = -LOG_GAINS.most; log <= LOG_GAINS.most; log += LOG_GAINS.step) {
      for (let sign = -1; sign <= 1; sign += 2) {
        const gain = sign * Math.exp(log);
        const [x, y] = [gain - 1, 1 / gain - 1];
        const score = 2 * (x * ad + y * bd - x * y * ab) - x * x * aa - y * y * bb;
        if (score > best.score) best = { score, gain };
      }
    }
    return best;
  });
}

/**
 * For each channel, the log of its error in predicting itself. A gain adds its log to that, and under steady forces
 * it is known far better than the channel's variance.
 */
export function levelsOf({ past, channels, lags }: Covariances): number[] {
  return Array.from({ length: channels }, (_, c) => {
    const own = Array.from({ length: lags }, (_, k) => k * channels + c);
    return Math.log(tryCholesky(past.selection(own, own))?.get(lags - 1, lags - 1) ?? 1);
  });
}

/** The sensors that give only noise, as a loose cable does, while the modes show at the others. */
export function silentSensors(
  modes: readonly (Shape & { sensors: readonly number[] })[],
  matches: readonly (ModeMatch | undefined)[],
): number[] {
  const size = (shape: Shape, c: number): number => Math.hypot(shape.real[c], shape.imaginary[c]);
  return modes[0].real.flatMap((_, sensor) => {
    const shares = modes.flatMap((mode, i) => {
      const [found, order] = [matches[i]?.pole, sensorsByMotion(mode)];
      const other = order[order[0] === sensor ? 1 : 0];
      const least = CLEAR_MOTION * size(mode, order[0]);
      if (!found || !(size(mode, sensor) >= least && size(mode, other) >= least)) return [];
      return size(normalised(found, other), sensor) / size(normalised(mode, other), sensor);
    });
    return shares.length > 0 && Math.max(...shares) < SILENT ? sensor : [];
  });
}
