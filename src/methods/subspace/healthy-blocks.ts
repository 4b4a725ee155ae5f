/** Cuts the healthy records into blocks, and reads the modes in each as the running monitor will. */
import type { Solver } from "../../convex/index.js";
import { InputError } from "../../core/errors.js";
import type { Control } from "../../core/progress.js";
import { counted } from "../../core/text.js";
import { excerpt, rowsIn, scatteredPlaces } from "../../identify/excerpt.js";
import type { Run } from "../../identify/moments.js";
import { whitener } from "../../linalg/cholesky.js";
import { Matrix, tabulate } from "../../linalg/matrix.js";
import { gram } from "../../linalg/products.js";
import { covariancesOf, windowsIn } from "../../modal/find-modes.js";
import { barePole, type Pole, parametersOf } from "../../modal/mode.js";
import { covarianceOf } from "../../modal/mode-fit.js";
import { mean, median } from "../../stats/summary.js";
import type { Conditions } from "./gains.js";
import type { Reading } from "./healthy-variation.js";
import { readBlock, type Scene } from "./read-block.js";
import type { VibrationData } from "./recording.js";
import { levelsOf, silentSensors } from "./sensor-faults.js";
import { BLOCK_SEGMENTS, isEnough } from "./stage.js";

/** Reading more blocks than this would cost time, and tell little more. */
const MOST_BLOCKS = 64;
/** The regression on conditions needs this many blocks more than it has conditions. */
const SPARE_BLOCKS = 3;
/** Share of each condition's variance that is added to it, so that two may be copies of each other. */
const RIDGE = 1e-6;

export interface Survey {
  /** For each mode, from the blocks that show it. */
  readings: Reading[][];
  /** For each block, its mean conditions. */
  conditions: number[][];
  /** Poles that are not known, but that some block showed. */
  passing: Pole[];
  /** Each sensor's usual level. */
  levels: number[];
  /** Sensors that gave no signal in some block, which was then left out. */
  silent: number[];
}

/** Blocks of about this length, each within one record unless most records are too short for that. */
function cutBlocks({ records }: VibrationData, block: number): Run[][] {
  const wholes = median(records.map(rowsIn)) > block / 2 ? records : [records.flat()];
  const blocks = wholes.flatMap((runs) => {
    const count = Math.max(1, Math.floor(rowsIn(runs) / block));
    const length = Math.floor(rowsIn(runs) / count);
    return Array.from({ length: count }, (_, b) => excerpt(runs, b * length, length));
  });
  return scatteredPlaces(blocks.length, MOST_BLOCKS).map((place) => blocks[place]);
}

function loggedMean(runs: readonly Run[], column: number): number {
  const parts = runs.map((run) => run[column].filter(Number.isFinite));
  const count = parts.reduce((sum, part) => sum + part.length, 0);
  return parts.reduce((total, part) => part.reduce((sum, value) => sum + value, total), 0) / count;
}

export async function surveyBlocks(
  data: VibrationData,
  block: number,
  scene: Scene,
  control: Control,
  solver?: Solver,
): Promise<Survey> {
  const { modes, bands } = scene;
  const survey: Survey = { readings: modes.map(() => []), conditions: [], passing: [], levels: [], silent: [] };
  const levels: number[][] = [];
  for (const whole of cutBlocks(data, block)) {
    const runs = whole.map((run) => run.slice(data.conditions.length));
    const conditions = data.conditions.map((_, j) => loggedMean(whole, j));
    const isUsable = bands.every(({ lags, decimation }) =>
      isEnough(windowsIn(runs, lags, decimation), data.names.length, lags),
    );
    if (!isUsable || conditions.some(Number.isNaN)) continue;
    const covariances = [];
    for (const band of bands)
      covariances.push(await covariancesOf({ ...data, runs }, { ...band, segments: BLOCK_SEGMENTS }, control));
    const { matches, displaced, strangers } = readBlock(covariances, { ...scene, passing: survey.passing }, solver);
    const silent = silentSensors(modes, matches);
    survey.silent.push(...silent);
    if (silent.length > 0) continue;
    matches.forEach((match, i) => {
      if (!match || displaced.includes(i)) return;
      const [theta, covariance] = [parametersOf(match.pole, modes[i].sensors), covarianceOf(match.influence)];
      survey.readings[i].push({ block: survey.conditions.length, theta, covariance, degrees: match.degrees });
    });
    survey.conditions.push(conditions);
    survey.passing.push(...strangers.map(barePole));
    levels.push(levelsOf(covariances[0]));
  }
  return { ...survey, levels: data.names.map((_, c) => median(levels.map((row) => row[c]))) };
}

/** The spread of the blocks' conditions, if any are logged. */
export function conditionsOf(
  blocks: readonly number[][],
  { conditions: names, source }: VibrationData,
): Conditions | undefined {
  if (names.length === 0) return undefined;
  if (blocks.length < names.length + SPARE_BLOCKS) {
    throw new InputError(
      `${source} gives ${counted(blocks.length, "block")} with the --inputs logged, and learning their effect takes ` +
        `${names.length + SPARE_BLOCKS}. Record for longer, or lower --block.`,
    );
  }
  const series = names.map((_, j) => blocks.map((row) => row[j]));
  const [centre, least, most] = [
    series.map(mean),
    series.map((x) => Math.min(...x)),
    series.map((x) => Math.max(...x)),
  ];
  const fixed = names.find((_, j) => most[j] - least[j] <= RIDGE * Math.abs(centre[j]));
  if (fixed !== undefined) {
    throw new InputError(
      `${source}: "${fixed}" is the same in every block, so its effect on the modes cannot be learnt. ` +
        "Add records from other conditions, or leave it out with --ignore.",
    );
  }
  const covariance = gram(tabulate(names.length, blocks.length, (j, b) => series[j][b] - centre[j])).div(blocks.length);
  const whitening = whitener(Matrix.diag(covariance.diag()).mul(RIDGE).add(covariance), "The conditions' covariance");
  return { centre, whitening: whitening.to2DArray(), least, most };
}
