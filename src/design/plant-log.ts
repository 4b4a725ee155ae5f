/** Finds a plant's channels in its healthy log, and the rows to fit it to. */
import { InputError } from "../core/errors.js";
import { brief, counted, listed } from "../core/text.js";
import { excerpt, rowsIn } from "../identify/excerpt.js";
import type { Run } from "../identify/moments.js";
import { commonSampleTime, type HealthyData, RATE_TOLERANCE, recordsFrom } from "../methods/channels.js";
import type { RecordLike } from "../records/arrays.js";
import { isUnnamed, matchesOf } from "../records/names.js";
import type { SignalRecord } from "../records/record.js";
import { pickChannels, selectChannels, withRequested } from "../records/select.js";
import type { Plant } from "../systems/plant.js";
import type { Settings } from "./settings.js";

/** A run must outlast its unknown initial state by this many rows to say anything. */
const SHORTEST_RUN = 20;
/** Fewer rows than this give variances that are off by a third or more. */
const FEWEST_ROWS = 100;
/** Rows × outputs that are fitted. More would cost time and change little. */
const MOST_VALUES = 60_000;
/** A longer log gives this many stretches, evenly spaced. */
const STRETCHES = 12;

/** The log's names for the plant's inputs or outputs: those that the option gives, in order, or else the plant's own. */
function namesIn(log: SignalRecord, plant: Plant, side: "inputs" | "outputs", settings: Settings): string[] {
  const [own, spec] = [plant[side], settings[side]];
  if (spec !== undefined) {
    const record = withRequested(log, spec);
    const names = selectChannels(record, spec).map((index) => record.names[index]);
    if (names.length === own.length) return names;
    throw new InputError(
      `--${side} names ${counted(names.length, "channel")}, but the plant has ${own.length}: ${listed(own) || "none"}. Name one for each, in that order.`,
    );
  }
  const { names } = withRequested(log, own);
  const absent = own.find((name) => matchesOf(name, names).length === 0);
  if (absent === undefined) return own;
  throw new InputError(
    `${log.source} has no channel "${absent}", which is one of the plant's ${side}. It has ${listed(names)}. ` +
      `Give the columns for ${listed(own)} with --${side}, in that order, or rename them in the plant file.`,
  );
}

/**
 * The plant under the log's names, the log's records cut to them, and the validation record likewise. Records with no
 * names and just enough columns are taken in the plant's order.
 */
export function matchLog(
  model: Plant,
  healthy: RecordLike | readonly RecordLike[],
  settings: Settings,
): { plant: Plant; data: HealthyData; validate?: SignalRecord } {
  const own = [...model.inputs, ...model.outputs];
  const byPlace = settings.inputs === undefined && settings.outputs === undefined;
  const named = (record: SignalRecord): SignalRecord =>
    byPlace && record.names.length === own.length && record.names.every(isUnnamed) ? { ...record, names: own } : record;
  const records = recordsFrom(healthy).map(named);
  const [inputs, outputs] = [
    namesIn(records[0], model, "inputs", settings),
    namesIn(records[0], model, "outputs", settings),
  ];
  const [names, source] = [[...inputs, ...outputs], records.map((record) => record.source).join(", ")];
  const both = inputs.find((name) => outputs.includes(name));
  if (both) throw new InputError(`${source}: "${both}" is named as both an input and an output. Choose one.`);
  const logged = commonSampleTime(records);
  if (logged && model.sampleTime && Math.abs(logged / model.sampleTime - 1) > RATE_TOLERANCE) {
    throw new InputError(
      `${source} is sampled every ${brief(logged)} s, but the plant's sampleTime is ${brief(model.sampleTime)} s. ` +
        "Set it to the log's if the plant is continuous, or else resample the log with --resample.",
    );
  }
  const sampleTime = model.sampleTime ?? logged;
  return {
    plant: { ...model, inputs, outputs, sampleTime },
    data: {
      inputs,
      outputs,
      names,
      source,
      sampleTime,
      faults: [],
      records: records.map((one) => pickChannels(one, names)),
    },
    validate: settings.validate && named(recordsFrom([settings.validate])[0]),
  };
}

export function longEnough(runs: readonly Run[], { A }: Plant): Run[] {
  return runs.filter((run) => run[0].length >= A.rows + SHORTEST_RUN);
}

/** The runs that are of use, thinned out if the log is very long. */
export function usableRuns(runs: readonly Run[], plant: Plant, source: string): Run[] {
  const long = longEnough(runs, plant);
  const [rows, least] = [rowsIn(long), FEWEST_ROWS + 2 * plant.A.rows];
  if (rows < least) {
    throw new InputError(
      `${source} is too short for the model: it has ${counted(rows, "row")} in unbroken stretches of ${plant.A.rows + SHORTEST_RUN} or more, ` +
        `and at least ${least} are needed. A few thousand give a useful monitor.`,
    );
  }
  const most = MOST_VALUES / plant.outputs.length;
  if (rows <= most) return long;
  const length = Math.max(least, Math.floor(most / STRETCHES));
  const starts = Array.from({ length: STRETCHES }, (_, k) => Math.floor((k * rows) / STRETCHES));
  const ends = starts.map((start, k) => Math.min(start + length, starts[k + 1] ?? rows));
  return longEnough(
    starts.flatMap((start, k) => excerpt(long, start, ends[k] - start)),
    plant,
  );
}
