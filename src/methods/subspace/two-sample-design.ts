/** The default design: the modes' healthy values, and how they vary. */
import { InputError } from "../../core/errors.js";
import { listed, percent } from "../../core/text.js";
import type { AllModes } from "../../modal/all-modes.js";
import { barePole, moved, parametersOf } from "../../modal/mode.js";
import { median } from "../../stats/summary.js";
import { type BlockDesign, spanOf } from "./choose-block.js";
import { conditionsOf } from "./healthy-blocks.js";
import { healthyVariation, type Variation } from "./healthy-variation.js";
import type { VibrationSettings } from "./options.js";
import { type Mode, planBlocks } from "./plan-blocks.js";
import { frequencyText, type VibrationData } from "./recording.js";
import { standardised } from "./tracked-test.js";

/** A frequency that wanders by more than this share, and twice as far as another, is not worth watching. */
const MOST_WANDER = 0.06;
/** Less wander than this is not worth a warning. */
const NOTABLE_WANDER = 1e-4;
/** A sensor has failed once it stops for this share of a block. */
const PATIENCE = 0.1;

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

function isSteady(own: Variation, all: readonly Variation[]): boolean {
  const others = all.filter((other) => other !== own).map(wanderOf);
  return wanderOf(own) <= Math.max(MOST_WANDER, others.length > 0 ? 2 * Math.min(...others) : 0);
}

/** The healthy values come from the same blocks and lags as the running monitor's will, so any bias is in both. */
export async function designTwoSample(
  all: AllModes,
  data: VibrationData,
  settings: VibrationSettings,
): Promise<BlockDesign> {
  const { block, scene, survey, found, weak, enough, wholeRecords } = await planBlocks(all, data, settings);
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
  const kept = regular.filter((_, k) => settings.wander !== undefined || isSteady(first[k], first));
  if (kept.length === 0) {
    throw new InputError(
      `No mode of ${data.source} shows in most blocks of ${spanOf(block, data)} and stays near one frequency. ` +
        "Check the records for gaps, raise --block, or name what moves the modes with --inputs.",
    );
  }
  const variations = kept.length < regular.length ? variationOf(kept) : first;
  const modes = kept.map((i, k) => {
    const { band: _band, ...mode } = scene.modes[i];
    const start = parametersOf(mode, mode.sensors);
    const step = variations[k].theta.map((value, j) => value - start[j]);
    return { ...mode, ...moved(mode, mode.sensors, step) };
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
          `is missing from most healthy blocks, or wanders by over ${percent(MOST_WANDER)} on its own.`,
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
