/** Which modes to watch and in blocks of what length, with the healthy data read in such blocks. */
import { loadSolver } from "../../convex/index.js";
import { InputError } from "../../core/errors.js";
import type { AllModes } from "../../modal/all-modes.js";
import type { FoundModes } from "../../modal/find-modes.js";
import { barePole, normalised, type Pole, rescaled, sensorsByMotion } from "../../modal/mode.js";
import { liesUnder } from "../../modal/pair-modes.js";
import { blockInFiles, chooseBlock, longestBlock } from "./choose-block.js";
import { bestView, type View, viewsOf } from "./choose-lags.js";
import type { WatchedMode } from "./gains.js";
import { type Survey, surveyBlocks } from "./healthy-blocks.js";
import type { VibrationSettings } from "./options.js";
import type { Scene } from "./read-block.js";
import { modeSearchOptions, type VibrationData } from "./recording.js";

/** A shape is watched at no more sensors than this, since a block can estimate only so large a covariance. */
const MOST_SENSORS = 8;

export type Mode = WatchedMode & { band: number };

export interface BlockPlan {
  block: number;
  /** Whether the block was fitted to the files. */
  wholeRecords: boolean;
  scene: Scene<Mode>;
  survey: Survey;
  /** Every mode, those that need a longer block, and the block that would show them all. */
  found: Mode[];
  weak: Mode[];
  enough: number;
}

/** A band that has modes. */
interface Band {
  found: FoundModes;
  modes: Mode[];
  views: View[];
}

const rawPole = (pole: Pole, { conditioning }: FoundModes): Pole =>
  rescaled(barePole(pole), 1 / conditioning.decimation);

async function bandsOf({ bands }: AllModes, settings: VibrationSettings): Promise<Band[]> {
  const result: Band[] = [];
  let count = 0;
  for (const found of bands.filter(({ modes }) => modes.length > 0)) {
    const modes = found.modes.map(({ pole }) => {
      const sensors = sensorsByMotion(pole).slice(0, MOST_SENSORS);
      return { ...normalised(rawPole(pole, found), sensors[0]), name: `mode${++count}`, sensors, band: result.length };
    });
    result.push({ found, modes, views: await viewsOf(found, settings.lags, settings) });
  }
  return result;
}

/** The modes that blocks of one length can show: with `order`, the strongest order/2 of them. */
function sceneFor(
  block: number,
  views: readonly View[],
  bands: readonly Band[],
  all: AllModes,
  data: VibrationData,
  settings: VibrationSettings,
): Scene<Mode> {
  const tones = all.bands.flatMap((found) => found.tones.map((tone) => rawPole(tone, found)));
  const shown = bands
    .flatMap(({ modes }, b) =>
      modes.flatMap((mode, i) => (views[b].needs[i] <= block ? { mode, strength: views[b].correlations[i] } : [])),
    )
    .filter(({ mode }) => !tones.some((tone) => liesUnder(mode, tone)))
    .sort((a, b) => b.strength - a.strength)
    .slice(0, Math.floor((settings.order ?? Infinity) / 2))
    .map(({ mode }) => mode);
  const used = bands.flatMap((_, b) => (shown.some(({ band }) => band === b) ? b : []));
  const modes = bands.flatMap((band) => band.modes);
  const radians = (interval: readonly number[]): [number, number] => [
    2 * Math.PI * interval[0],
    2 * Math.PI * interval[1],
  ];
  const { exclude = [], maxDamping } = modeSearchOptions(settings, data);
  return {
    modes: modes.filter((mode) => shown.includes(mode)).map((mode) => ({ ...mode, band: used.indexOf(mode.band) })),
    bands: used.map((b) => ({
      decimation: bands[b].found.conditioning.decimation,
      lags: views[b].lags,
      range: radians(bands[b].found.range),
    })),
    others: [...modes.filter((mode) => !shown.includes(mode)).map(barePole), ...tones],
    passing: [],
    exclude: exclude.map(radians),
    maxDamping,
  };
}

export async function planBlocks(all: AllModes, data: VibrationData, settings: VibrationSettings): Promise<BlockPlan> {
  const bands = await bandsOf(all, settings);
  const needs = bands.flatMap(({ modes, views }) =>
    modes.map((_, i) => Math.min(...views.map((view) => view.needs[i]))),
  );
  const least = Math.min(...needs);
  if (least === Infinity) {
    throw new InputError(`The modes of ${data.source} are too near the noise to be monitored. Record for longer.`);
  }
  const drift = all.wander?.span ?? Infinity;
  const inFiles = settings.block === undefined ? blockInFiles(needs, data, drift) : undefined;
  const longest = settings.block ?? inFiles ?? Math.max(least, longestBlock(data));
  const views = bands.map((band) => bestView(band.views, longest, band.found));
  const wanted = Math.max(...views.flatMap((view) => view.needs.filter((need) => need <= longest)));
  const block = inFiles ?? chooseBlock(settings.block, least, wanted, data, drift);

  const scene = sceneFor(block, views, bands, all, data, settings);
  if (scene.modes.length === 0) {
    throw new InputError(`Every mode of ${data.source} lies under a tone. Record while the machine is off.`);
  }
  const solver = settings.solver === "scs" ? await loadSolver() : undefined;
  const survey = await surveyBlocks(data, block, scene, settings, solver);
  const found = bands.flatMap((band) => band.modes);
  const weak = found.filter((_, i) => views.flatMap((view) => view.needs)[i] > block);
  return { block, wholeRecords: inFiles !== undefined, scene, survey, found, weak, enough: Math.max(...needs) };
}
