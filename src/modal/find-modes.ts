/** From a record to its modes: the choice of decimation and lags, and the passes over the data. */
import { InputError } from "../core/errors.js";
import { type Control, checkpoint } from "../core/progress.js";
import { rowsIn } from "../identify/excerpt.js";
import type { Run, Scaling } from "../identify/moments.js";
import { CovarianceStream, type Covariances, withLags } from "./covariance-stream.js";
import { type Conditioning, Decimator, PASSBAND, warmUp } from "./decimator.js";
import { type Pole, rescaled } from "./mode.js";
import { type Selection, type SelectionRules, selectModes } from "./select-modes.js";
import { averageSpectrum, peaksOf, type Spectrum } from "./spectrum.js";
import { noiseCorrelation, significantOrder, weightedHankel } from "./subspace.js";
import { isTone } from "./tones.js";

/** The unbroken stretches of a record, and their scaling. */
export interface Recording extends Scaling {
  source: string;
  runs: readonly Run[];
}

/** The lowest and the highest of some frequencies. */
export type Interval = readonly [number, number];

export function isWithin(frequency: number, intervals: readonly Interval[] = []): boolean {
  return intervals.some(([low, high]) => frequency >= low && frequency <= high);
}

/** Frequencies are in cycles per raw sample. */
export interface ModeSearchOptions extends Omit<SelectionRules, "band"> {
  band?: Interval;
  exclude?: readonly Interval[];
  decimation?: number;
  lags?: number;
  /** Raw samples in which the modes are to be found again, which limits the decimation. */
  block?: number;
}

export interface FoundModes extends Selection {
  conditioning: Conditioning;
  /** The frequencies that it stands for, in cycles per raw sample. */
  range: Interval;
  spectrum: Spectrum;
}

/** Rows of the Hankel matrix: what is aimed for, what slow modes may raise it to, and the limit. */
export const ROWS = { usual: 120, slow: 320, most: 640 };
const LEAST_LAGS = 4;
export const MOST_LAGS = 160;
/** Windows needed for each row, so that noise stays well below a canonical correlation of 1. */
const WINDOWS_PER_ROW = 12;
/** A segment spans at least this many times the lags, so that neighbours hardly overlap. */
const SEGMENT_SPAN = 4;
/** The fewest segments that give an error bar, and the most that a whole record is cut into. */
const SEGMENTS = { least: 16, most: 96 };
/** Automatic decimation leaves the highest mode below this share of the new sample rate. */
const HIGHEST_MODE = 0.3;
export const MOST_DECIMATION = 10_000;
/** Samples between turns given to the caller. */
const STRIDE = 65_536;

/** The fewest windows from which covariances with these lags, and their errors, can be estimated. */
export function windowsNeeded(channels: number, lags: number): number {
  return lags * Math.max(WINDOWS_PER_ROW * channels, SEGMENT_SPAN * SEGMENTS.least);
}

/** Raw samples that one unbroken stretch needs to give this many windows. */
export function samplesFor(windows: number, lags: number, decimation: number): number {
  return Math.ceil((windows + 2 * lags) * decimation + warmUp(decimation));
}

/** The fewest lags that hold a model of this order with as much room again for its kernel. */
export function lagsNeeded(channels: number, order: number): number {
  return Math.max(LEAST_LAGS, Math.ceil((2 * order) / channels) + 1);
}

/** How to cut `count` windows into at most `most` segments. */
export function segmentation(count: number, lags: number, most: number): { segments: number; length: number } {
  const segments = Math.max(1, Math.min(most, Math.floor(count / (SEGMENT_SPAN * lags))));
  return { segments, length: Math.max(1, Math.floor(count / segments)) };
}

/** The windows of past and future that the runs give. */
export function windowsIn(runs: readonly Run[], lags: number, decimation: number): number {
  const kept = (run: Run): number => Math.floor((run[0].length - Math.max(1, warmUp(decimation))) / decimation) + 1;
  return runs.reduce((sum, run) => sum + Math.max(0, kept(run) - 2 * lags + 1), 0);
}

