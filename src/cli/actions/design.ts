import { designMonitor, designMonitorFromPlant } from "../../monitor/design.js";
import * as node from "../../node/index.js";
import { readRecord, writeFileAtomic } from "../../node/index.js";
import { splitRecordFlags } from "../record-flags.js";
import { print, printJson, table, warn } from "../terminal.js";

export async function design(paths: string[], flags: Record<string, string>): Promise<void> {
  const { output, json, model, ...rest } = flags;
  const { reading, others } = splitRecordFlags(rest);
  const monitor = model
    ? await designMonitorFromPlant(await (node as never as { readPlant(p: string): never }).readPlant(model), others)
    : await designMonitor(await Promise.all(paths.map((path) => readRecord(path, reading))), others);
  if (output) await writeFileAtomic(output, JSON.stringify(monitor));
  warn(...monitor.summary.warnings);
  if (json) printJson(monitor.summary.figures);
  else print(table(monitor.summary.facts.map(({ label, text }) => [label, text])));
}
