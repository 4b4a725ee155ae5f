import { rowNumber, type SignalRecord } from "../records/record.js";
import type { ChannelSpec } from "../records/select.js";
import { type Episode, EpisodeTracker } from "./episodes.js";
import { Notices } from "./notices.js";
import type { Stepper } from "./stepper.js";

/** Results for a whole record, a column each: one entry per sample, or per block. What is not known is NaN. */
export interface RunResult {
  /** The 1-based row in the file. */
  sample: Float64Array;
  /** The record's time, if it has one. */
  time?: Float64Array;
  statistic: Float64Array;
  threshold: number;
  /** 1 or 0. */
  alarm: Float64Array;
  /** Empty without an alarm. */
  suspect: string[];
  /** All the faults that an alarm needs, separated by ";". Several mean that no single fault fits. */
  suspects: string[];
  /** Faults that could take the place of one of those, separated by ";". */
  alike: string[];
  /** Channels that are dead or frozen, separated by ";". */
  failedSensors: string[];
  /** By fault name: its size `monitor.delay` samples earlier, and that estimate's standard deviation. */
  estimates: Record<string, { estimate: Float64Array; sd: Float64Array }>;
  /** 1 where the sample lies outside the range of the healthy data. */
  outOfRange: Float64Array;
  /** 1 where a bad sample or a gap touched the row. */
  badData: Float64Array;
  /** For the subspace detector: `moved`, `lost_modes` and `new_modes`, as in the command's results. */
  notes?: Record<string, string[]>;
  episodes: Episode[];
  /** By output, if it was asked for: what the other channels imply. */
  expected?: Record<string, Float64Array>;
  /** Failed sensors, coarse rounding, an alarm from the first decision on: a sentence each. */
  warnings: string[];
}

export interface RunOptions {
  /** Channels that are known to be out. The others stay watched, and these raise no alarm. */
  ignore?: ChannelSpec;
  /** Whether to give `expected`. */
  expected?: boolean;
}

/** Steps through a record that holds the stepper's channels, in order. */
export function runRecord(
  stepper: Stepper,
  record: SignalRecord,
  expects = false,
  onRow?: (sample: number) => void,
): RunResult {
  if (expects) stepper.requireExpected();
  const length = stepper.rowsIn(record.rows);
  const column = (): Float64Array => new Float64Array(length);
  const estimates = stepper.faults.map(() => ({ estimate: column(), sd: column() }));
  const notes = stepper.noteNames.map((name) => [name, Array<string>(length)] as const);
  const result: RunResult = {
    sample: column(),
    time: record.time && column(),
    statistic: column(),
    threshold: stepper.threshold,
    alarm: column(),
    suspect: Array(length).fill(""),
    suspects: Array(length).fill(""),
    alike: Array(length).fill(""),
    failedSensors: Array(length).fill(""),
    estimates: Object.fromEntries(stepper.faults.map((name, i) => [name, estimates[i]])),
    outOfRange: column(),
    badData: column(),
    ...(notes.length > 0 && { notes: Object.fromEntries(notes) }),
    episodes: [],
    warnings: [],
  };
  const expected = expects ? stepper.file.outputs.map(column) : [];
  if (expects) result.expected = Object.fromEntries(stepper.file.outputs.map((name, i) => [name, expected[i]]));
  const notices = new Notices(stepper);
  const tracker = new EpisodeTracker(stepper);
  const breaks = new Set(record.breaks);
  const values = new Float64Array(record.columns.length);
  for (let row = 0, k = 0; row < record.rows; row++) {
    if (breaks.has(row)) stepper.interrupt();
    for (let i = 0; i < values.length; i++) values[i] = record.columns[i][row];
    if (!stepper.step(values) && !(row === record.rows - 1 && stepper.endRecord())) continue;
    result.sample[k] = rowNumber(record, row);
    if (result.time && record.time) result.time[k] = record.time.values[row];
    result.statistic[k] = stepper.statistic;
    result.alarm[k] = stepper.alarm;
    result.suspect[k] = stepper.suspect;
    result.suspects[k] = stepper.named.length > 1 ? stepper.named.join(";") : stepper.suspect;
    if (stepper.alike.length > 0) result.alike[k] = stepper.alike.join(";");
    if (stepper.failedSensors.length > 0) result.failedSensors[k] = stepper.failedSensors.join(";");
    result.outOfRange[k] = stepper.outOfRange;
    result.badData[k] = stepper.badData;
    for (let i = 0; i < estimates.length; i++) {
      estimates[i].estimate[k] = stepper.estimate[i];
      estimates[i].sd[k] = stepper.sd[i];
    }
    for (let i = 0; i < expected.length; i++) expected[i][k] = stepper.expected(i).value;
    notices.observe(result.sample[k]);
    onRow?.(result.sample[k]);
    for (let i = 0; i < notes.length; i++) notes[i][1][k] = stepper.notes[i];
    const ended = tracker.observe(result.sample[k++]);
    if (ended) result.episodes.push(ended);
  }
  const last = tracker.finish();
  if (last) result.episodes.push(last);
  result.warnings = notices.sentences();
  return result;
}
