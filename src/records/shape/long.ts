/** Long tables: a row for each reading, with its time, its tag and its value. */
import { InputError } from "../../core/errors.js";
import { counted, listed, shellWord } from "../../core/text.js";
import { checkWidth } from "../arrays.js";
import { matchesOf, nameKey } from "../names.js";
import { quoted } from "../remarks.js";
import { columnOf } from "../select.js";
import { eachRow, previewCells, type Reading } from "../table.js";
import { Clock, previewTimes } from "../time/clock.js";
import { usualStep } from "../time/pace.js";
import { hold, timeOrder } from "./hold.js";
import { areConcurrent, KEY_NAME, keyColumns, mixedRecords, stepsByKey, takeTurns } from "./keys.js";
import { dataColumns, type NamedTable } from "./named.js";
import { STATUS_NAME, VALUE_NAME } from "./quality.js";

export interface LongLayout {
  tag: number;
  /** A reading is in the first of these that has one. */
  values: number[];
  /** The channels that the readings are sorted into. */
  tags: string[];
  /** Seconds between the readings of the fastest tag, or NaN. */
  step: number;
}

const TAG_NAME =
  /^(tag|point|item|sensor|signal|channel|variable|parameter|metric|field|topic|node|entity)(name|id|path|index|key)?$|^name$/;

/** The rows that were looked at, in order of time: all of a file, or the first of a feed. */
interface Sample {
  named: NamedTable;
  sorted: NamedTable;
  times: number[];
  /** By column. */
  keys: Map<number, string[]>;
}

function valueColumns(named: NamedTable, candidates: readonly number[], { value, source }: Reading): number[] {
  const { table, names } = named;
  if (value !== undefined) return [columnOf(names, value, source)];
  const others = dataColumns(named).filter((j) => !candidates.includes(j));
  const values = dataColumns(named).filter((j) => VALUE_NAME.test(nameKey(names[j])));
  const numbers = (j: number): number[] => previewCells(table, j).filter((cell) => typeof cell === "number");
  const measured = others.filter((j) => !values.includes(j) && numbers(j).length > 0);
  // Beside a value there may be row numbers and codes, but another measurement makes the table a wide one.
  if (values.length > 0) return measured.every((j) => numbers(j).every(Number.isInteger)) ? values : [];
  return measured.length === 1 ? measured : [];
}

async function sampleOf(named: NamedTable, columns: readonly number[], reading: Reading): Promise<Sample> {
  const {
    table,
    times: [time],
  } = named;
  if (reading.live) {
    const keys = new Map(columns.map((j) => [j, table.preview.map((row) => String(row[j]))]));
    return { named, sorted: named, times: [...previewTimes(time, table)], keys };
  }
  const held = await hold(table, reading);
  const rows = held.table();
  const clock = new Clock("", time, rows, reading.remarks);
  const [times, cells] = [[] as number[], columns.map((): string[] => [])];
  await eachRow(rows, reading, () => {
    times.push(clock.read());
    for (const [k, j] of columns.entries()) cells[k].push(rows.text(j));
  });
  const order = timeOrder(times);
  const inOrder = <T>(items: readonly T[]): T[] => Array.from(order, (i) => items[i]);
  const unread = new Map<number, string>();
  const again = held.table();
  const next = again.next;
  again.onText = (column, text) => unread.set(column, text);
  again.next = () => {
    unread.clear();
    return next();
  };
  return {
    named: { ...named, table: again, unread },
    sorted: { ...named, table: held.table(order) },
    times: inOrder(times),
    keys: new Map(columns.map((j, k) => [j, inOrder(cells[k])])),
  };
}

/** Of the columns that could hold the tags, the one that does. */
function tagColumn(
  { named, times, keys }: Sample,
  key: number | undefined,
  { signals = [] }: Reading,
): number | undefined {
  const hasValue = named.names.some((name) => VALUE_NAME.test(nameKey(name)));
  const scored = [...keys]
    .filter(([column]) => column !== key)
    .map(([column, cells]) => {
      const tags = [...new Set(cells)];
      const watched = signals.filter((name) => matchesOf(name, tags).length > 0).length;
      const isNamed = TAG_NAME.test(nameKey(named.names[column]));
      const fits =
        watched > 0 ||
        (isNamed && signals.length > 0) ||
        (tags.length > 1 && (isNamed || (hasValue ? takeTurns(cells) : areConcurrent(cells, times))));
      return { column, fits, order: [watched, Number(isNamed), tags.length] };
    });
  const best = scored
    .filter(({ fits }) => fits)
    .sort((a, b) => b.order.map((x, i) => x - a.order[i]).find(Boolean) ?? 0);
  return best[0]?.column;
}

