/** Gathers rows into a whole record, which shows what the first rows could not: text columns, and the true rate. */
import { InputError } from "../core/errors.js";
import { checkpoint } from "../core/progress.js";
import { brief, counted, listed } from "../core/text.js";
import { checkSize } from "./bytes.js";
import type { SignalRecord, SkippedColumn, TimeAxis } from "./record.js";
import { quoted, Remarks } from "./remarks.js";
import { RowReader } from "./rows.js";
import type { Reading, Table } from "./table.js";
import { type Clock, readAll } from "./time/clock.js";
import { shareNear, stepsOf, usualStep } from "./time/pace.js";
import { ratesDiffer } from "./time/timeline.js";

/** The steps from which a long record's rate is measured. */
const RATE_STEPS = 100_000;

interface Gathered {
  /** Every column of the table. */
  columns: Float64Array[];
  /** Per column, the cells that were text, and the first of them. */
  texts: ({ count: number; row: number; text: string } | undefined)[];
  /** Stamps that are text, and their times. */
  labels: string[];
  times: number[];
  breaks: number[];
}

async function gather(reader: RowReader): Promise<Gathered> {
  const { table, clock, reading, range } = reader;
  const { values } = table;
  const { labels, times, breaks, texts }: Omit<Gathered, "columns"> = { labels: [], times: [], breaks: [], texts: [] };
  table.onText = (column, text) => {
    if (reader.row + 1 < range.first) return;
    texts[column] ??= { count: 0, row: reader.row + 1, text };
    texts[column].count++;
  };
  let capacity = Math.min(table.rows ?? 1024, range.last - range.first + 1);
  const columns = reader.names.map(() => new Float64Array(capacity));
  let rows = 0;
  do {
    while (reader.next()) {
      if (rows === capacity) {
        checkSize(8 * columns.length * rows, reading.source);
        capacity = Math.ceil(1.5 * rows);
        for (const [j, column] of columns.entries()) {
          columns[j] = new Float64Array(capacity);
          columns[j].set(column);
        }
      }
      for (let j = 0; j < columns.length; j++) columns[j][rows] = values[j];
      if (reader.isBreak) breaks.push(rows);
      if (clock && !clock.column.toSeconds) {
        labels.push(String(clock.stamp()));
        times.push(clock.time);
      }
      rows++;
    }
    await checkpoint(reading, `Reading ${reading.source}, row ${reader.row}`);
  } while (await reader.more());
  return { columns: columns.map((column) => column.subarray(0, rows)), texts, labels, times, breaks };
}

/** The time axis, unless a column that began like time turned out to be a signal, such as a ramp that levels off. */
function timeAxis(clock: Clock, { columns, labels, times }: Gathered): TimeAxis | undefined {
  const { kind, toSeconds, guessed } = clock.column;
  if (!toSeconds) {
    const values = clock.stamps.revised ? readAll(clock.stamps.again(), labels) : new Float64Array(times);
    return { name: clock.name, kind, values, labels };
  }
  const values = columns[clock.column.columns[0]].map(toSeconds);
  const steps = guessed ? stepsOf(values) : [];
  return steps.length > 0 && !(shareNear(steps, usualStep(steps), 0.6) >= 0.8)
    ? undefined
    : { name: clock.name, kind, values };
}

function countMissing(column: Float64Array): number {
  let missing = 0;
  for (let i = 0; i < column.length; i++) if (Number.isNaN(column[i])) missing++;
  return missing;
}

