/** A run's charts against time. */
import { brief } from "../../core/text.js";
import { figure, folded, grouped, type LegendEntry, section, tally } from "../blocks.js";
import type { Flag, Grid, Span, Timeline } from "../chart.js";
import { type Content, dataElement, type Html, html } from "../html.js";
import { pack } from "../packed.js";
import type { Envelope } from "./envelope.js";
import type { Findings } from "./findings.js";
import { EXPLAINED, LANES } from "./trace.js";

/** Charts of one kind that are in view before the rest are folded away. */
const IN_VIEW = 8;
/** A statistic that reaches this many thresholds gets a logarithmic axis. */
const LOG_FROM = 8;

function gridOf(envelope: Envelope, { setting }: Findings): Grid {
  const [samples, times] = [envelope.bounds("sample"), envelope.bounds("time")];
  const places = (end: "low" | "high"): Float64Array =>
    samples[end].map((sample, i) => setting.place({ sample, time: times[end][i] }));
  return { first: pack(places("low"), 64), last: pack(places("high"), 64) };
}

export function spanOf(envelope: Envelope, lane: number, factor = 1): Span {
  const { low, high } = envelope.lane(lane);
  const [least, most] = [low, high].map((values) => values.map((value) => factor * value));
  return { low: pack(least), high: envelope.stride > 1 ? pack(most) : undefined };
}

/** The data that the charts share, and the controls that zoom them. */
export function timelineControls(findings: Findings): Html {
  const { trace, setting } = findings;
  const counts = (lane: number): Float64Array =>
    trace.decisions.lane(lane).high.map((total, i, totals) => total - (totals[i - 1] ?? 0));
  const rows = counts(LANES.rows);
  const share = (flag: Flag): Timeline["shares"][Flag] => pack(counts(LANES[flag]).map((count, i) => count / rows[i]));
  const timeline: Timeline = {
    kind: setting.kind,
    extent: [setting.place(trace.first), setting.place(trace.last)],
    grids: {
      decisions: gridOf(trace.decisions, findings),
      estimates: gridOf(trace.estimates, findings),
      signals: gridOf(trace.signals, findings),
    },
    shares: { alarm: share("alarm"), outOfRange: share("outOfRange"), badData: share("badData") },
    faults: findings.clear.map(({ from, to }) => [setting.place(from), setting.place(to)]),
  };
  return zoomControls(timeline);
}

/** `more` stays in view with the buttons. */
export function zoomControls(timeline: Timeline, more?: Html): Html {
  return html`<nav class="zoom" aria-label="Zoom"><output></output><span>Drag across any chart to zoom them all</span>
    <button data-zoom="earlier" aria-label="Earlier">←</button><button data-zoom="later" aria-label="Later">→</button>
    <button data-zoom="out" aria-label="Zoom out">−</button><button data-zoom="in" aria-label="Zoom in">+</button>
    <button data-zoom="all">All</button>${more}</nav>${dataElement("timeline", timeline)}`;
}

export function thinning({ stride }: Envelope, what: string): string {
  return stride > 1 ? ` Each step spans the least and greatest of ${grouped(stride)} ${what}s.` : "";
}

function ribbon({ trace }: Findings): Content {
  const all = [
    { flag: "alarm", label: "alarm", ink: "red", meaning: "in alarm" },
    { flag: "outOfRange", label: "range", ink: "orange", meaning: "outside the healthy range" },
    { flag: "badData", label: "data", ink: "grey", meaning: "bad data or a gap" },
  ] as const;
  const shown = all.filter(({ flag }) => trace.count(flag) > 0);
  if (shown.every(({ flag }) => flag === "alarm")) return undefined;
  const legend = shown.map(({ meaning, ink }): LegendEntry => ({ label: meaning, ink, shape: "dot" }));
  const lanes = shown.map(({ flag, label }) => ({ flag, label }));
  return figure({ title: "Status", legend, size: "ribbon" }, { kind: "ribbon", lanes });
}

/** The statistic against its threshold, and a ribbon of the flags if there is more to flag than alarms. */
export function statisticCharts(findings: Findings): Content {
  const { decisions, stepper, log } = findings.trace;
  if (log.decisions === 0) return ribbon(findings);
  const { threshold, block } = stepper;
  const isLog = threshold > 0 && decisions.lane(LANES.statistic).high.some((value) => value > LOG_FROM * threshold);
  const scale = `${isLog ? ", on a logarithmic scale" : ""}${block > 1 ? `, once per block of ${tally(block, "sample")}` : ""}`;
  const legend: LegendEntry[] = [
    { label: "statistic", ink: "blue" },
    { label: `threshold, ${brief(threshold)}`, ink: "red", shape: "dashed" },
    { label: "alarm", ink: "red", shape: "area" },
  ];
  const note = `How far the plant is from healthy${scale}.${thinning(decisions, "decision")}`;
  const level = { value: threshold, ink: "red" } as const;
  return [
    figure(
      { title: "Test statistic", note, legend, size: "large" },
      { kind: "strip", grid: "decisions", values: spanOf(decisions, LANES.statistic), level, log: isLog },
    ),
    ribbon(findings),
  ];
}

