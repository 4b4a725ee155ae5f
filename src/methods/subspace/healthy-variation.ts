/** How far healthy modes move between blocks, beyond what their error bars explain. */
import { percent } from "../../core/text.js";
import type { Run } from "../../identify/moments.js";
import { covariancesOf, windowsIn, windowsNeeded } from "../../modal/find-modes.js";
import { matchModes } from "../../modal/match-modes.js";
import { type Pole, parametersOf } from "../../modal/mode.js";
import { covarianceOf } from "../../modal/mode-fit.js";
import { chiSquareTail } from "../../stats/distributions.js";
import { mean, variance } from "../../stats/summary.js";
import type { WatchedMode } from "./gains.js";
import type { VibrationSettings } from "./options.js";
import type { VibrationData } from "./recording.js";
import { BLOCK_SEGMENTS } from "./stage.js";

/** No sensor's gain is steadier than this, so a smaller change of shape is not evidence of damage. */
const LEAST_SHAPE_WANDER = 1e-3;
/** Nor is any clock steadier than this. */
const LEAST_POLE_WANDER = 1e-5;
/** Healthy blocks that are compared: the fewest that say anything, and the most, spread over the record. */
const BLOCKS = { least: 3, most: 16 };
/** Wander is believed only if chance gives so much scatter less often than this. */
const SIGNIFICANCE = 1e-4;

interface Watch {
  modes: readonly WatchedMode[];
  others: readonly Pole[];
  lags: number;
  block: number;
  decimation: number;
}

/** One parameter in one block. */
interface Reading {
  value: number;
  variance: number;
}

/** The rows from `from` up to `to`, counted along the runs. */
function excerpt(runs: readonly Run[], from: number, to: number): Run[] {
  let start = 0;
  return runs.flatMap((run) => {
    const [first, last] = [Math.max(0, from - start), Math.min(run[0].length, to - start)];
    start += run[0].length;
    return first < last ? [run.map((column) => column.subarray(first, last))] : [];
  });
}

/** For each mode and parameter, its readings in the healthy blocks that show it. */
async function readingsOf(data: VibrationData, watch: Watch, settings: VibrationSettings): Promise<Reading[][][]> {
  const { modes, others, lags, block, decimation } = watch;
  const readings = modes.map(({ sensors }) => Array.from({ length: 2 * sensors.length }, (): Reading[] => []));
  const count = Math.min(BLOCKS.most, Math.floor(data.rows / block));
  for (let b = 0; count >= BLOCKS.least && b < count; b++) {
    const from = Math.floor((b * (data.rows - block)) / (count - 1));
    const runs = excerpt(data.runs, from, from + block);
    if (windowsIn(runs, lags, decimation) < windowsNeeded(data.names.length, lags)) continue;
    const covariances = await covariancesOf(
      { ...data, runs },
      { lags, decimation, segments: BLOCK_SEGMENTS },
      settings,
    );
    for (const [i, match] of matchModes(covariances, modes, others).entries()) {
      if (!match) continue;
      // An estimated variance makes a ratio's square larger than χ² by Student's ν/(ν − 2).
      const variances = covarianceOf(match.influence)
        .mul(1 + 2 / match.degrees)
        .diag();
      for (const [j, value] of parametersOf(match.pole, modes[i].sensors).entries()) {
        readings[i][j].push({ value, variance: variances[j] });
      }
    }
  }
  return readings;
}

/** Whether these parameters scatter more than their variances allow, by Cochran's Q summed over them. */
function isOverdispersed(parameters: readonly Reading[][]): boolean {
  let [Q, degrees] = [0, 0];
  for (const readings of parameters.filter(({ length }) => length >= BLOCKS.least)) {
    const centre = mean(readings.map((x) => x.value / x.variance)) / mean(readings.map((x) => 1 / x.variance));
    Q += readings.reduce((sum, x) => sum + (x.value - centre) ** 2 / x.variance, 0);
    degrees += readings.length - 1;
  }
  return degrees > 0 && chiSquareTail(Q, degrees) < SIGNIFICANCE;
}

/** The excess standard deviation, widened because a few blocks seldom show the whole of it. */
function excessOf(readings: readonly Reading[]): number {
  if (readings.length < BLOCKS.least) return 0;
  const excess = variance(readings.map((x) => x.value)) - mean(readings.map((x) => x.variance));
  return Math.sqrt(Math.max(0, excess) * (1 + 8 / readings.length));
}

/** For each mode, the standard deviation of each parameter's wander. `settings.wander` fixes the frequencies'. */
export async function healthyVariation(
  data: VibrationData,
  watch: Watch,
  settings: VibrationSettings,
): Promise<{ wander: number[][]; warnings: string[] }> {
  const readings = await readingsOf(data, watch, settings);
  const drifting = isOverdispersed(readings.map(([frequency]) => frequency));
  const wander = readings.map((parameters) =>
    parameters.map((own, j) => {
      const seen = (j === 0 && drifting) || isOverdispersed([own]) ? excessOf(own) : 0;
      return Math.max(j < 2 ? LEAST_POLE_WANDER : LEAST_SHAPE_WANDER, j === 0 ? (settings.wander ?? seen) : seen);
    }),
  );
  const widest = Math.max(...wander.map(([frequency]) => frequency));
  const warning =
    `The healthy frequencies wander by up to ${percent(widest, 2)} between blocks, and the test allows for it. ` +
    "Make sure that the record covers the usual temperatures, or set --wander.";
  return { wander, warnings: drifting && settings.wander === undefined ? [warning] : [] };
}
