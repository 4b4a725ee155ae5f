import { InputError } from "../../core/errors.js";
import { brief, listed } from "../../core/text.js";
import { rowsIn } from "../../identify/excerpt.js";
import type { Run } from "../../identify/moments.js";
import type { AllModes } from "../../modal/all-modes.js";
import { PASSBAND } from "../../modal/decimator.js";
import { type FoundModes, isWithin, type ModeSearchOptions, type Recording } from "../../modal/find-modes.js";
import type { Pole } from "../../modal/mode.js";
import { unexplainedPeaks } from "../../modal/spectrum.js";
import type { SignalRecord } from "../../records/record.js";
import { commonSampleTime, unbrokenRuns } from "../channels.js";
import type { ModeSearchSettings } from "./options.js";

/** Records of the same channels, ready to be surveyed. */
export interface VibrationData extends Recording {
  /** The sensors, which are the columns of `runs`. */
  names: string[];
  /** What else is logged, such as temperature. */
  conditions: string[];
  /** The runs of each record, with the conditions before the sensors. Only the conditions may have missing values. */
  records: Run[][];
  /** Samples per second; 1 if the records do not say, so that frequencies are in cycles per sample. */
  sampleRate: number;
  unit: "Hz" | "cycles per sample";
  rows: number;
  /** The rows of each record, with the bad ones. */
  lengths: number[];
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

/** The first `inputs` channels of the records are conditions. */
export function vibrationData(records: readonly SignalRecord[], inputs = 0): VibrationData {
  const names = records[0].names.slice(inputs);
  const source = listed(
    records.map((record) => record.source),
    3,
  );
  const byRecord = records.map((record) =>
    unbrokenRuns({ ...record, columns: record.columns.slice(inputs) }).map(({ run, firstRow }) => {
      const from = firstRow - record.firstRow;
      return record.columns.map((column) => column.subarray(from, from + run[0].length));
    }),
  );
  const runs = byRecord.flat().map((run) => run.slice(inputs));
  const rows = rowsIn(runs);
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
    conditions: records[0].names.slice(0, inputs),
    records: byRecord,
    lengths: records.map((record) => record.rows),
    runs,
    rows,
    offset: levels.map(({ offset }) => offset),
    scale: levels.map(({ scale }) => scale),
    sampleRate: records.find((record) => record.sampleRate)?.sampleRate ?? 1,
    unit: sampleTime ? "Hz" : "cycles per sample",
  };
}

/** One excluded frequency stands for this share on either side, which covers a machine's usual change of speed. */
const EXCLUDED_SHARE = 0.02;

/** The settings with their frequencies in cycles per sample. */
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
    exclude: settings.exclude?.map((item) => {
      const [low, high] = typeof item === "number" ? [item * (1 - EXCLUDED_SHARE), item * (1 + EXCLUDED_SHARE)] : item;
      return [low / sampleRate, high / sampleRate];
    }),
    band: band && [band[0] / sampleRate, Math.min(0.5, band[1] / sampleRate)],
  };
}

/** Radians per analysed sample as a frequency in the data's unit. */
export function frequencyOf(omega: number, { conditioning }: FoundModes, { sampleRate }: VibrationData): number {
  return (omega * sampleRate) / (2 * Math.PI * conditioning.decimation);
}

/** "4.018 Hz", from radians per raw sample. */
export function frequencyText(omega: number, { sampleRate, unit }: VibrationData): string {
  return `${brief((omega * sampleRate) / (2 * Math.PI))} ${unit}`;
}

/** Wandering modes reach this many of their standard deviations. */
const WANDER_REACH = 2;

export function modeSearchWarnings(
  { bands, spectrum, wander }: AllModes,
  rules: ModeSearchOptions,
  data: VibrationData,
): string[] {
  const { sampleRate, unit } = data;
  const cycles = (poles: (found: FoundModes) => readonly Pole[]): number[] =>
    bands.flatMap((found) => poles(found).map(({ omega }) => frequencyOf(omega, found, data) / sampleRate));
  const list = (frequencies: readonly number[]): string =>
    `${listed(frequencies.map((f) => brief(f * sampleRate)))} ${unit}`;
  const [modes, tones] = [cycles((found) => found.modes.map(({ pole }) => pole)), cycles((found) => found.tones)];
  const peaks = unexplainedPeaks(spectrum, [...modes, ...tones], WANDER_REACH * (wander?.sd ?? 0)).filter(
    (peak) => isWithin(peak, [rules.band ?? [0, 0.5]]) && !isWithin(peak, rules.exclude),
  );
  const beyond = rules.exclude?.flatMap(([low]) => (low > 0.5 ? low : [])) ?? [];
  return [
    unit !== "Hz" && "The sample rate is not known, so frequencies are in cycles per sample. Give --sample-rate.",
    beyond.length > 0 && `--exclude has no effect above ${list([0.5])}, which is half the sample rate.`,
    tones.length > 0 &&
      `Steady tones at ${list(tones)} were left out. ` +
        "They come from a machine or the mains, unless the record is too short to show their damping.",
    peaks.length > 0 &&
      `The spectrum has strong peaks at ${list(peaks)} for which no mode was found. ` +
        "Record for longer or look closer with --band; if they are a machine's, use --exclude.",
  ].filter((warning) => warning !== false);
}