/** Charts by name, the suspects' first. */
function bySuspicion(names: readonly string[], { suspects, clear }: Findings, chartOf: (i: number) => Html): Content {
  const votes = (i: number): number => suspects.find(({ name }) => name === names[i])?.votes ?? 0;
  const order = names.map((_, i) => i);
  const charts = (clear.length > 0 ? order.sort((a, b) => votes(b) - votes(a)) : order).map(chartOf);
  if (charts.length <= 1.5 * IN_VIEW) return charts;
  return [charts.slice(0, IN_VIEW), folded(`${charts.length - IN_VIEW} more`, charts.slice(IN_VIEW))];
}

export function estimateSection(findings: Findings): Content {
  const { trace, setting } = findings;
  const { estimates, faults, stepper } = trace;
  if (faults.every(({ known }) => known === 0)) return undefined;
  const chartOf = (i: number): Html => {
    const { name, estimate, sd, known } = faults[i];
    const { factor } = setting.unitOf(name);
    const [bottom, top] = [estimates.lane(3 * i + 1).low, estimates.lane(3 * i + 2).high];
    const band = { low: pack(bottom.map((value) => factor * value)), high: pack(top.map((value) => factor * value)) };
    const note = known > 0 ? `latest ${setting.sizeText(name, estimate, sd)}` : "never known";
    return figure(
      { title: setting.labelOf(name), note, size: faults.length > 2 ? "small" : "medium" },
      {
        kind: "strip",
        grid: "estimates",
        values: spanOf(estimates, 3 * i, factor),
        band,
        level: { value: 0, ink: "grey" },
      },
    );
  };
  const delay = stepper.file.estimator?.delay ?? 0;
  const lag = delay > 0 ? ` Each is of the fault ${tally(delay, "sample")} earlier.` : "";
  return section(
    "Size of the fault",
    `Estimates with their 95% bands; ± is one standard deviation. Zero is healthy.${lag}${thinning(estimates, "estimate")}`,
    bySuspicion(stepper.faults, findings, chartOf),
  );
}

const CHANGES = {
  sudden: "A sudden change that passed",
  lasting: "A lasting change",
  failed: "Dead or frozen",
} as const;

/** The leading suspects against what the other channels imply for them. */
export function expectedSection({ trace, suspects, clear, setting }: Findings): Content {
  const { stepper, signals, expected } = trace;
  const { outputs, inputs } = stepper.file;
  if (!stepper.lasting || clear.length === 0) return undefined;
  const relations =
    stepper.file.detector?.gains.kind === "combined" ? stepper.file.detector.gains.lasting?.relations : undefined;
  // An actuator has no expected value: its fault shows in the outputs that lean on it.
  const shownBy = (name: string): string[] =>
    outputs.filter(
      (output, j) =>
        output === name || (inputs.includes(name) && relations?.[j].sources.includes(inputs.indexOf(name))),
    );
  const names = [...new Set(suspects.flatMap(({ name }) => shownBy(name)))].slice(0, EXPLAINED);
  const legend: LegendEntry[] = [
    { label: "measured", ink: "teal" },
    { label: "expected", ink: "green", shape: "dashed" },
    { label: "healthy band", ink: "green", shape: "area" },
  ];
  const chartOf = (name: string): Html => {
    const j = outputs.indexOf(name);
    const [low, high] = [expected.lane(2 * j).low, expected.lane(2 * j + 1).high];
    const { change, from } = suspects.find((suspect) => suspect.name === name)?.episode ?? {};
    const note = change && from && `${CHANGES[change]}, from ${setting.when(from)}`;
    return figure(
      { title: name, note, legend, size: "medium" },
      {
        kind: "strip",
        grid: "signals",
        values: spanOf(signals, inputs.length + j),
        band: { low: pack(low), high: pack(high) },
        reference: pack(low.map((bottom, i) => (bottom + high[i]) / 2)),
      },
    );
  };
  const lead =
    "What the other channels imply for each leading suspect. Single healthy readings stay in the band; " +
    `a smaller gap that lasts raises an alarm too.${thinning(signals, "sample")}`;
  return names.length > 0 && section("Measured against expected", lead, names.map(chartOf));
}

export function signalSection(findings: Findings, heading: string): Html {
  const { signals, stepper } = findings.trace;
  const chartOf = (i: number): Html => {
    const name = stepper.channels[i];
    const notes = [findings.setting.record.units?.[i], i < stepper.file.inputs.length && "input"];
    return figure(
      { title: name, note: notes.filter(Boolean).join(" · "), size: "small" },
      { kind: "strip", grid: "signals", values: spanOf(signals, i) },
    );
  };
  const sorted = findings.clear.length > 0 && findings.suspects.some(({ name }) => stepper.channels.includes(name));
  const lead = `The channels as they were logged${sorted ? ", suspects first" : ""}.${thinning(signals, "sample")}`;
  return section(heading, lead, bySuspicion(stepper.channels, findings, chartOf));
}
