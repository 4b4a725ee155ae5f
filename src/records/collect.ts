/** Gathers rows into a whole record, which shows what the first rows could not: text columns, and the true rate. */
import { InputError } from "../core/errors.js";
import { checkpoint } from "../core/progress.js";
import { brief, counted, listed } from "../core/text.js";
import { Gathered } from "./gather.js";
import { codeHint, isLikelyLabel, likelyCode } from "./hints.js";
import { NO_VALUES, rowNumber, type SignalRecord, type SkippedColumn, type TimeAxis } from "./record.js";
import { quoted, Remarks } from "./remarks.js";
import type { RowReader } from "./rows.js";
import { type OpenRecord, openRecord } from "./shape/open.js";
import type { Reading, Table } from "./table.js";
import { type Clock, readAll } from "./time/clock.js";
import type { TimeColumn } from "./time/column.js";
import { areEven } from "./time/numeric.js";
import { falls, rateOf, shareNear, stepsOf, usualStep } from "./time/pace.js";
import { ratesDiffer } from "./time/timeline.js";

/** The steps from which a long record's rate is measured. */
const RATE_STEPS = 100_000;

/** Whether a column that began like time stayed so, unlike a ramp that levels off. */
function staysTime({ columns: [j], kind, guessed, byContent }: TimeColumn, { columns }: Gathered): boolean {
  const written = guessed ? stepsOf(columns[j]) : [];
  // The row numbers of a newest-first file fall.
  const steps = kind === "counter" && falls(written) ? written.map((step) => -step) : written;
  if (steps.length === 0) return true;
  if (kind === "date") return steps.filter((step) => step >= 0).length >= 0.8 * steps.length;
  if (kind === "seconds" && !byContent) return steps.filter((step) => step > 0).length >= 0.8 * steps.length;
  return byContent ? areEven(steps) : shareNear(steps, usualStep(steps), 0.6) >= 0.8;
}

function timeAxis(clock: Clock, { columns, labels, times }: Gathered): TimeAxis {
  const {
    name,
    column: { kind, toSeconds },
  } = clock;
  if (toSeconds)
    return {
      name,
      kind,
      values: columns[clock.column.columns[0]].map(toSeconds),
      ...(labels.length > 0 && { labels }),
    };
  const values = clock.stamps.revised ? readAll(clock.stamps.again(), labels) : new Float64Array(times);
  return { name, kind, values, labels };
}

function countMissing(column: Float64Array): number {
  let missing = 0;
  for (let i = 0; i < column.length; i++) if (Number.isNaN(column[i])) missing++;
  return missing;
}

/** What a column of text might be, if the record lacks that. */
function textHint({ reader: { clock, channels, reading }, texts }: Gathered, text: string): string {
  const isStampLike = /\d.*\D.*\d/.test(text) && text.replace(/\D/g, "").length >= 4;
  if (isStampLike && (!clock || clock.timeline.repeats > 0 || clock.column.kind === "counter")) {
    return ' If it is time, give its pattern with --time-format, such as "DD.MM.YYYY HH:mm:ss"; until then gaps go unseen.';
  }
  const isLone = channels.positions.filter((at) => !texts[at - 1]).length === 1;
  return clock && isLone && reading.tag === undefined ? " If it names what each row measures, use --tag." : "";
}

