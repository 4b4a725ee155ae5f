import { InputError } from "../../core/errors.js";
import { brief } from "../../core/text.js";
import type { Run } from "../../identify/moments.js";
import { PASSBAND } from "../../modal/decimator.js";
import type { FoundModes, ModeSearchOptions, Recording } from "../../modal/find-modes.js";
import type { SignalRecord } from "../../records/record.js";
import { commonSampleTime, unbrokenRuns } from "../channels.js";
import type { ModeSearchSettings } from "./options.js";

/** Records of the same channels, ready to be surveyed. */
export interface VibrationData extends Recording {
  names: string[];
  /** Samples per second; 1 if the records do not say, so that frequencies are in cycles per sample. */
  sampleRate: number;
  unit: "Hz" | "cycles per sample";
  rows: number;
}

/** The mean and standard deviation of one channel. Values are summed relative to their range, so nothing overflows. */
function levelOf(runs: readonly Run[], channel: number, rows: number): { offset: number; scale: number } {
  const origin = runs[0][channel][0];
  let [range, sum, squares] = [0, 0, 0];
  for (const run of runs) for (const value of run[channel]) range = Math.max(range, Math.abs(value - origin));
  for (const run of runs) {
    const column = run[channel];
    for (let k = 0; k < column.length; k++) {
      sum += (column[k] - origin) / range;
      squares += ((column[k] - origin) / range) ** 2;
    }
  }
  return { offset: origin + (range * sum) / rows, scale: range * Math.sqrt(squares / rows - (sum / rows) ** 2) };
}

export function vibrationData(records: readonly SignalRecord[]): VibrationData {
  const { names } = records[0];
  const source = records.map((record) => record.source).join(", ");
  const runs = records.flatMap((record) => unbrokenRuns(record)).map(({ run }) => run);
  const rows = runs.reduce((sum, run) => sum + run[0].length, 0);
  if (rows < 2) {
    throw new InputError(`${source} has too few rows without a missing value. Leave out empty channels with --ignore.`);
  }
  const levels = names.map((_, channel) => levelOf(runs, channel, rows));
  const flat = levels.findIndex(({ scale }) => !(scale > 0 && scale < Infinity));
  if (flat >= 0) {
    throw new InputError(
      `${source}: "${names[flat]}" does not vary, so it shows no vibration. Leave it out with --ignore.`,
    );
  }
  const sampleTime = commonSampleTime(records);
  return {
    source,
    names,
    runs,
    rows,
    offset: levels.map(({ offset }) => offset),
    scale: levels.map(({ scale }) => scale),
    sampleRate: records.find((record) => record.sampleRate)?.sampleRate ?? 1,
    unit: sampleTime ? "Hz" : "cycles per sample",
  };
}

/** The settings with the band in cycles per sample. */
export function modeSearchOptions(
  settings: ModeSearchSettings,
  { sampleRate, unit }: VibrationData,
): ModeSearchOptions {
  const { order, lags, decimation = 1, weighting = "cva", maxDamping = 0.2, band } = settings;
  const reach = (sampleRate * (decimation > 1 ? PASSBAND : 0.5)) / decimation;
  if (band && band[0] >= reach) {
    throw new InputError(
      `The band starts at ${band[0]} ${unit}, but these samples only show up to ${brief(reach)}. ` +
        "Lower the band or the decimation, or give the right --sample-rate.",
    );
  }
  return {
    order,
    lags,
    weighting,
    maxDamping,
    decimation: settings.decimation,
    band: band && [band[0] / sampleRate, Math.min(0.5, band[1] / sampleRate)],
  };
}

/** Radians per analysed sample as a frequency in the data's unit. */
export function frequencyOf(omega: number, { conditioning }: FoundModes, { sampleRate }: VibrationData): number {
  return (omega * sampleRate) / (2 * Math.PI * conditioning.decimation);
}

export function modeSearchWarnings(found: FoundModes, data: VibrationData): string[] {
  const cause = "They come from a machine or the mains, unless the record is too short to show their damping.";
  const tones = found.tones.map(({ omega }) => brief(frequencyOf(omega, found, data))).join(", ");
  return [
    data.unit !== "Hz" && "The sample rate is not known, so frequencies are in cycles per sample. Give --sample-rate.",
    tones !== "" && `Undamped tones at ${tones} ${data.unit} were left out. ${cause}`,
  ].filter((warning) => warning !== false);
}
