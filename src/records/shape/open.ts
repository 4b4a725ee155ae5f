/** From a table as it is stored to records with a row for each time, in order of time. */
import { InputError } from "../../core/errors.js";
import { counted } from "../../core/text.js";
import { distinctNames } from "../names.js";
import { keptOf, type StoredReading } from "../options.js";
import { Remarks } from "../remarks.js";
import { RowReader } from "../rows.js";
import { columnOf, columnsOf } from "../select.js";
import { derived, type Reading, type Table } from "../table.js";
import { previewTimes } from "../time/clock.js";
import { findTimeColumns } from "../time/column.js";
import { falls, stepsOf } from "../time/pace.js";
import { readCells } from "./cells.js";
import { inheritedNames, inheritedOptions } from "./defaults.js";
import { hold } from "./hold.js";
import { refuseMixed } from "./keys.js";
import { findLong, type LongLayout } from "./long.js";
import type { NamedTable } from "./named.js";
import { aligned, findPairs, unpaired } from "./pairs.js";
import { Pivot } from "./pivot.js";
import { longReadings, madeTable, wideReadings } from "./readings.js";
import { Resampler } from "./resample.js";
import { KeyedParts, onePart, type Parts } from "./split.js";

/** Falling steps that show a feed to be a file, newest first, which will come to an end. */
const FEED_FALLS = 8;

export interface OpenRecord {
  parts: Parts;
  /** The table's columns before any were rearranged. */
  names: string[];
  isTimed: boolean;
  /** The name of the column that tells the parts apart. */
  by?: string;
  /** The options that were taken from `defaults`. */
  inherited: StoredReading;
  /** What a monitor keeps, with columns by name. */
  kept: StoredReading;
}

function givenHeadings(table: Table, { names, source }: Reading): readonly string[] {
  if (names === undefined) return table.headings;
  const given = typeof names === "string" ? names.split(",") : names;
  const unused = (j: number): boolean => table.preview.every((row) => Number.isNaN(row[j]));
  if (given.length > table.headings.length || table.headings.some((_, j) => j >= given.length && !unused(j))) {
    throw new InputError(
      `--names gives ${counted(given.length, "name")}, but ${source} has ${counted(table.headings.length, "column")}. ` +
        "Name every column, time included.",
    );
  }
  return table.headings.map((_, j) => given[j] ?? "");
}

/** The table oldest first, with its cells understood. */
async function inTimeOrder(
  stored: Table,
  headings: readonly string[],
  names: string[],
  reading: Reading,
): Promise<NamedTable> {
  const timesOf = (table: Table, remarks: Remarks): NamedTable["times"] =>
    findTimeColumns(derived(table, { headings }), names, { ...reading, remarks });
  const asStored = timesOf(stored, reading.remarks);
  const [time] = asStored;
  const steps = time && time.kind !== "counter" ? stepsOf(previewTimes(time, stored)) : [];
  if (!falls(steps) || (reading.live && steps.length < FEED_FALLS))
    return readCells(stored, headings, names, asStored, reading);

  reading.remarks.warn("The newest row comes first, so the rows are read, and numbered, from the bottom up.");
  const held = await hold(stored, reading);
  const table = held.table(Uint32Array.from({ length: held.rows }, (_, i) => held.rows - 1 - i));
  const times = timesOf(table, new Remarks(() => {}));
  // What numbered the rows from the top is no signal, though it now falls.
  const counters = asStored.filter(
    ({ kind, columns: [j] }) => kind === "counter" && !times.some(({ columns }) => columns.includes(j)),
  );
  return readCells(table, headings, names, [...times, ...counters], reading);
}

/** Rows at even times, where the readings do not come that way. */
function gridded(named: NamedTable, long: LongLayout | undefined, reading: Reading): NamedTable {
  if (reading.resample === undefined && !long) return named;
  const readings = long ? longReadings(named, long, reading) : wideReadings(named, reading);
  if (reading.resample === undefined && long) return madeTable(readings, new Pivot(readings, long.step), long.step);
  const grid = new Resampler(readings, reading);
  return { ...madeTable(readings, grid, grid.step), grid };
}

/** The reading with `resample` only where it applies. */
function checkedGrid({ times: [time] }: NamedTable, reading: Reading, isInherited: boolean): Reading {
  const { resample, maxHold, source, remarks } = reading;
  const isOn = resample !== undefined && resample !== "none";
  if (isOn && time && time.kind !== "counter") return reading;
  if (isOn) {
    const problem = `${source} has no time column, which --resample needs. See --time and --time-format`;
    if (!isInherited) throw new InputError(`${problem}.`);
    remarks.warn(`${problem}. Its rows are taken to be ${resample} apart, as the healthy log's were made.`);
  } else if (maxHold !== undefined && maxHold !== reading.defaults?.maxHold)
    remarks.warn("--max-hold has no effect without --resample.");
  return { ...reading, resample: undefined };
}

function keptOptions(table: Table, names: string[], reading: Reading): StoredReading {
  const kept = keptOf(reading);
  for (const option of ["time", "tag", "value", "by"] as const) {
    const choice = kept[option];
    if (choice !== undefined && choice !== "none") kept[option] = names[columnOf(names, choice, reading.source)];
  }
  if (kept.quality && kept.quality !== "none")
    kept.quality = columnsOf(names, kept.quality, reading.source)
      .map((j) => names[j])
      .join();
  return table.cellUnits?.size ? { ...kept, units: [...table.cellUnits] } : kept;
}

/** `timeRemarks` gives each part a place for what is said of its time, if that is not with the other remarks. */
export async function openRecord(
  table: Table,
  given: Reading,
  timeRemarks?: (reading: Reading) => Remarks,
): Promise<OpenRecord> {
  const unlessGiven = (options: StoredReading): StoredReading =>
    Object.fromEntries(
      Object.entries(options).filter(
        ([option, value]) => value !== undefined && given[option as keyof Reading] === undefined,
      ),
    );
  const inherited = unlessGiven(inheritedNames(table, given));
  const headings = givenHeadings(table, { ...given, ...inherited });
  const doubts: string[] = [];
  const names = distinctNames(headings, doubts);
  for (const doubt of doubts) given.remarks.warnOften("repeated names", () => doubt);
  Object.assign(inherited, unlessGiven(inheritedOptions(names, given)));

  const asked = { ...given, ...inherited };
  const ordered = await inTimeOrder(table, headings, names, asked);
  const reading = checkedGrid(ordered, asked, "resample" in inherited);
  const by =
    reading.by === undefined || reading.by === "none" ? undefined : columnOf(names, reading.by, reading.source);
  const pairs = findPairs(ordered, reading);
  let shape: { named: NamedTable; long?: LongLayout };
  if (pairs.length === 0) shape = await findLong(ordered, reading);
  else if (reading.resample !== undefined && !reading.live && by === undefined)
    shape = await unpaired(ordered, pairs, reading);
  else shape = { named: aligned(ordered, pairs, reading) };
  const { named, long } = shape;
  if (!long && reading.by === undefined) refuseMixed(named, reading);

  const open = (part: NamedTable, own: Reading): RowReader =>
    new RowReader(gridded(part, long, own), own, timeRemarks?.(own));
  return {
    parts: by === undefined ? onePart(open(named, reading)) : new KeyedParts(named, by, reading, open),
    names,
    isTimed: named.times.length > 0,
    by: by === undefined ? undefined : names[by],
    inherited,
    kept: keptOptions(table, names, asked),
  };
}