/** Sorts the columns that are not time into channels and the rest, and says what is wrong with each. */
function sortColumns(
  gathered: Gathered,
  numbering: Pick<SignalRecord, "firstRow" | "rowNumbers">,
  skipped: SkippedColumn[],
): number[] {
  const { reader, columns, texts } = gathered;
  const { names, table, named } = reader;
  const { remarks } = reader.reading;
  const times = new Set(skipped.map(({ position }) => position - 1));
  const [kept, incomplete]: [number[], { count: number; text: string }[]] = [[], []];
  for (const [j, column] of columns.entries()) {
    if (times.has(j)) continue;
    const [missing, text, name, state] = [countMissing(column), texts[j], names[j], named.states.get(j)];
    const subject = `Column ${j + 1} ("${name}")`;
    if (missing === column.length || (text && text.count > column.length - missing)) {
      const reason = text ? `holds text, such as ${quoted(text.text)}` : NO_VALUES;
      // A separator at the end of each line is not a column.
      if (!text && table.headings[j] === "" && j === columns.length - 1) continue;
      skipped.push({ name, position: j + 1, reason });
      remarks.warnOften(
        "columns left out",
        () => `${subject} ${reason}, and is left out.${text ? textHint(gathered, text.text) : ""}`,
      );
      continue;
    }
    if (state === undefined) kept.push(j);
    else {
      const reason = `holds text of two states, such as ${quoted(state)}`;
      skipped.push({ name, position: j + 1, reason });
      remarks.warnOften(
        "columns of two states",
        () => `${subject} ${reason}. Name it in --inputs or --outputs to use it as 0 and 1.`,
      );
    }
    const first = (): number => rowNumber(numbering, column.findIndex(Number.isNaN));
    if (missing > 0 && state === undefined)
      incomplete.push({ count: missing, text: `${missing} in "${name}" (first at row ${first()})` });
    if (text) {
      const others = text.count > 1 ? `, like ${counted(text.count - 1, "other cell")} of that column` : "";
      const describe = (): string =>
        `Row ${text.row} of "${name}" is ${quoted(text.text)}, not a number${others}; it counts as missing.`;
      remarks.warnOften("columns with text among their numbers", describe);
    }
    const code = likelyCode(column);
    if (code !== undefined) remarks.warnOften("likely codes for no value", () => codeHint(name, code));
    if (state === undefined && isLikelyLabel(name, column)) {
      const cure = "If it is no measurement, leave it out with --ignore, or split the record at it with --by.";
      remarks.warnOften("likely labels", () => `${subject} looks like a label or a run number. ${cure}`);
    }
  }
  reader.warnOfMissing(incomplete);
  return kept;
}

function sampleRateOf({ table, reading, statedRate }: RowReader, time: TimeAxis | undefined): number | undefined {
  const measured = time && time.kind !== "counter" ? rateOf(stepsOf(time.values.subarray(0, RATE_STEPS))) : undefined;
  const [own, given] = [table.sampleRate ?? measured, reading.sampleRate];
  if (own && given && ratesDiffer(own, given)) {
    reading.remarks.warn(`The file's own sample rate is ${brief(own)} Hz; --sample-rate ${given} is used instead.`);
  }
  return statedRate ?? measured;
}

/** Says which columns were set aside: in a warning, unless the column's name or its content leave no doubt. */
function tellOfSkipped({ clock, named, reading: { remarks } }: RowReader, skipped: readonly SkippedColumn[]): void {
  for (const { name, position, reason } of skipped) {
    const said = `Column ${position} ("${name}") ${reason}.`;
    const time = named.times.find(({ columns }) => columns.includes(position - 1));
    if (!time || (time === clock?.column && !time.guessed)) remarks.notes.push(said);
    else
      remarks.warn(
        `${said} If it is a signal, ${time.guessed ? "name it in --inputs or --outputs, or " : ""}use --time none.`,
      );
  }
  const rounded = clock?.timeline.rounded;
  if (rounded)
    remarks.notes.push(
      `${counted(rounded, "step")} a second longer than usual: rounding of the stamps, or single lost samples.`,
    );
}

