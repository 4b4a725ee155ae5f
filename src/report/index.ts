/** Each of these returns the text of one HTML page, which holds all it needs and works offline. */
import { InputError } from "../core/errors.js";
import { listed } from "../core/text.js";
import type { HealthyRecords } from "../design/index.js";
import type { ModalAnalysis } from "../design/standalone/modes.js";
import { recordsFrom, recordWith } from "../methods/channels.js";
import type { Curve } from "../methods/designed.js";
import { Fleet } from "../monitor/fleet.js";
import { Monitor } from "../monitor/monitor.js";
import { Stepper } from "../monitor/stepper.js";
import type { RecordLike } from "../records/arrays.js";
import type { SignalRecord } from "../records/record.js";
import { designPage } from "./design.js";
import { fleetPage } from "./fleet.js";
import { modesPage } from "./modes.js";
import { runPage } from "./run/page.js";
import { RunTrace } from "./run/trace.js";
import { tunePage } from "./tune.js";

function expect(holds: boolean, report: string, source: string): void {
  if (!holds) throw new InputError(`${report} needs the result of ${source} first. Did you leave out "await"?`);
}

function subjectOf(records: readonly SignalRecord[]): string | undefined {
  return listed([...new Set(records.map(({ source }) => source))], 3) || undefined;
}

/** Runs a monitor over a record, taken as `monitor.run` takes it, and reports its alarms, suspects and estimates. */
export async function runReport(monitor: Monitor, data: RecordLike): Promise<string> {
  expect(monitor instanceof Monitor, "runReport", "designMonitor or loadMonitor");
  const record = recordWith(data, monitor.channels);
  const trace = new RunTrace(await Stepper.create(monitor.toJSON()));
  trace.replay(record);
  return runPage(trace, record, subjectOf([record]));
}

/** A fleet's machines, worst first, by the samples that it has taken. */
export function fleetReport(fleet: Fleet): string {
  expect(fleet instanceof Fleet, "fleetReport", "createFleet");
  return fleetPage(fleet.ranking());
}

/** What a monitor promises, and its warnings. Given the records it was designed from, also how it behaves on them. */
export async function designReport(monitor: Monitor, healthy?: HealthyRecords): Promise<string> {
  expect(monitor instanceof Monitor, "designReport", "designMonitor or loadMonitor");
  const records = healthy === undefined ? [] : recordsFrom(healthy);
  return designPage(monitor.toJSON(), records, subjectOf(records));
}

/** The curves of `tradeOffs` or `tradeOffsFromPlant`, drawn. */
export function tradeOffsReport(curves: readonly Curve[]): string {
  expect(Array.isArray(curves) && curves.every((curve) => curve?.rows?.length > 0), "tradeOffsReport", "tradeOffs");
  return tunePage(curves);
}

/** The result of `identifyModes`: the stabilisation diagram over the spectrum, the modes and their shapes. */
export function modesReport(analysis: ModalAnalysis): string {
  expect(Array.isArray(analysis?.stabilisation), "modesReport", "identifyModes");
  return modesPage(analysis);
}
