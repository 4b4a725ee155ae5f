/** The default design: which modes to watch, in blocks of what length, and how they vary while healthy. */
import { loadSolver } from "../../convex/index.js";
import { InputError } from "../../core/errors.js";
import { listed, percent } from "../../core/text.js";
import type { AllModes } from "../../modal/all-modes.js";
import type { FoundModes } from "../../modal/find-modes.js";
import { barePole, moved, normalised, type Pole, parametersOf, rescaled, sensorsByMotion } from "../../modal/mode.js";
import { liesUnder } from "../../modal/pair-modes.js";
import { median } from "../../stats/summary.js";
import { type BlockDesign, blockInFiles, chooseBlock, longestBlock, spanOf } from "./choose-block.js";
import { bestView, type View, viewsOf } from "./choose-lags.js";
import type { WatchedMode } from "./gains.js";
import { conditionsOf, type Survey, surveyBlocks } from "./healthy-blocks.js";
import { healthyVariation, type Variation } from "./healthy-variation.js";
import type { VibrationSettings } from "./options.js";
import type { Scene } from "./read-block.js";
import { frequencyText, modeSearchOptions, type VibrationData } from "./recording.js";
import { standardised } from "./tracked-test.js";

/** A shape is watched at no more sensors than this, since a block can estimate only so large a covariance. */
const MOST_SENSORS = 8;
/** A block is too long if the modes' drift within it makes their peaks this many times wider. */
const SMEARED = 1.25;
/** A frequency that wanders by more than this share, for no logged reason, is not that of a mode worth watching. */
const MOST_WANDER = 0.06;
/** Less wander than this is not worth a warning. */
const NOTABLE_WANDER = 1e-4;
/** A sensor has failed once it stops for this share of a block. */
const PATIENCE = 0.1;

type Mode = WatchedMode & { band: number };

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

/** How many times wider the modes' peaks are in the blocks than in the steady stretches where they were found. */
function smearOf({ modes }: Scene, { readings, conditions }: Survey): number {
  const dampingOf = (i: number): number =>
    2 * readings[i].length > conditions.length ? median(readings[i].map(({ theta }) => Math.sin(theta[1]))) : 1;
  return median(modes.map(({ damping }, i) => dampingOf(i) / damping));
}

/** Twice the longest that any healthy sensor stood still, as a coarse one may, or else a share of the block. */
function patienceFor({ runs }: VibrationData, block: number): number {
  let longest = 0;
  for (const column of runs.flat()) {
    for (let k = 1, still = 0; k < column.length; k++) {
      still = column[k] === column[k - 1] ? still + 1 : 0;
      longest = Math.max(longest, still);
    }
  }
  return Math.min(block - 1, Math.max(Math.ceil(PATIENCE * block), 2 * longest));
}

const wanderOf = ({ wander, loadings }: Variation): number => Math.hypot(wander[0], ...loadings);

/** The block, and the healthy data read in such blocks. One in which the modes drift too far is halved. */
async function chooseAndSurvey(all: AllModes, data: VibrationData, settings: VibrationSettings) {
  const bands = await bandsOf(all, settings);
  const needs = bands.flatMap(({ modes, views }) =>
    modes.map((_, i) => Math.min(...views.map((view) => view.needs[i]))),
  );
  const least = Math.min(...needs);
  if (least === Infinity) {
    throw new InputError(`The modes of ${data.source} are too near the noise to be monitored. Record for longer.`);
  }
  const solver = settings.solver === "scs" ? await loadSolver() : undefined;
  const viewsFor = (length: number): View[] => bands.map(({ views, found }) => bestView(views, length, found));
  const wanted = (views: readonly View[], longest: number): number =>
    Math.max(...views.flatMap((view) => view.needs.filter((need) => need <= longest)));
  const surveyed = async (block: number, views = viewsFor(block)) => {
    const scene = sceneFor(block, views, bands, all, data, settings);
    return { block, scene, survey: await surveyBlocks(data, block, scene, settings, solver) };
  };

  const inFiles = settings.block === undefined ? blockInFiles(needs, data) : undefined;
  const longest = settings.block ?? inFiles ?? Math.max(least, longestBlock(data));
  const views = viewsFor(longest);
  let plan = await surveyed(inFiles ?? chooseBlock(settings.block, least, wanted(views, longest), data), views);
  const shortest = Math.max(...needs.filter((need) => need <= plan.block));
  while (
    all.wander &&
    settings.block === undefined &&
    plan.block >= 2 * shortest &&
    smearOf(plan.scene, plan.survey) > SMEARED
  ) {
    plan = await surveyed(Math.floor(plan.block / 2));
  }
  const modes = bands.flatMap((band) => band.modes);
  const weak = modes.filter((_, i) => needs[i] > plan.block);
  return { ...plan, found: modes, weak, enough: Math.max(...needs), wholeRecords: inFiles !== undefined };
}

