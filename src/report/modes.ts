/** The page of a structure's modes. */
import { brief, percent } from "../core/text.js";
import type { Mode } from "../design/standalone/mode-description.js";
import { type ModalAnalysis, modelText, type StabilisationPole } from "../design/standalone/modes.js";
import {
  cautions,
  factList,
  figure,
  folded,
  type LegendEntry,
  rounded,
  section,
  table,
  tally,
  toPrecisionOf,
} from "./blocks.js";
import type { Ink, Plot } from "./chart.js";
import { documentOf, type Verdict } from "./document.js";
import { type Content, type Html, html } from "./html.js";
import { BAND } from "./run/trace.js";
import { ALIKE, macSection, spectraSection } from "./vibration.js";

function verdictOf({ modes, unit }: ModalAnalysis, warnings: number): Verdict {
  if (modes.length === 0) {
    return {
      tone: "caution",
      label: "No modes",
      sentence: "No mode of vibration stands out from the noise in this record.",
    };
  }
  const span = (values: number[], text: (value: number) => string): string =>
    [...new Set([Math.min(...values), Math.max(...values)].map(text))].join(" to ");
  const frequencies = span(
    modes.map(({ frequency }) => frequency),
    (value) => brief(value, 3),
  );
  const damping = span(
    modes.map((mode) => mode.damping),
    (value) => percent(value, 2),
  );
  const doubt =
    warnings > 0
      ? `; read the ${warnings === 1 ? "warning" : `${warnings} warnings`} below before relying on them`
      : "";
  return {
    tone: warnings > 0 ? "caution" : "neutral",
    label: tally(modes.length, "mode"),
    sentence: `The record shows ${tally(modes.length, "mode")} of vibration, at ${frequencies} ${unit}, with ${damping} damping${doubt}.`,
  };
}

function diagram({ stabilisation, spectrum, modes, unit }: ModalAnalysis): Html {
  const group = (label: string, ink: Ink, radius: number, belongs: (pole: StabilisationPole) => boolean) => {
    const poles = stabilisation.filter(belongs);
    return {
      label,
      ink,
      radius,
      x: poles.map(({ frequency }) => rounded(frequency)),
      y: poles.map(({ order }) => order),
    };
  };
  const groups = [
    group("unstable pole", "grey", 1.3, ({ mode, stable }) => !mode && !stable),
    group("stable pole", "orange", 2, ({ mode, stable }) => !mode && stable),
    group("pole of a mode", "green", 2.6, ({ mode }) => mode !== undefined),
  ];
  const decibels = spectrum.density.map((density) => rounded(10 * Math.log10(density)));
  const highest = stabilisation.reduce((most, { order }) => Math.max(most, order), 2);
  const plot: Plot = {
    kind: "plot",
    x: { label: `Frequency, ${unit}` },
    y: { label: "Spectral density, dB" },
    lines: [{ label: "spectrum", ink: "blue", x: spectrum.frequency.map(rounded), y: decibels }],
    scatter: { axis: { label: "Model order", range: [0, 1.04 * highest] }, groups },
    marks: modes.map(({ frequency }, i) => ({ x: frequency, label: String(i + 1) })),
  };
  const dots = groups.toReversed().map(({ label, ink }): LegendEntry => ({ label, ink, shape: "dot" }));
  const legend: LegendEntry[] = [{ label: "mean spectrum of the channels", ink: "blue" }, ...dots];
  return figure(
    { title: "Poles over the spectrum", note: "Drag to zoom; double-click to go back.", legend, size: "huge" },
    plot,
  );
}

function measured(value: number, sd: number): Html {
  const [centre, spread] = toPrecisionOf(value, sd);
  return html`${centre} <small>± ${spread}</small>`;
}

function modeTable({ modes, mac, unit }: ModalAnalysis): Html {
  const rows = modes.map((mode, i): Content[] => [
    html`<b>${mode.name}</b>`,
    measured(mode.frequency, mode.frequencySd),
    measured(100 * mode.damping, 100 * mode.dampingSd),
    modes.flatMap(({ name }, j) => (j !== i && mode.shape.length > 1 && mac[i][j] > ALIKE ? name : [])).join(", "),
  ]);
  return table(["Mode", `>Frequency, ${unit}`, ">Damping, %", "Shape looks like"], rows);
}

function shapeFigure({ name, frequency, shape, shapeSd }: Mode, { channels, unit }: ModalAnalysis): Html {
  const error = shapeSd.map((sd) => rounded(BAND * sd));
  return figure(
    { title: name, note: `${brief(frequency)} ${unit}`, size: "medium" },
    {
      kind: "plot",
      x: { label: "", names: channels },
      y: { label: "", range: [-1.2, 1.2] },
      lines: [{ label: name, ink: "blue", x: channels.map((_, c) => c), y: shape.map(rounded), error, dotted: true }],
    },
  );
}

function shapeSection(analysis: ModalAnalysis): Html {
  const { modes, channels } = analysis;
  const entry = ({ shape, phase }: Mode, c: number): Html =>
    html`${shape[c].toFixed(3)} <small>∠${Math.round(phase[c])}°</small>`;
  const rows = channels.map((channel, c) => [channel, ...modes.map((mode) => entry(mode, c))]);
  return section(
    "Mode shapes",
    "How far each sensor moves, with the largest as 1, and 95% error bars. Sensors are in the order of the record.",
    html`<div class="grid">${modes.map((mode) => shapeFigure(mode, analysis))}</div>`,
    folded("Amplitudes and phases", table(["Channel", ...modes.map(({ name }) => `>${name}`)], rows)),
  );
}

export function modesPage(analysis: ModalAnalysis, subject?: string): string {
  const { modes, channels, warnings, unit } = analysis;
  const lead =
    "Models of rising order are fitted to the record. A real mode stays put as a column of poles; noise scatters.";
  const method = [
    { label: "Channels", text: channels.join(", ") },
    { label: "Model", text: modelText(analysis) },
  ];
  return documentOf({
    kind: "Modes report",
    subject,
    verdict: verdictOf(analysis, warnings.length),
    body: [
      warnings.length > 0 && section("Warnings", "", cautions(warnings)),
      section("Stabilisation diagram", lead, diagram(analysis)),
      modes.length > 0 && section("Modes", "± is one standard deviation.", modeTable(analysis)),
      spectraSection(analysis.singularSpectra, modes, unit, "the modes"),
      modes.length > 0 && channels.length > 1 && [shapeSection(analysis), macSection(analysis.mac, modes, unit)],
      section("How they were found", "", factList(method)),
    ],
  });
}
