import { counted, percent, rangeText } from "../../core/text.js";
import type { EvaluateOptions, Evaluation } from "../../monitor/evaluate.js";
import { evaluateMonitor } from "../../monitor/evaluate.js";
import { readMonitor, readRecord } from "../../node/index.js";
import { isNamed } from "../../records/select.js";
import { recordOptions } from "../record-flags.js";
import { print, printJson, table, terminalProgress, warn } from "../terminal.js";

interface Flags extends EvaluateOptions {
  labels: string;
  json?: boolean;
}

function totals({
  healthyRows,
  falseAlarms,
  falseEpisodes,
  events,
  found,
  detection,
  medianDelay,
  undecided,
}: Evaluation): string[][] {
  return [
    [
      "False alarms",
      falseAlarms === undefined
        ? "not known: no healthy row is scored"
        : `${percent(falseAlarms)} of ${counted(healthyRows, "healthy row")}, in ${counted(falseEpisodes, "episode")}`,
    ],
    ["Events found", `${found} of ${events.length}`],
    ...(detection === undefined
      ? []
      : [["Detection", `${percent(detection)} of an event's rows in alarm, on average`]]),
    ...(medianDelay === undefined ? [] : [["Median delay", counted(medianDelay, "sample")]]),
    ...(undecided > 0 ? [["No decision", `${counted(undecided, "scored row")}, counted as not in alarm`]] : []),
  ];
}

function eventRows({ events }: Evaluation): string[][] {
  return events.map(({ label, start, end, detection, delay, alreadyInAlarm, suspects }) => [
    String(label),
    rangeText(start, end),
    percent(detection),
    alreadyInAlarm ? "already in alarm" : String(delay ?? "missed"),
    suspects
      .slice(0, 3)
      .map(({ name, share }) => `${name} ${percent(share, 2)}`)
      .join(", "),
  ]);
}

export async function evaluate(monitorPath: string, path: string, flags: Flags): Promise<void> {
  const { labels, recovery, ignore, json } = flags;
  const monitor = await readMonitor(monitorPath);
  const record = await readRecord(path, {
    ...recordOptions(flags),
    ...terminalProgress(),
    defaults: monitor.toJSON().reading,
  });
  const score = evaluateMonitor(monitor, record, { labels, recovery, ignore });
  // The labels are meant to look like labels, and to have gaps.
  const column = record.names.find((name, j) => isNamed({ name, position: record.positions[j] }, [labels])) ?? labels;
  const isOfLabels = (warning: string): boolean =>
    warning.includes(`"${column}"`) &&
    monitor.channels.every((name) => !warning.includes(`"${name}"`)) &&
    !warning.includes("not a number");
  warn(...record.warnings.filter((warning) => !isOfLabels(warning)), ...score.warnings);
  if (json) return printJson(score);
  print(table(totals(score)));
  if (score.events.length > 0)
    print(`\n${table([["event", "rows", "in alarm", "delay", "suspects"], ...eventRows(score)])}`);
}
