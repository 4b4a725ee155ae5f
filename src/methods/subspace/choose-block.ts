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

/** The block that was asked for if it has the `least` length, or else a round number no shorter than `wanted`. */
export function chooseBlock(given: number | undefined, least: number, wanted: number, data: VibrationData): number {
  if (given === undefined) {
    const length = Math.max(least, wanted, data.rows / (BLOCKS_IN_RECORD * Math.max(1, data.conditions.length)));
    const unit = 10 ** (Math.floor(Math.log10(length)) - 1);
    return Math.ceil(length / unit) * unit;
  }
  if (given >= least) return given;
  throw new InputError(
    `A block of ${spanOf(given, data)} is too short to tell a change in these modes from chance. ` +
      `It needs at least ${spanOf(least, data)}: use --block ${least} or more, or leave it out.`,
  );
}

/**
 * With several files, a block is one of them: the shortest, unless that is a stub. A few long ones are cut evenly,
 * as far as the modes' `needs` allow. Undefined if a file is too short for any mode.
 */
export function blockInFiles(needs: readonly number[], { lengths }: VibrationData): number | undefined {
  const usual = median(lengths);
  const file = Math.min(...lengths.filter((length) => length > usual / 2));
  const shown = needs.filter((need) => need <= file);
  if (lengths.length < 2 || shown.length === 0) return undefined;
  const parts = Math.min(Math.ceil(FEWEST_BLOCKS / lengths.length), Math.floor(file / Math.max(...shown)));
  return Math.floor(file / parts);
}
