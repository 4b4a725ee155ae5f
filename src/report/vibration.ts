/** The figures of a structure's modes that the pages of `modes` and `design` share. */
import { brief } from "../core/text.js";
import { bandsOf, type SubspaceGains } from "../methods/subspace/gains.js";
import { vibrationData } from "../methods/subspace/recording.js";
import { inUnits, mac } from "../modal/mode.js";
import { type SingularSpectra, singularSpectra } from "../modal/singular-spectra.js";
import type { MonitorFile } from "../monitor/file.js";
import type { SignalRecord } from "../records/record.js";
import { pickChannels } from "../records/select.js";
import { figure, rounded, section, table } from "./blocks.js";
import type { Ink } from "./chart.js";
import { type Content, type Html, html } from "./html.js";

/** Shapes with a modal assurance criterion above this look the same to the sensors. */
export const ALIKE = 0.9;
/** The chart reaches this many decibels below the highest peak, since a noise-free record has no floor. */
const DEPTH = 120;
/** A wider ratio of the highest mode to the lowest gets a logarithmic axis. */
const WIDE = 20;

const CURVES: readonly { label: string; ink: Ink }[] = [
  { label: "first singular value", ink: "blue" },
  { label: "second", ink: "orange" },
  { label: "third", ink: "green" },
];

export interface NamedMode {
  name: string;
  frequency: number;
}

/** A vibration monitor's gains, and its modes in the record's unit. */
export function watchedModes({
  detector,
  sampleTime,
}: MonitorFile): { gains: SubspaceGains; modes: NamedMode[]; unit: string } | undefined {
  const gains = detector?.gains;
  if (gains?.kind !== "subspace") return undefined;
  const period = 2 * Math.PI * gains.decimation * (sampleTime ?? 1);
  const modes = gains.modes.map(({ name, omega }) => ({ name, frequency: omega / period }));
  return { gains, modes, unit: sampleTime ? "Hz" : "cycles per sample" };
}

export function spectraSection(
  { frequency, values }: SingularSpectra,
  modes: readonly NamedMode[],
  unit: string,
  marked: string,
): Html {
  const floor = Math.max(...values[0]) * 10 ** (-DEPTH / 10);
  const lines = values.map((curve, n) => ({
    ...CURVES[n],
    x: frequency.map(rounded),
    y: curve.map((density) => rounded(10 * Math.log10(Math.max(floor, density)))),
  }));
  const log = modes.length > 0 && modes[modes.length - 1].frequency > WIDE * modes[0].frequency;
  const marks = modes.map((mode) => ({ x: mode.frequency, label: brief(mode.frequency, 3) }));
  return section(
    "Spectra",
    `Dashed lines are ${marked}. A peak without one is a tone, or a mode that is missed; a peak in the second curve may be a second mode.`,
    figure(
      { title: "Singular values of the spectral matrix", legend: CURVES.slice(0, lines.length), size: "large" },
      { kind: "plot", x: { label: `Frequency, ${unit}`, log }, y: { label: "Spectral density, dB" }, lines, marks },
    ),
  );
}

export function macSection(matrix: readonly number[][], modes: readonly NamedMode[], unit: string): Html {
  const cell = (value: number): Content => (value > ALIKE ? html`<b>${value.toFixed(2)}</b>` : value.toFixed(2));
  const rows = modes.map(({ name, frequency }, i) => [
    html`<b>${name}</b> <small>${brief(frequency)} ${unit}</small>`,
    ...matrix[i].map(cell),
  ]);
  return section(
    "Modal assurance criterion",
    "1 means that the sensors see two shapes as the same, so that only frequency tells those modes apart.",
    table(["Mode", ...modes.map(({ name }) => `>${name}`)], rows),
  );
}

/** For a vibration monitor, its modes on the spectra of its healthy records, and their MAC. */
export function watchedSections(file: MonitorFile, records: readonly SignalRecord[]): Content {
  const watched = watchedModes(file);
  if (!watched) return undefined;
  const { gains, modes, unit } = watched;
  const sampleRate = 1 / (file.sampleTime ?? 1);
  const highest = sampleRate / 2 / Math.min(...bandsOf(gains).map(({ decimation }) => decimation));
  const data = records.length > 0 && vibrationData(records.map((record) => pickChannels(record, file.outputs)));
  const shapes = gains.modes.map((mode) => inUnits(mode, gains.scale));
  return [
    data && spectraSection(singularSpectra({ ...data, sampleRate }, highest), modes, unit, "the watched modes"),
    file.outputs.length > 1 &&
      macSection(
        shapes.map((a) => shapes.map((b) => mac(a, b))),
        modes,
        unit,
      ),
  ];
}
