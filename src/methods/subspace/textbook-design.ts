import { InputError } from "../../core/errors.js";
import { compactSvd } from "../../linalg/spectral.js";
import {
  covariancesOf,
  type FoundModes,
  samplesFor,
  segmentation,
  windowsIn,
  windowsNeeded,
} from "../../modal/find-modes.js";
import { normalised, sensorsByMotion } from "../../modal/mode.js";
import { hankelWeights } from "../../modal/subspace.js";
import { type BlockDesign, chooseBlock, spanOf } from "./choose-block.js";
import type { WatchedMode } from "./gains.js";
import type { VibrationSettings } from "./options.js";
import type { VibrationData } from "./recording.js";
import { designTextbookTest, instrumentalForm, kernelForm, modalObservability } from "./textbook-test.js";

/** Segments for each entry of the residual: the fewest that make Σ safely invertible, and the most that are used. */
const SEGMENTS_PER_ENTRY = { least: 1.2, most: 20 };
const LARGEST_RESIDUAL = 1500;
/** Doubles that the segments' Hankel matrices may take. */
const MOST_STORED = 1e7;

/** The observability matrix tells the modes apart if no singular value is below this share of the largest. */
const SEPARATION = 1e-3;

/** The fewest lags that allow isolation (§4.2.1): all but the last must already observe every mode. */
function fewestLags(modes: readonly WatchedMode[], channels: number, most: number): number {
  let lags = Math.ceil((2 * modes.length) / channels);
  while (lags + 1 < most && compactSvd(modalObservability(modes, lags), SEPARATION).values.length < 2 * modes.length)
    lags++;
  return lags + 1;
}

/** The paper's test on the surveyed modes. */
export async function designTextbookBlocks(
  found: FoundModes,
  data: VibrationData,
  settings: VibrationSettings,
): Promise<BlockDesign> {
  const r = data.names.length;
  const { decimation } = found.conditioning;
  const modes = found.modes.map(({ pole }, i) => {
    const sensors = sensorsByMotion(pole);
    return { ...normalised(pole, sensors[0]), name: `mode${i + 1}`, sensors };
  });
  const lags = settings.lags ?? fewestLags(modes, r, found.hankel.covariances.lags);
  const rows = lags * r;
  const size = (settings.weighting === "iv" ? r : rows - 2 * modes.length) * rows;
  const least = Math.ceil(SEGMENTS_PER_ENTRY.least * size) + 1;
  const most = Math.min(SEGMENTS_PER_ENTRY.most * size, Math.floor(MOST_STORED / rows ** 2));
  const cure = "Lower --order or --lags, use fewer channels, or leave out --textbook.";
  if (size > LARGEST_RESIDUAL || most < least) {
    throw new InputError(`The paper's residual would have ${size} entries, too many to find their covariance. ${cure}`);
  }
  const count = windowsIn(data.runs, lags, decimation);
  const { segments, length } = segmentation(count, lags, most);
  if (segments < least) {
    const needed = spanOf(samplesFor(least * length, lags, decimation), data);
    throw new InputError(
      `The covariance of the paper's residual, with ${size} entries, needs ${needed}, but ${data.source} has ` +
        `${data.rows}. ${cure}`,
    );
  }
  const block = chooseBlock(settings.block, samplesFor(windowsNeeded(r, lags), lags, decimation), 0, data);

  const uncentred = { ...data, offset: data.offset.map(() => 0) };
  const covariances = await covariancesOf(uncentred, { decimation, lags, segments, centred: false }, settings);
  const O = modalObservability(modes, lags);
  const { weighting } = found.hankel;
  const { W1, W2 } = hankelWeights(covariances, weighting);
  const test = designTextbookTest(
    covariances,
    modes,
    weighting === "iv" ? instrumentalForm(O, r) : kernelForm(O, W1, W2),
  );
  return {
    decimation,
    lags,
    block,
    modes,
    test,
    precision: modes.map((_, i) => Math.sqrt((test.covariance[2 * r * i][2 * r * i] * decimation) / block)),
    warnings: [
      "The paper's test alarms far more often than its stated rate, and whenever the forces change.",
      ...(data.conditions.length > 0 ? ["The paper's test makes no allowance for the conditions in --inputs."] : []),
    ],
  };
}
