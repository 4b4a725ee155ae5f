import { brief, counted, percent } from "../../core/text.js";
import { identifyModes, type ModalAnalysis, modelText } from "../../design/standalone/modes.js";
import { checkOutputs } from "../../node/atomic.js";
import { readRecord } from "../../node/index.js";
import type { SignalRecord } from "../../records/record.js";
import { splitRecordFlags } from "../record-flags.js";
import { checkReport, subjectOf, writeReport } from "../report.js";
import { print, printJson, table, terminalProgress, warn } from "../terminal.js";

/** A smaller phase, in degrees, is not worth showing. */
const NOTABLE_PHASE = 20;

function modeTable({ modes, unit }: ModalAnalysis): string {
  return table([
    ["mode", `frequency (${unit})`, "sd", "damping", "sd"],
    ...modes.map((mode) => [
      mode.name,
      brief(mode.frequency, 5),
      brief(mode.frequencySd, 2),
      percent(mode.damping),
      percent(mode.dampingSd, 2),
    ]),
  ]);
}

function shapeTable({ modes, channels }: ModalAnalysis): string {
  const entry = (amplitude: number, phase: number): string => {
    const notable = Math.abs(phase) > NOTABLE_PHASE && Math.abs(amplitude) >= 0.1;
    return amplitude.toFixed(3).padStart(6) + (notable ? ` ∠${Math.round(phase)}°` : "");
  };
  return table([
    ["shape", ...modes.map(({ name }) => ` ${name}`)],
    ...channels.map((channel, c) => [channel, ...modes.map(({ shape, phase }) => entry(shape[c], phase[c]))]),
  ]);
}

function printModes(analysis: ModalAnalysis): void {
  const { modes: found } = analysis;
  print(`${counted(found.length, "mode")}: ${modelText(analysis)}`);
  if (found.length > 0) print(`\n${modeTable(analysis)}`);
  if (found.length > 0 && analysis.channels.length > 1) print(`\n${shapeTable(analysis)}`);
}

export async function modes(
  paths: string[],
  { json, report, ...flags }: { json?: boolean; report?: string },
): Promise<void> {
  await checkOutputs([report], paths);
  await checkReport(report);
  const { reading, others } = splitRecordFlags(flags);
  const records: SignalRecord[] = [];
  for (const path of paths) records.push(await readRecord(path, reading));
  const remarks = records.flatMap((record) => record.warnings);
  warn(...remarks);
  const analysis = await identifyModes(records, { ...others, ...terminalProgress() });
  warn(...analysis.warnings);
  if (json) printJson(analysis);
  else printModes(analysis);
  if (report === undefined) return;
  const { modesPage } = await import("../../report/modes.js");
  const warnings = [...remarks, ...analysis.warnings];
  await writeReport(report, modesPage({ ...analysis, warnings }, subjectOf(paths)));
}