/**
 * The layout of a long table, with its rows in order of time; or, for any other, the table as it was.
 * A file that could be long is read whole, since one that is sorted by tag does not show it in its first rows.
 */
export async function findLong(named: NamedTable, reading: Reading): Promise<{ named: NamedTable; long?: LongLayout }> {
  const { source, remarks, signals, live, by } = reading;
  const { names } = named;
  const isAsked = (reading.tag ?? reading.value) !== undefined;
  const isWide = signals?.every((name) => matchesOf(name, names).length > 0);
  if (reading.tag === "none" || (isWide && !isAsked)) return { named };
  const given = reading.tag === undefined ? undefined : columnOf(names, reading.tag, source);
  const key = by === undefined || by === "none" ? undefined : columnOf(names, by, source);
  const possible = keyColumns(named, (name) => TAG_NAME.test(name) || KEY_NAME.test(name));
  const values = valueColumns(named, [...possible, given ?? -1, key ?? -1], reading).filter((j) => j !== given);
  const candidates = [...new Set([...possible, given, key])].filter(
    (j): j is number => j !== undefined && !values.includes(j),
  );
  const isTimed = named.times.length > 0;
  if (!isAsked && !(isTimed && values.length > 0 && candidates.length > 0)) return { named };
  if (!isTimed)
    throw new InputError(`${source} has no time column, which a long table needs. See --time and --time-format.`);
  if (values.length === 0) throw new InputError(`${source}: name the column of readings with --value.`);

  const sample = await sampleOf(named, candidates, reading);
  const tag = given ?? tagColumn(sample, key, reading);
  if (tag === undefined && isAsked) throw new InputError(`${source}: name the column of tags with --tag.`);
  if (tag === undefined) return { named: sample.named };

  const cells = sample.keys.get(tag) ?? [];
  const first = [...cells.keys()].filter((i) => cells[i] === cells[0]);
  const firstTimes = first.map((i) => sample.times[i]);
  for (const [column, keys] of by === undefined ? sample.keys : []) {
    const own = first.map((i) => keys[i]);
    if (areConcurrent(own, firstTimes)) throw mixedRecords(names[column], own, reading);
  }
  const spellings = [...new Set(cells)].map((name) => name.normalize("NFC")).filter((name) => name !== "");
  // A tag that is written in two Unicode forms is one tag.
  const found = [...new Map(spellings.map((name) => [name.normalize("NFKC"), name])).values()];
  const tags = signals && (live || signals.every((name) => matchesOf(name, found).length > 0)) ? [...signals] : found;
  checkWidth(tags.length, `${source}, with a column for each "${names[tag]}",`);
  const forward = (steps: number[]): number[] => steps.filter((step) => step > 0);
  const series = key === undefined ? cells : cells.map((cell, i) => `${sample.keys.get(key)?.[i]} ${cell}`);
  const steps = stepsByKey(series, sample.times).map((own) => usualStep(forward(own)));
  const step = reading.step ?? forward(steps).reduce((a, b) => Math.min(a, b), Infinity);
  const said = `A long table: "${names[tag]}" names ${counted(found.length, "channel")} (${listed(found, 4)}), and "${names[values[0]]}" gives their readings.`;
  if (isAsked || TAG_NAME.test(nameKey(names[tag]))) remarks.notes.push(said);
  else remarks.warn(`${said} If it is not, use --tag none.`);
  const status = dataColumns(named).find((j) => STATUS_NAME.test(nameKey(names[j])));
  if (status !== undefined)
    remarks.warn(
      `"${names[status]}" is passed over. If it marks bad readings, use --quality ${shellWord(names[status])}.`,
    );
  const absent =
    live && cells.length > 2 * tags.length ? tags.filter((name) => matchesOf(name, found).length === 0) : [];
  for (const name of absent)
    remarks.warn(`The feed has no ${quoted(name)} yet; its samples count as missing until it does.`);
  return { named: sample.sorted, long: { tag, values, tags, step: Number.isFinite(step) ? step : NaN } };
}