function supports({ runs, scale }: Recording, lags: number, decimation: number): boolean {
  return windowsIn(runs, lags, decimation) >= windowsNeeded(scale.length, lags);
}

/** One pass over the record. */
export async function covariancesOf(
  { runs, offset, scale }: Recording,
  plan: { decimation: number; lags: number; segments?: number; centred?: boolean },
  control?: Control,
): Promise<Covariances> {
  const { decimation, lags } = plan;
  const count = windowsIn(runs, lags, decimation);
  const { segments, length } = segmentation(count, lags, plan.segments ?? SEGMENTS.most);
  const decimator = new Decimator({ offset, scale, decimation });
  const stream = new CovarianceStream(scale.length, lags, segments, length, plan.centred);
  const sample = new Float64Array(scale.length);
  const feed = (run: Run, from: number, to: number): void => {
    for (let k = from; k < to; k++) {
      for (let c = 0; c < sample.length; c++) sample[c] = run[c][k];
      if (decimator.push(sample)) stream.push(decimator.output);
    }
  };
  let done = 0;
  for (const run of runs) {
    for (let from = 0; from < run[0].length; from += STRIDE) {
      await checkpoint(control, "Summing covariances", Math.min(1, done / decimation / count));
      const to = Math.min(run[0].length, from + STRIDE);
      feed(run, from, to);
      done += to - from;
    }
    decimator.interrupt();
    stream.interrupt();
  }
  return stream.take();
}

function leastLags({ scale, source }: Recording, { lags, order = 0 }: ModeSearchOptions): number {
  const r = scale.length;
  const least = lags ?? lagsNeeded(r, order);
  if (least * r > ROWS.most) {
    throw new InputError(
      `${source}: ${r} channels and ${least} lags give a Hankel matrix of ${least * r} rows, and the limit is ` +
        `${ROWS.most}. Choose fewer channels with --outputs, or lower --order or --lags.`,
    );
  }
  if ((least - 2) * r < order) {
    throw new InputError(`An order of ${order} needs --lags of at least ${Math.ceil(order / r) + 2}, not ${least}.`);
  }
  return least;
}

/** Enough lags for many modes and for half a period of the slowest, as far as the record's length allows. */
function chooseLags(recording: Recording, rules: ModeSearchOptions, decimation: number, slowest: number): number {
  const r = recording.scale.length;
  const least = leastLags(recording, rules);
  if (!supports(recording, least, decimation)) {
    const have = rowsIn(recording.runs);
    const pieces = recording.runs.length > 1 ? ` in ${recording.runs.length} pieces` : "";
    throw new InputError(
      `${recording.source} has ${have} usable rows${pieces}, but finding modes needs at least ` +
        `${samplesFor(windowsNeeded(r, least), least, decimation)} in a row. ` +
        "Record for longer, or lower --order, --lags or --decimation.",
    );
  }
  if (rules.lags !== undefined) return least;
  const halfPeriod = Math.min(MOST_LAGS, ROWS.slow / r, 0.5 / (slowest * decimation));
  let lags = Math.ceil(
    Math.max(least, Math.min(ROWS.usual / r, MOST_LAGS / 2), Math.min(8, ROWS.slow / r), halfPeriod),
  );
  while (lags > least && !supports(recording, lags, decimation)) lags--;
  return lags;
}

/**
 * The covariances with all, a half or a quarter of their lags, whichever shows the most states. Noise grows with the
 * lags, while a well-damped mode has nothing more to show once it has died away.
 */
function chooseClearestLags(covariances: Covariances): Covariances {
  const statesIn = (candidate: Covariances): number => {
    const hankel = weightedHankel(candidate, "cva");
    return significantOrder(hankel, noiseCorrelation(hankel));
  };
  let [best, most] = [covariances, statesIn(covariances)];
  for (const lags of [covariances.lags >> 1, covariances.lags >> 2]) {
    if (lags < Math.max(2 * LEAST_LAGS, lagsNeeded(covariances.channels, most + 2))) break;
    const candidate = withLags(covariances, lags);
    const states = statesIn(candidate);
    if (states >> 1 > most >> 1) [best, most] = [candidate, states];
  }
  return best;
}

