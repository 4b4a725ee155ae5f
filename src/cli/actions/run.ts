import { constants } from "node:os";
import { setImmediate } from "node:timers/promises";
import { InputError } from "../../core/errors.js";
import { parseMonitorFile } from "../../monitor/file.js";
import { Stepper } from "../../monitor/stepper.js";
import { checkOutputs } from "../../node/atomic.js";
import { InputFile } from "../../node/input.js";
import { readBytes } from "../../node/read.js";
import { openTable } from "../../records/formats.js";
import { checkReadOptions } from "../../records/options.js";
import { Remarks } from "../../records/remarks.js";
import { RowReader } from "../../records/rows.js";
import { parseJson } from "../../records/text/json.js";
import { recordOptions } from "../record-flags.js";
import { checkReport, subjectOf } from "../report.js";
import { Feed } from "../run/feed.js";
import { isClosedPipe, openOutput } from "../run/output.js";
import type { RunReport } from "../run/report.js";
import { ResultText } from "../run/results.js";
import { StateFile } from "../run/state-file.js";
import { RunSummary } from "../run/summary.js";
import { tell, terminalProgress, warn } from "../terminal.js";

const ALARM = 3;

interface RunFlags {
  output?: string;
  format?: "csv" | "jsonl";
  state?: string;
  report?: string;
  failOnAlarm?: boolean;
}

/** Everything that is in hand before the first byte of the record is read. */
interface Setup {
  stepper: Stepper;
  file: InputFile;
  state: StateFile | undefined;
  report: RunReport | undefined;
  flags: RunFlags;
  /** Its reason is the name of the signal. */
  stop: AbortSignal;
}

/** The first SIGINT or SIGTERM asks for an orderly end; a second of the same kind ends the process. */
function stopOnSignals(file: InputFile): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"] as const) {
    process.once(name, () => {
      controller.abort(name);
      file.close();
    });
  }
  return controller.signal;
}

async function openRows({ stepper, file, report, flags }: Setup): Promise<RowReader> {
  const live = file.size === undefined;
  const remarks = new Remarks((text) => {
    warn(text);
    report?.warn(text);
  }, live);
  const reading = { ...recordOptions(flags), source: file.name, remarks, live, signals: stepper.channels };
  return new RowReader(await openTable(file, reading, false), reading);
}

/** From a file to a file, the results and the state change together or not at all. */
function isAllOrNothing({ flags, file }: Setup): boolean {
  return flags.output !== undefined && file.size !== undefined;
}

/**
 * Reads, steps and writes until the record ends, a signal arrives or the reader of the results goes away.
 * Nothing is read while `flush` waits, which is what holds a fast feed back. Returns whether the record ended.
 */
async function pump(reader: RowReader, feed: Feed, flush: () => Promise<void>, setup: Setup): Promise<boolean> {
  const { file, state, flags, stop } = setup;
  const progress = flags.output !== undefined || !process.stdout.isTTY ? terminalProgress() : {};
  try {
    for (let more = true; more && !stop.aborted; ) {
      state?.hold();
      const busy = feed.advance();
      await flush();
      if (!isAllOrNothing(setup)) state?.reached(feed.position);
      if (file.size) progress.onProgress?.({ stage: `Sample ${feed.taken}`, fraction: file.taken / file.size });
      more = busy ? await setImmediate(true) : await reader.more();
    }
    if (!stop.aborted) feed.finish();
    return !stop.aborted;
  } catch (error) {
    if (stop.aborted || isClosedPipe(error)) return false;
    // A feed cannot be read again, so what it gave before the failure is kept.
    if (flags.output === undefined && file.size === undefined) await flush().then(() => state?.close(feed.position));
    throw error;
  } finally {
    reader.reading.remarks.close();
  }
}

/** Returns whether any row was in alarm. */
async function runOver(setup: Setup): Promise<boolean> {
  const { stepper, file, state, report, flags, stop } = setup;
  const output = await openOutput(flags.output, stop);
  try {
    const reader = await openRows(setup);
    const format = flags.format ?? (/\.(jsonl|ndjson)$/i.test(flags.output ?? "") ? "jsonl" : "csv");
    const results = new ResultText(stepper, reader.clock, format);
    const summary = new RunSummary(stepper, reader.clock);
    const sinks = [results, summary, ...(report ? [report.sink(reader)] : [])];
    const feed = new Feed(reader, stepper, sinks, state?.resumed);
    const ended = await pump(reader, feed, () => output.write(results.writer.take()), setup);
    if (isAllOrNothing(setup)) stop.throwIfAborted();
    await output.commit();
    await state?.close(feed.position);
    tell(summary.close(feed.taken));
    // A verdict on part of a file would pass for one on all of it.
    if (ended || file.size === undefined) await report?.write(reader);
    else if (report) tell("No report was written, since the run stopped before the end of the file.");
    return summary.alarms > 0;
  } finally {
    await state?.close();
    await output.discard();
  }
}

export async function run(monitorPath: string, recordPath: string, given: RunFlags): Promise<void> {
  const flags = { ...given, output: given.output === "-" ? undefined : given.output };
  checkReadOptions(recordOptions(flags));
  await checkOutputs([flags.output ?? "/dev/stdout", flags.state, flags.report], [monitorPath, recordPath]);
  await checkReport(flags.report);
  const stored = parseJson(await readBytes(monitorPath), monitorPath, "a monitor");
  const stepper = await Stepper.create(parseMonitorFile(stored, monitorPath), monitorPath);
  const state = flags.state === undefined ? undefined : await StateFile.open(flags.state, stepper);
  const subject = `${subjectOf([recordPath])}, watched by ${subjectOf([monitorPath])}`;
  const report = flags.report
    ? new (await import("../run/report.js")).RunReport(flags.report, subject, stepper)
    : undefined;

  await InputFile.use(recordPath, async (file) => {
    const stop = stopOnSignals(file);
    try {
      if ((await runOver({ stepper, file, state, report, flags, stop })) && flags.failOnAlarm) process.exitCode = ALARM;
    } catch (error) {
      if (!stop.aborted || error instanceof InputError) throw error;
      tell(`Stopped${flags.output === undefined ? "" : `; ${flags.output} is unchanged`}.`);
    }
    if (!stop.aborted) return;
    // A signal is how a feed is meant to end, but it leaves a file unfinished.
    if (file.size !== undefined) process.exitCode = 128 + constants.signals[stop.reason as "SIGINT"];
    if (process.stdout.writableLength > 0) process.exit();
  });
}