/** Sorts the columns that are not time into channels and the rest, and says what is wrong with each. */
function sortColumns(reader: RowReader, { columns, texts }: Gathered, skipped: SkippedColumn[]): number[] {
  const { names, headings, range } = reader;
  const { remarks } = reader.reading;
  const times = new Set(skipped.map(({ position }) => position - 1));
  const [kept, incomplete]: [number[], string[]] = [[], []];
  for (const [j, column] of columns.entries()) {
    if (times.has(j)) continue;
    const [missing, text, name] = [countMissing(column), texts[j], names[j]];
    if (missing === column.length || (text && text.count > column.length - missing)) {
      const reason = text ? `holds text, such as ${quoted(text.text)}` : "has no values";
      // A separator at the end of each line is not a column.
      if (!text && headings[j] === "" && j === columns.length - 1) continue;
      skipped.push({ name, position: j + 1, reason });
      remarks.warnOften("columns left out", () => `Column ${j + 1} ("${name}") ${reason}, and is left out.`);
      continue;
    }
    kept.push(j);
    if (missing > 0)
      incomplete.push(`${missing} in "${name}" (first at row ${column.findIndex(Number.isNaN) + range.first})`);
    if (text) {
      const others = text.count > 1 ? `, like ${counted(text.count - 1, "other cell")} of that column` : "";
      const describe = (): string =>
        `Row ${text.row} of "${name}" is ${quoted(text.text)}, not a number${others}; it counts as missing.`;
      remarks.warnOften("columns with text among their numbers", describe);
    }
  }
  if (incomplete.length > 0) remarks.warn(`Values are missing: ${listed(incomplete, 4)}.`);
  return kept;
}

function sampleRateOf({ table, reading }: RowReader, time: TimeAxis | undefined): number | undefined {
  const step = time && time.kind !== "counter" ? usualStep(stepsOf(time.values.subarray(0, RATE_STEPS))) : NaN;
  // Seven digits are more than stamps can show, and turn 9.999999999 Hz back into 10.
  const measured = step > 0 ? 1 / Number(step.toPrecision(7)) : undefined;
  const rounded =
    measured && Math.abs(Number(measured.toPrecision(4)) / measured - 1) < 1e-6
      ? Number(measured.toPrecision(4))
      : measured;
  const [own, given] = [table.sampleRate ?? rounded, reading.sampleRate];
  if (own && given && ratesDiffer(own, given)) {
    reading.remarks.warn(`The file's own sample rate is ${brief(own)} Hz; --sample-rate ${given} is used instead.`);
  }
  return given ?? own;
}

/** Says which columns were taken for time: in a warning, unless the column's name or its dates leave no doubt. */
function tellOfTime(clock: Clock | undefined, skipped: readonly SkippedColumn[], remarks: Remarks): void {
  for (const { name, position, reason } of skipped) {
    const said = `Column ${position} ("${name}") ${reason}.`;
    if (clock?.column.columns.includes(position - 1) && !clock.column.guessed) remarks.notes.push(said);
    else remarks.warn(`${said} If it is a signal, use --time none.`);
  }
  const rounded = clock?.timeline.rounded;
  if (rounded)
    remarks.notes.push(
      `${counted(rounded, "step")} a second longer than usual: rounding of the stamps, or single lost samples.`,
    );
}

/** Reads all the rows. `warnings` is the list to which the reading's remarks are added. */
export async function collect(table: Table, reading: Reading, warnings: string[]): Promise<SignalRecord> {
  const { source, remarks } = reading;
  // What is said of time is held back until the column has proved to be time.
  const ofTime: string[] = [];
  const timeRemarks = new Remarks((text) => ofTime.push(text));
  const reader = new RowReader(table, reading, timeRemarks);
  const { clock, names } = reader;
  const gathered = await gather(reader);
  remarks.close();
  timeRemarks.close();
  const time = clock && timeAxis(clock, gathered);
  const skipped = reader.channels.skipped.filter(({ name }) => time || name !== clock?.name);
  tellOfTime(time && clock, skipped, remarks);
  if (time) warnings.push(...ofTime);
  const kept = sortColumns(reader, gathered, skipped);
  if (kept.length === 0) {
    const reasons = skipped.map(({ position, reason }) => `column ${position} ${reason}`);
    throw new InputError(
      `${source} has no channel of numbers: ${listed(reasons, 3)}. See --time, --separator and --decimal.`,
    );
  }
  const sampleRate = sampleRateOf(reader, time);
  remarks.close();
  return {
    source,
    names: kept.map((j) => names[j]),
    columns: kept.map((j) => gathered.columns[j]),
    positions: kept.map((j) => j + 1),
    units: table.units && kept.map((j) => table.units?.[j] ?? ""),
    skipped: skipped.sort((a, b) => a.position - b.position),
    rows: gathered.columns[0].length,
    firstRow: reader.range.first,
    time,
    sampleRate,
    breaks: time ? gathered.breaks : [],
    warnings,
    notes: remarks.notes,
  };
}
