import { percent } from "../../core/text.js";
import { isMostlyUndecided } from "../../monitor/standing.js";
import { cautions, factList, folded, grouped, section, shareText, type Tile, tally, tiles } from "../blocks.js";
import { documentOf } from "../document.js";
import { type Content, html } from "../html.js";
import { durationText } from "../time.js";
import { estimateSection, expectedSection, signalSection, statisticCharts, timelineControls } from "./charts.js";
import { type Findings, findingsOf } from "./findings.js";
import { frequencySection, noteSection } from "./frequencies.js";
import type { RecordFacts } from "./setting.js";
import { episodeSection, suspectSection } from "./tables.js";
import type { RunTrace } from "./trace.js";
import { runVerdict } from "./verdict.js";

/** More estimates than this come after the tables, which they would push out of sight. */
const FEW_FAULTS = 2;

function tilesOf({ trace, setting, chance, clear }: Findings): Tile[] {
  const { log, samples, stepper } = trace;
  const [rows, outside, bad] = [trace.count("rows"), trace.count("outOfRange"), trace.count("badData")];
  const seconds = setting.place(trace.last) - setting.place(trace.first) + (setting.step || 0);
  const covered =
    setting.kind === "sample" || samples === 0
      ? { value: grouped(samples), note: samples === 1 ? "sample" : "samples" }
      : { value: durationText(seconds), note: tally(samples, "sample") };
  const alarms = [
    {
      label: "In alarm",
      value: shareText(log.alarms, log.decisions),
      note: `healthy: about ${percent(chance.rate)}`,
    },
    { label: "Episodes", value: grouped(log.episodes), note: `${clear.length || "none"} beyond chance` },
  ];
  const range = { label: "Outside healthy range", value: shareText(outside, rows), note: tally(outside, "row") };
  return [
    { label: "Record", ...covered },
    ...(log.decisions > 0 ? alarms : []),
    ...(stepper.file.range || outside > 0 ? [range] : []),
    { label: "Bad data", value: shareText(bad, rows), note: tally(bad, stepper.block > 1 ? "block" : "row") },
  ];
}

function doubtSection({ trace, setting }: Findings): Content {
  const doubts = [
    ...trace.notices.sentences(),
    trace.count("outOfRange") > 0 &&
      "Outside the range of the healthy data, a fault and a new operating point can look alike, and estimates are less sure. " +
        `If the plant was healthy there, add that stretch with faultcone design${trace.stepper.file.training ? " --add-to" : ""}.`,
    trace.count("badData") > 0 &&
      (trace.stepper.bridgesGaps
        ? "Missing values were bridged, and after a gap the monitor starts again. A small fault there can pass unseen."
        : "After a bad sample or a gap the monitor starts its window again, and a fault can pass unseen until that has filled."),
    setting.disordered &&
      "The record's time runs backwards in places, so the charts are drawn against the sample number.",
    ...setting.record.warnings,
    ...trace.stepper.file.summary.warnings.map((warning) => `From the design: ${warning}`),
  ].filter((doubt) => doubt !== false);
  return doubts.length > 0 && section("To bear in mind", "", cautions(doubts));
}

/** The page for a run that has ended. `subject` names the files. */
export function runPage(trace: RunTrace, record: RecordFacts, subject?: string): string {
  const findings = findingsOf(trace, record);
  const statistic = statisticCharts(findings);
  const [estimates, tables] = [
    [expectedSection(findings), estimateSection(findings)],
    [episodeSection(findings), suspectSection(findings), noteSection(findings)],
  ];
  const charts = html`<div class="timed">${timelineControls(findings)}${statistic && html`<section>${statistic}</section>`}
    ${trace.faults.length > FEW_FAULTS ? [tables, estimates] : [estimates, tables]}
    ${trace.stepper.file.inputs.length > 0 && frequencySection(findings)}${doubtSection(findings)}${signalSection(findings, "Signals")}</div>`;
  const undecided = trace.undecided.describe(trace.samples);
  const isMuch = isMostlyUndecided(trace.log.decisions, trace.samples, trace.stepper.block);
  const monitor = folded("How the monitor was designed", factList(trace.stepper.file.summary.facts));
  return documentOf({
    kind: "Run report",
    subject,
    verdict: runVerdict(findings),
    body: [
      tiles(tilesOf(findings)),
      undecided && isMuch && html`<section>${cautions([undecided])}</section>`,
      trace.samples > 0 && charts,
      html`<section>${undecided && !isMuch && html`<p class="lead">${undecided}</p>`}${monitor}</section>`,
    ],
  });
}