/** The healthy values come from the same blocks and lags as the running monitor's will, so any bias is in both. */
export async function designTwoSample(
  all: AllModes,
  data: VibrationData,
  settings: VibrationSettings,
): Promise<BlockDesign> {
  const { block, scene, survey, found, weak, enough, wholeRecords } = await chooseAndSurvey(all, data, settings);
  const conditions = conditionsOf(survey.conditions, data);
  const x = survey.conditions.map((values) => (conditions ? standardised(values, conditions) : []));
  const variationOf = (places: readonly number[]): Variation[] =>
    healthyVariation(
      places.map((i) => survey.readings[i]),
      x,
      settings.wander,
    );

  const regular = scene.modes.flatMap((_, i) => (2 * survey.readings[i].length >= Math.max(1, x.length) ? i : []));
  const first = regular.length > 0 ? variationOf(regular) : [];
  const kept = regular.filter((_, k) => settings.wander !== undefined || wanderOf(first[k]) <= MOST_WANDER);
  if (kept.length === 0) {
    throw new InputError(
      `No mode of ${data.source} shows in most blocks of ${spanOf(block, data)} and stays within ${percent(MOST_WANDER)} of its frequency. ` +
        "Check the records for gaps, raise --block, or name what moves the modes with --inputs.",
    );
  }
  const variations = kept.length < regular.length ? variationOf(kept) : first;
  const modes = kept.map((i, k) => {
    const { band: _band, ...mode } = scene.modes[i];
    const start = parametersOf(mode, mode.sensors);
    return {
      ...mode,
      ...moved(
        mode,
        mode.sensors,
        variations[k].theta.map((value, j) => value - start[j]),
      ),
    };
  });
  const errors = variations.map(({ covariance, degrees, wander, loadings, slopes }, k) => ({
    band: scene.modes[kept[k]].band,
    covariance: covariance.to2DArray(),
    degrees,
    wander,
    loadings,
    slopes: conditions && slopes,
  }));
  const unsteady = scene.modes.filter((_, i) => !kept.includes(i));
  const omitted = found.filter((mode) => !weak.includes(mode) && !modes.some(({ name }) => name === mode.name));

  const named = (some: readonly Mode[]): string =>
    listed(some.map(({ name, omega }) => `${name} (${frequencyText(omega, data)})`));
  const cure = enough < 1e9 && enough > block ? ` A block of ${spanOf(enough, data)} would show more.` : "";
  const widest = Math.max(...variations.map(wanderOf));
  const silent = [...new Set(survey.silent)].map((c) => `"${data.names[c]}"`);
  const { bands, others, exclude, maxDamping } = scene;
  return {
    decimation: 1,
    lags: bands[bands.length - 1].lags,
    block,
    modes,
    test: {
      kind: "tracked",
      falseAlarmRate: settings.falseAlarmRate,
      bands,
      errors,
      conditions,
      others: [...others, ...unsteady.map(barePole)],
      passing: survey.passing,
      exclude,
      maxDamping,
      levels: survey.levels,
      patience: patienceFor(data, block),
      sampleRate: data.sampleRate,
      wholeRecords,
      solver: settings.solver === "scs" ? settings.solver : undefined,
    },
    precision: kept.map((i, k) => {
      const { covariance } = variations[k];
      const own = median(survey.readings[i].map((reading) => reading.covariance.get(0, 0)));
      return Math.sqrt(own + covariance.get(0, 0) + wanderOf(variations[k]) ** 2);
    }),
    warnings: [
      weak.length > 0 && `Too weak or slow to be watched in one block: ${named(weak)}.${cure}`,
      omitted.length > 0 &&
        `Not watched: ${named(omitted)}. Each ${settings.order ? "is beyond --order, " : ""}lies under a tone, ` +
          `is missing from most healthy blocks, or wanders by over ${percent(MOST_WANDER)}.`,
      settings.block === undefined &&
        data.lengths.length > 1 &&
        !wholeRecords &&
        `One file is too short to show these modes, so a decision takes ${spanOf(block, data)}. Run on several files at once.`,
      silent.length > 0 && `Healthy blocks in which ${listed(silent)} gave no signal were left out.`,
      settings.wander === undefined &&
        widest > NOTABLE_WANDER &&
        `The healthy frequencies wander by up to ${percent(widest, 2)} between blocks, and the test allows for it. ` +
          "Make sure that the record covers the usual temperatures; if they are logged, name them with --inputs.",
    ].filter((warning) => warning !== false),
  };
}
