import { foldedFacts } from "../core/facts.js";

/** The page for a new monitor. */
import { listed, percent } from "../core/text.js";
import { designedRate } from "../monitor/chance.js";
import type { MonitorFile } from "../monitor/file.js";
import { Stepper } from "../monitor/stepper.js";
import type { SignalRecord } from "../records/record.js";
import { pickChannels } from "../records/select.js";
import { cautions, factList, folded, quote, section, shareText, type Tile, tally, tiles } from "./blocks.js";
import { documentOf, type Verdict } from "./document.js";
import { type Content, html } from "./html.js";
import { signalSection, statisticCharts, timelineControls } from "./run/charts.js";
import { type Findings, findingsOf } from "./run/findings.js";
import { frequencySection } from "./run/frequencies.js";
import { RunTrace } from "./run/trace.js";
import { durationText } from "./time.js";
import { watchedSections } from "./vibration.js";

function verdictOf(file: MonitorFile, healthy: Findings | undefined): Verdict {
  const { detector, estimator, outputs, summary } = file;
  const duties = [
    detector &&
      `watch ${tally(outputs.length, "output")} at a designed false-alarm rate of ${percent(designedRate(file))}`,
    estimator && `estimate the fault in ${listed(estimator.faults.map(quote), 3)}`,
  ];
  const purpose = duties.filter(Boolean).join(" and to ");
  const log = healthy?.trace.log;
  const doubts = [
    log &&
      healthy.chance.isExceededBy(log.above) &&
      `it alarms on ${shareText(log.above, log.decisions)} of its own healthy data`,
    healthy &&
      healthy.clear.length > 0 &&
      `its healthy data hold ${tally(healthy.clear.length, "alarm")} too long or high for chance`,
    summary.warnings.length > 0 && `${tally(summary.warnings.length, "warning")} should be read before it is relied on`,
  ].filter(Boolean);
  return doubts.length === 0
    ? { tone: "good", label: "Ready", sentence: `The monitor is ready to ${purpose}.` }
    : {
        tone: "caution",
        label: "Check first",
        sentence: `The monitor is set to ${purpose}, but ${doubts.join(", and ")}.`,
      };
}

function tilesOf(file: MonitorFile): Tile[] {
  const { inputs, outputs, detector, estimator, sampleTime, summary } = file;
  const looked = detector && detector.block > 1 ? detector.block : summary.figures.window;
  return [
    {
      label: "Channels",
      value: String(inputs.length + outputs.length),
      note: `${tally(inputs.length, "input")}, ${tally(outputs.length, "output")}`,
    },
    detector && { label: "False alarms", value: percent(designedRate(file)), note: "of healthy decisions, by design" },
    typeof looked === "number" && {
      label: "Each decision looks at",
      value: tally(looked, "sample"),
      note: sampleTime === undefined ? "" : durationText(looked * sampleTime),
    },
    estimator && {
      label: "Faults estimated",
      value: String(estimator.faults.length),
      note: estimator.delay > 0 ? `${tally(estimator.delay, "sample")} behind` : "with no delay",
    },
  ].filter((tile) => typeof tile === "object");
}

/** The summary's facts that are promises. One without a label continues the one before. */
const PROMISE =
  /^(Result|Threshold|Checked|Unchecked|Detects|Cannot|Reference|Error bar|Constant fault|Decoupled|Alarm|Block|Condition|mode\d)/;

function factSections(file: MonitorFile): Content {
  const { facts } = file.summary;
  const isPromise = (i: number): boolean =>
    PROMISE.test(facts.slice(0, i + 1).findLast(({ label }) => label)?.label ?? "");
  const folds = foldedFacts(facts);
  const shown = (wanted: boolean): Content => {
    const some = facts.filter((_, i) => isPromise(i) === wanted);
    const hidden = folds.filter((fold) => some.includes(fold.facts[0]));
    const list = factList(some.filter((fact) => !hidden.some((fold) => fold.facts.includes(fact))));
    return some.length > 0 && [list, hidden.map((fold) => folded(fold.title, factList([...fold.facts])))];
  };
  const promises = shown(true);
  const condition =
    file.training || file.detector?.gains.kind === "subspace"
      ? "These hold while the plant runs as it did in the healthy data."
      : "These come from theory, and hold as far as the model and its noise describe the plant.";
  return [promises && section("What it promises", condition, promises), section("What was designed", "", shown(false))];
}

/** Runs the detector alone over the healthy records, laid end to end. */
async function replayed(file: MonitorFile, records: readonly SignalRecord[]): Promise<Findings> {
  const trace = new RunTrace(await Stepper.create({ ...file, estimator: undefined }));
  const picked = records.map((record) => pickChannels(record, trace.stepper.channels));
  for (const record of picked) trace.replay(record);
  const [first] = picked;
  return findingsOf(trace, {
    ...first,
    time: picked.every(({ time }) => time?.kind === first.time?.kind) ? first.time : undefined,
  });
}

function healthySections(healthy: Findings, records: number): Content {
  const { alarms, decisions } = healthy.trace.log;
  const joined = records > 1 ? ` The ${records} records are laid end to end.` : "";
  const lead =
    `${shareText(alarms, decisions)} of ${tally(decisions, "decision")} are in alarm. The model was fitted to these very ` +
    `samples, so new data may run higher. A long or high stretch here suggests that the record was not all healthy.${joined}`;
  return html`<div class="timed">${timelineControls(healthy)}
    ${decisions > 0 && section("The monitor on its healthy data", lead, statisticCharts(healthy))}
    ${frequencySection(healthy)}${signalSection(healthy, "Healthy signals")}</div>`;
}

/** `records` are those that it was designed from, if any. `subject` names the files. */
export async function designPage(
  file: MonitorFile,
  records: readonly SignalRecord[],
  subject?: string,
): Promise<string> {
  const healthy = records.length > 0 ? await replayed(file, records) : undefined;
  const warnings = [...file.summary.warnings, ...records.flatMap((record) => record.warnings)];
  return documentOf({
    kind: "Design report",
    subject,
    verdict: verdictOf(file, healthy),
    body: [
      tiles(tilesOf(file)),
      warnings.length > 0 && section("Warnings", "", cautions(warnings)),
      factSections(file),
      watchedSections(file, records),
      healthy && healthySections(healthy, records.length),
    ],
  });
}
