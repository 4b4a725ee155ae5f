import { listed, rangeText, shellWord } from "../core/text.js";
import type { Angle } from "../identify/angles.js";
import { planAngles, seemsToWrap, withAnglesUnwrapped } from "../identify/angles.js";
import { blanksSeparateRuns, withDropoutsBridged } from "../identify/dropouts.js";
import { wildRows } from "../identify/wild-rows.js";
import type { HealthyData } from "../methods/channels.js";
import { commonSampleTime } from "../methods/channels.js";
import { recordFrom } from "../records/arrays.js";
import type { SignalRecord } from "../records/record.js";
import { rowNumber } from "../records/record.js";
import { pickChannels, selectChannels } from "../records/select.js";
import type { Settings } from "./settings.js";

/** Makes healthy records fit to learn from: angles unwrapped, wild rows set aside, dropouts bridged. */

/** The most rows of a record that may be set aside: more are not "a few". */
const MOST_WILD = 0.1;
/** Stretches that a warning lists. */
const LISTED = 6;

export interface PreparedData {
  data: HealthyData;
  validation?: SignalRecord;
  angles: Angle[];
  /** Whether blank rows stand between runs, and are not bridged. */
  blanksSeparate: boolean;
  /** Rows in which a dropout was bridged. */
  bridged: number;
  warnings: string[];
}

function withoutWildRows(record: SignalRecord, inputs: number): { record: SignalRecord; warnings: string[] } {
  const wild = wildRows(record.columns, inputs);
  const count = wild.reduce((sum, { from, to }) => sum + to - from, 0);
  if (count === 0 || count > MOST_WILD * record.rows) return { record, warnings: [] };
  const columns = record.columns.map((column) => column.slice());
  for (const { from, to } of wild) for (const column of columns) column.fill(NaN, from, to);
  const places = wild.map(({ from, to }) => rangeText(rowNumber(record, from), rowNumber(record, to - 1)));
  const names = [...new Set(wild.map(({ channel }) => `"${record.names[channel]}"`))];
  const warning =
    `${record.source}: ${count === 1 ? "row" : "rows"} ${listed(places, LISTED)} ${count === 1 ? "was" : "were"} set aside, since ` +
    `${listed(names, 3)} went far beyond all other rows, as in a start-up or a glitch. The same will raise an alarm. ` +
    `To leave them out without this warning, add --skip ${places.join(",")}.`;
  // They are cut out, not blanked, so that nothing is bridged across them.
  return {
    record: {
      ...record,
      columns,
      breaks: [...record.breaks, ...wild.map(({ to }) => to)].filter((row) => row < record.rows),
    },
    warnings: [warning],
  };
}

function angleHints({ names, records }: HealthyData, angles: readonly Angle[]): string[] {
  const likely = names.filter(
    (_, c) => !angles.some(({ channel }) => channel === c) && seemsToWrap(records.map(({ columns }) => columns[c])),
  );
  if (likely.length === 0) return [];
  return [
    `${listed(likely.map((name) => `"${name}"`))} ${likely.length > 1 ? "seem" : "seems"} to wrap at 360°, and those jumps hide faults. ` +
      `If so, add --angles ${shellWord(likely.join(","))}.`,
  ];
}

function namedAngles(data: HealthyData, settings: Settings): Angle[] {
  const [first] = data.records;
  return planAngles(data.records, selectChannels(first, settings.angles ?? []));
}

/** `earlier` is what a monitor that is being added to found. */
export function prepare(
  data: HealthyData,
  settings: Settings,
  earlier?: Pick<PreparedData, "angles" | "blanksSeparate">,
): PreparedData {
  const angles = earlier?.angles ?? namedAngles(data, settings);
  const warnings = angleHints(data, angles);
  let bridged = 0;
  let blanksSeparate = earlier?.blanksSeparate ?? false;
  const prepared = (logged: SignalRecord): SignalRecord => {
    const tame = withoutWildRows(withAnglesUnwrapped(logged, angles), data.inputs.length);
    blanksSeparate ||= blanksSeparateRuns(tame.record);
    const whole = withDropoutsBridged(tame.record, !blanksSeparate);
    warnings.push(...tame.warnings);
    bridged += whole.bridged;
    return whole.record;
  };
  const records = data.records.map(prepared);
  const validation = settings.validate && pickChannels(recordFrom(settings.validate), data.names);
  if (validation) commonSampleTime([validation], data.sampleTime);
  return {
    data: { ...data, records },
    bridged,
    validation: validation && prepared(validation),
    angles,
    blanksSeparate,
    warnings,
  };
}
