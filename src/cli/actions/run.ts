import { constants } from "node:os";
import { setImmediate } from "node:timers/promises";
import { InputError } from "../../core/errors.js";
import { parseMonitorFile } from "../../monitor/file.js";
import { Lanes } from "../../monitor/lanes.js";
import { Stepper } from "../../monitor/stepper.js";
import { checkOutputs } from "../../node/atomic.js";
import { isClosedPipe } from "../../node/failure.js";
import { InputFile, isFeed } from "../../node/input.js";
import { monitorsIn } from "../../node/monitor-folder.js";
import { readBytes } from "../../node/read.js";
import { checkReadOptions } from "../../records/options.js";
import { Remarks } from "../../records/remarks.js";
import type { OpenRecord } from "../../records/shape/open.js";
import { parseJson } from "../../records/text/json.js";
import { flagsText, recordOptions } from "../record-flags.js";
import { checkReport, subjectOf } from "../report.js";
import { openForRun } from "../run/open.js";
import { type Output, openOutput } from "../run/output.js";
import { StateFile } from "../run/state-file.js";
import { Watch, type WatchSetup } from "../run/watch.js";
import { tell, terminalProgress, warn } from "../terminal.js";

const ALARM = 3;
const NO_VERDICT = 4;

interface RunFlags {
  output?: string;
  format?: "csv" | "jsonl";
  state?: string;
  report?: string;
  failOnAlarm?: boolean;
  ignore?: string;
  expected?: boolean;
}

/** Everything that is in hand before the first byte of the record is read. */
interface Setup extends WatchSetup {
  paths: readonly string[];
  state: StateFile | undefined;
  flags: RunFlags;
  /** Whether one of the records is a pipe, which cannot be read again. */
  isLive: boolean;
  /** Its reason is the name of the signal. */
  stop: AbortSignal;
  /** Lets signals cause that. Not before the first file is open: the wait for a named pipe's writer cannot be stopped. */
  listen(): void;
}

/** The first SIGINT or SIGTERM asks for an orderly end; a second of the same kind ends the process. */
function stopOnSignals(controller: AbortController): void {
  for (const name of ["SIGINT", "SIGTERM"] as const) process.once(name, () => controller.abort(name));
}

/** From files to a file, the results and the state change together or not at all. */
function isAllOrNothing({ flags, isLive }: Setup): boolean {
  return flags.output !== undefined && !isLive;
}

/**
 * Reads, steps and writes until the record ends, a signal arrives or the reader of the results goes away.
 * Nothing is read while a write waits, which is what holds a fast feed back. Returns whether the record ended.
 */
async function pump(
  file: InputFile,
  { parts }: OpenRecord,
  watch: Watch,
  output: Output,
  setup: Setup,
): Promise<boolean> {
  const { state, flags, stop } = setup;
  const flush = (): Promise<void> => output.write(watch.results.writer.take());
  const progress = flags.output !== undefined || !process.stdout.isTTY ? terminalProgress() : {};
  try {
    for (let more = true; more && !stop.aborted; ) {
      state?.hold();
      const busy = watch.advance();
      await flush();
      if (!isAllOrNothing(setup)) state?.reached();
      if (file.size) progress.onProgress?.({ stage: `Sample ${watch.taken}`, fraction: file.taken / file.size });
      more = busy ? await setImmediate(true) : await parts.more();
    }
    if (stop.aborted) return false;
    state?.hold();
    watch.finish();
    await flush();
    return true;
  } catch (error) {
    if (stop.aborted || isClosedPipe(error)) return false;
    // A feed cannot be read again, so what it gave before the failure is kept.
    if (flags.output === undefined && file.size === undefined && watch.taken > 0)
      await flush().then(() => state?.commit());
    throw error;
  } finally {
    watch.end();
  }
}

/** Takes the files in turn. Returns the watch that went over them, and whether it reached the end of the last. */
async function watchAll(output: () => Promise<Output>, setup: Setup): Promise<{ watch: Watch; ended: boolean }> {
  const { paths, lanes, state, report, flags, stop, severalFiles } = setup;
  const told = new Set([""]);
  const watchFile = async (file: InputFile, isLast: boolean, earlier?: Watch): ReturnType<typeof watchAll> => {
    if (!earlier) setup.listen();
    stop.throwIfAborted();
    const live = file.size === undefined;
    const remarks = new Remarks((text) => {
      const placed = severalFiles ? `${file.name}: ${text}` : text;
      warn(placed);
      report?.warn(placed);
    }, live);
    const close = (): void => file.close();
    stop.addEventListener("abort", close);
    try {
      const results = await output();
      const growing = state !== undefined && isLast;
      const open = await openForRun(file, lanes.steppers, {
        ...recordOptions(flags),
        source: file.name,
        remarks,
        live,
        growing,
      });
      const inherited = flagsText(open.inherited);
      if (!told.has(inherited)) tell(`Read as the healthy log was: ${inherited}`);
      told.add(inherited);
      earlier?.follow(open, file.name);
      const watch = earlier ?? new Watch(setup, open, file.name);
      return { watch, ended: await pump(file, open, watch, results, setup) };
    } finally {
      stop.removeEventListener("abort", close);
      remarks.close();
    }
  };
  const next = (i: number, earlier?: Watch): ReturnType<typeof watchFile> =>
    InputFile.use(paths[i], (file) => watchFile(file, i === paths.length - 1, earlier));
  let outcome = await next(0);
  for (let i = 1; i < paths.length && outcome.ended; i++) outcome = await next(i, outcome.watch);
  return outcome;
}