/** `ofTime` is what was said of its time, and `warnings` all else so far. The caller adds those to the record. */
function recordOf(
  gathered: Gathered,
  { kept: options }: OpenRecord,
  ofTime: readonly string[],
  warnings: string[],
): SignalRecord {
  const { reader } = gathered;
  const { clock, names, named, table, reading } = reader;
  const { source, remarks } = reading;
  const numbering = gathered.numbering();
  reader.finish();
  const times = named.times.filter((time) => staysTime(time, gathered));
  const lapsed = named.times.flatMap((time) => (times.includes(time) ? [] : time.columns));
  const time = clock && times.includes(clock.column) ? timeAxis(clock, gathered) : undefined;
  const skipped = reader.channels.skipped.filter(({ position }) => !lapsed.includes(position - 1));
  tellOfSkipped(reader, skipped);
  for (const text of time ? ofTime : []) remarks.warn(text);
  const kept = sortColumns(gathered, numbering, skipped);
  if (kept.length === 0) {
    const reasons = skipped.map(({ position, reason }) => `column ${position} ${reason}`);
    const cause =
      warnings.find((text) => text.startsWith("Not everything")) ?? "See --time, --separator and --decimal.";
    throw new InputError(`${source} has no channel of numbers: ${listed(reasons, 3)}. ${cause}`);
  }
  const sampleRate = sampleRateOf(reader, time);
  remarks.close();
  const isSurelyTime = (j: number): boolean =>
    times.some(({ columns, guessed, join }) => columns.includes(j) && !guessed && !join);
  const onRequest = skipped
    .map(({ name, position }) => ({ name, position, values: gathered.columns[position - 1] }))
    .filter(({ position, values }) => !isSurelyTime(position - 1) && 2 * countMissing(values) <= values.length);
  // A run takes a nameless counter for its clock only if it is told to.
  const counter = time?.kind === "counter" && clock?.column.byContent ? { counter: time.name } : {};
  const remembered = { ...options, ...counter };
  return {
    source,
    ...(reading.key !== undefined && { key: reading.key }),
    names: kept.map((j) => names[j]),
    columns: kept.map((j) => gathered.columns[j]),
    positions: kept.map((j) => j + 1),
    units: table.units && kept.map((j) => table.units?.[j] ?? ""),
    skipped: skipped.sort((a, b) => a.position - b.position),
    onRequest,
    aliases: reader.channels.aliases,
    ...numbering,
    time,
    sampleRate,
    breaks: time ? gathered.breaks : gathered.starts.slice(1).map(([place]) => place),
    warnings: [],
    notes: remarks.notes,
    reading: Object.keys(remembered).length > 0 ? remembered : undefined,
  };
}

/** Reads all the rows. `warnings` is the list to which the reading's remarks are added; the first record gets it. */
export async function collect(table: Table, reading: Reading, warnings: string[]): Promise<SignalRecord[]> {
  // What is said of time is held back until the column has proved to be time.
  const ofTime = new Map<Reading, { remarks: Remarks; texts: string[] }>();
  const open = await openRecord(table, reading, (own) => {
    const texts: string[] = [];
    const remarks = new Remarks((text) => texts.push(text));
    ofTime.set(own, { remarks, texts });
    return remarks;
  });
  const { parts } = open;
  const all = new Map<RowReader, Gathered>();
  do {
    for (let reader = parts.next(); reader; reader = parts.next()) {
      if (!all.has(reader)) all.set(reader, new Gathered(reader));
      all.get(reader)?.take();
    }
    await checkpoint(reading, `Reading ${reading.source}, row ${parts.readers[0]?.row ?? 0}`);
  } while (await parts.more());
  reading.remarks.close();
  const filled = [...all.values()].filter(({ reader }) => reader.kept > 0);
  if (filled.length === 0)
    throw new InputError(parts.readers[0]?.emptiness ?? `${reading.source} has no rows of data.`);
  for (const reader of parts.readers) if (reader.kept === 0) warnings.push(reader.emptiness);
  const records = filled.map((gathered) => {
    const said = ofTime.get(gathered.reader.reading);
    said?.remarks.close();
    return recordOf(gathered, open, said?.texts ?? [], warnings);
  });
  records[0].warnings = warnings;
  return records;
}
