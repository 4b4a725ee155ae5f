import { brief } from "../../core/text.js";
import { tradeOffs, tradeOffsFromPlant } from "../../design/trade-offs.js";
import type { Curve } from "../../methods/designed.js";
import { checkOutputs } from "../../node/atomic.js";
import { type DesignFlags, inputPaths, readDesignInput } from "../design-input.js";
import { checkReport, subjectOf, writeReport } from "../report.js";
import { print, printJson, table, warn } from "../terminal.js";

interface Flags extends DesignFlags {
  json?: boolean;
  report?: string;
}

function curveTable({ title, columns, rows }: Curve): string {
  return `${title}\n${table([columns, ...rows.map((row) => row.map((value) => brief(value, 8)))])}`;
}

export async function tune(paths: string[], { json, report, ...flags }: Flags): Promise<void> {
  await checkOutputs([report], inputPaths(paths, flags));
  await checkReport(report);
  const input = await readDesignInput(paths, flags);
  const curves = await ("plant" in input
    ? tradeOffsFromPlant(input.plant, input.options)
    : tradeOffs(input.records, input.options));
  warn(...(curves[0]?.warnings ?? []));
  if (json) printJson({ curves });
  else print(curves.map(curveTable).join("\n\n"));
  if (report === undefined) return;
  const { tunePage } = await import("../../report/tune.js");
  await writeReport(report, tunePage(curves, subjectOf([...paths, flags.model]), input.options.falseAlarmRate));
}
