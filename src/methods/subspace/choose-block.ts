/** What both vibration designs share: the block's length, and the form of their result. */
import { InputError } from "../../core/errors.js";
import { brief, counted } from "../../core/text.js";
import { median } from "../../stats/summary.js";
import type { SubspaceGains } from "./gains.js";
import type { VibrationData } from "./recording.js";

export interface BlockDesign extends Pick<SubspaceGains, "decimation" | "lags" | "block" | "modes" | "test"> {
  /** For each mode, the standard deviation of one block's relative change of frequency. */
  precision: number[];
  warnings: string[];
}

/** The healthy data should hold about this many blocks, and as many for each condition, to be known well. */
const BLOCKS_IN_RECORD = 10;
/** Files are not cut into more blocks once they give this many. */
const FEWEST_BLOCKS = 5;

/** "4000 samples (200 s)" */
export function spanOf(samples: number, { sampleRate, unit }: VibrationData): string {
  return counted(samples, "sample") + (unit === "Hz" ? ` (${brief(samples / sampleRate)} s)` : "");
}

/**
 * The block that was asked for if it has the `least` length, or else a round number no shorter than `wanted`.
 * The modes stay nearly still for `drift` samples.
 */
export function chooseBlock(
  given: number | undefined,
  least: number,
  wanted: number,
  data: VibrationData,
  drift = Infinity,
): number {
  if (given === undefined) {
    const share = data.rows / (BLOCKS_IN_RECORD * Math.max(1, data.conditions.length));
    const length = Math.max(least, wanted, Math.min(share, drift));
    const unit = 10 ** (Math.floor(Math.log10(length)) - 1);
    return Math.ceil(length / unit) * unit;
  }
  if (given >= least) return given;
  throw new InputError(
    `A block of ${spanOf(given, data)} is too short to tell a change in these modes from chance. ` +
      `It needs at least ${spanOf(least, data)}: use --block ${least} or more, or leave it out.`,
  );
}

/** How long a block may grow for the sake of a weak or slow mode. */
export function longestBlock({ rows }: VibrationData): number {
  return rows / 3;
}

/** Of several files, the length of the shortest that is not a stub. */
export function fileLength({ lengths }: VibrationData): number | undefined {
  const usual = median(lengths);
  return lengths.length > 1 ? Math.min(...lengths.filter((length) => length > usual / 2)) : undefined;
}

/**
 * A file is a block, unless it is too short for every mode. Files that are few, or longer than `drift`, are cut evenly
 * as far as the modes' `needs` allow.
 */
export function blockInFiles(needs: readonly number[], data: VibrationData, drift: number): number | undefined {
  const file = fileLength(data) ?? 0;
  const shown = needs.filter((need) => need <= file);
  if (shown.length === 0) return undefined;
  const wanted = Math.max(Math.ceil(FEWEST_BLOCKS / data.lengths.length), Math.round(file / drift));
  const parts = Math.min(wanted, Math.floor(file / Math.max(...shown)));
  return Math.floor(file / parts);
}