/** The frequencies of a band's modes, in cycles per raw sample. */
export function frequenciesOf({ modes, conditioning }: FoundModes): number[] {
  return modes.map(({ pole }) => pole.omega / (2 * Math.PI * conditioning.decimation));
}

/** The most decimation that keeps these frequencies, or else the whole band, and leaves enough samples. */
export function decimationFor(recording: Recording, rules: ModeSearchOptions, kept: readonly number[]): number {
  const wanted = Math.max(PASSBAND / (rules.band?.[1] ?? 0.5), kept.length > 0 ? HIGHEST_MODE / Math.max(...kept) : 1);
  let decimation = Math.max(1, Math.min(MOST_DECIMATION, Math.floor(wanted)));
  const lags = rules.lags ?? lagsNeeded(recording.scale.length, Math.max(rules.order ?? 0, 20));
  const fitsBlock = (): boolean =>
    samplesFor(windowsNeeded(recording.scale.length, lags), lags, decimation) <= (rules.block ?? Infinity);
  while (decimation > 1 && !(supports(recording, lags, decimation) && fitsBlock())) decimation--;
  return decimation;
}

/** The modes at one decimation, with lags that suit the `expected` frequencies. */
export async function searchBand(
  recording: Recording,
  rules: ModeSearchOptions,
  decimation: number,
  expected: readonly number[],
  spectrum: Spectrum,
  control?: Control,
): Promise<FoundModes> {
  const { runs, offset, scale } = recording;
  const [low, high] = rules.band ?? [0, 0.5];
  const range = [low, Math.min(high, decimation > 1 ? PASSBAND / decimation : 0.5)] as const;
  const lags = chooseLags(recording, rules, decimation, Math.min(1, ...expected));
  const covariances = await covariancesOf(recording, { decimation, lags }, control);
  const free = rules.lags === undefined && rules.order === undefined;
  const selection = await selectModes(
    free ? chooseClearestLags(covariances) : covariances,
    { ...rules, band: [range[0] * decimation, range[1] * decimation] },
    control,
  );
  const raw = (pole: Pole): Pole => rescaled(pole, 1 / decimation);
  const isWanted = (pole: Pole): boolean => !isWithin(raw(pole).omega / (2 * Math.PI), rules.exclude);
  const wanted = selection.modes.filter(({ pole }) => isWanted(pole));
  const modes = wanted.filter(({ pole }) => !isTone(raw(pole), runs, scale));
  const tones = [
    ...selection.tones.filter(isWanted),
    ...wanted.flatMap((mode) => (modes.includes(mode) ? [] : mode.pole)),
  ];
  tones.sort((a, b) => a.omega - b.omega);
  return { ...selection, modes, tones, range, spectrum, conditioning: { offset, scale, decimation } };
}

/**
 * Finds the modes that one model holds. A record that is sampled far faster than it vibrates is decimated, so that the
 * lags span more time. The spectrum proposes by how much; a first search at the full rate makes sure that no mode is
 * cut off.
 */
export async function findModes(
  recording: Recording,
  rules: ModeSearchOptions,
  control?: Control,
): Promise<FoundModes> {
  chooseLags(recording, rules, rules.decimation ?? 1, 1);
  await checkpoint(control, "Averaging the spectrum");
  const spectrum = averageSpectrum(recording.runs, recording);
  const peaks = peaksOf(spectrum).filter((peak) => isWithin(peak, [rules.band ?? [0, 0.5]]));
  const search = (decimation: number, expected: readonly number[]): Promise<FoundModes> =>
    searchBand(recording, rules, decimation, expected, spectrum, control);

  if (rules.decimation !== undefined) return search(rules.decimation, peaks);
  const safe = decimationFor(recording, rules, []);
  if (peaks.length > 0 && decimationFor(recording, rules, peaks) === safe) return search(safe, peaks);
  const first = await search(safe, []);
  const found = [...peaks, ...frequenciesOf(first)];
  return found.length === 0 ? first : search(decimationFor(recording, rules, found), found);
}