/** Returns the exit status under --fail-on-alarm. */
async function runOver(setup: Setup): Promise<number | undefined> {
  const { state, report, flags, stop, isLive } = setup;
  let opened: Output | undefined;
  const results = async (): Promise<Output> => (opened ??= await openOutput(flags.output, stop));
  try {
    const { watch, ended } = await watchAll(results, setup);
    const output = await results();
    if (isAllOrNothing(setup)) stop.throwIfAborted();
    await output.flush();
    await (state ? state.commit(() => output.commit()) : output.commit());
    const { ranking, summaries, hasAlarm, isUndecided } = watch.outcome();
    for (const summary of summaries) tell(summary);
    // A verdict on part of a file would pass for one on all of it.
    if ((ended || isLive) && (watch.reader || watch.by)) await report?.write(watch, ranking);
    else if (report) tell("No report was written, since the run stopped before the end of the file.");
    if (hasAlarm) return ALARM;
    if (!isUndecided) return undefined;
    if (setup.lanes.steppers.some(({ file }) => file.detector))
      tell("This is no all-clear: fewer than half of the samples got a decision.");
    else if (flags.failOnAlarm) tell("This is no all-clear: the monitor only estimates, and never raises an alarm.");
    return NO_VERDICT;
  } finally {
    await state?.close();
    await opened?.discard();
  }
}

async function openStepper(path: string, { ignore, expected }: RunFlags): Promise<Stepper> {
  const stepper = await Stepper.create(
    parseMonitorFile(parseJson(await readBytes(path), path, "a monitor"), path),
    path,
  );
  stepper.ignore(ignore ?? []);
  if (expected) stepper.requireExpected();
  return stepper;
}

export async function run(monitorPath: string, paths: readonly string[], given: RunFlags): Promise<void> {
  const flags = { ...given, output: given.output === "-" ? undefined : given.output };
  checkReadOptions(recordOptions(flags));
  const folder = await monitorsIn(monitorPath);
  await checkOutputs(
    [flags.output ?? "/dev/stdout", flags.state, flags.report],
    [...(folder?.values() ?? [monitorPath]), ...paths],
  );
  await checkReport(flags.report);
  const own = new Map<string, Stepper>();
  for (const [key, path] of folder ?? []) own.set(key, await openStepper(path, flags));
  const lanes = new Lanes(folder ? own : await openStepper(monitorPath, flags));
  const state = flags.state === undefined ? undefined : await StateFile.open(flags.state, lanes);
  const subject = `${subjectOf(paths)}, watched by ${subjectOf([monitorPath])}`;
  const report = flags.report
    ? new (await import("../run/report.js")).RunReport(flags.report, subject, {
        monitor: monitorPath,
        records: paths,
        resumed: lanes.byKey.size > 0,
      })
    : undefined;
  const format = flags.format ?? (/\.(jsonl|ndjson)$/i.test(flags.output ?? "") ? "jsonl" : "csv");
  const isLive = (await Promise.all(paths.map(isFeed))).includes(true);
  const watching = {
    lanes,
    report,
    format,
    statePath: flags.state,
    severalFiles: paths.length > 1,
    monitorPath,
    expected: flags.expected === true,
  } as const;

  const stopper = new AbortController();
  const stop = stopper.signal;
  try {
    const status = await runOver({
      ...watching,
      paths,
      state,
      flags,
      isLive,
      stop,
      listen: () => stopOnSignals(stopper),
    });
    if (flags.failOnAlarm) process.exitCode = status;
  } catch (error) {
    if (!stop.aborted || error instanceof InputError) throw error;
    tell(`Stopped${flags.output === undefined ? "" : `; ${flags.output} is unchanged`}.`);
    if (flags.failOnAlarm) process.exitCode = NO_VERDICT;
  }
  if (!stop.aborted) return;
  // A signal is how a feed is meant to end, but it leaves a file unfinished.
  if (!isLive) process.exitCode = 128 + constants.signals[stop.reason as "SIGINT"];
  if (process.stdout.writableLength > 0) process.exit();
}
