/** Tables in which each channel has a time column of its own: time, value, time, value, … */
import { InputError } from "../../core/errors.js";
import { columnsTable } from "../binary/columns.js";
import { checkSize } from "../bytes.js";
import { derived, eachRow, type Reading } from "../table.js";
import { Clock } from "../time/clock.js";
import { advances, type TimeColumn } from "../time/column.js";
import { timeOrder } from "./hold.js";
import type { LongLayout } from "./long.js";
import { dataColumns, type NamedTable } from "./named.js";

/** Bytes that one reading takes while all are sorted. */
const READING_BYTES = 48;

export interface Pair {
  clock: Clock;
  channels: number[];
}

/** Each time column with the channels behind it, if the table is made of several such groups of one size. */
export function findPairs(named: NamedTable, reading: Reading): Pair[] {
  const { table, names, times } = named;
  const isAlike = (time: TimeColumn): boolean =>
    time.form === times[0].form && time.kind !== "counter" && advances(time, table);
  const own = times.filter(isAlike).sort((a, b) => a.columns[0] - b.columns[0]);
  const columns = dataColumns(named);
  const groups = own.map((time, i) =>
    columns.filter((j) => j > time.columns[0] && j < (own[i + 1]?.columns[0] ?? Infinity)),
  );
  const isPaired = own.length > 1 && groups.every(({ length }) => length > 0 && length * own.length === columns.length);
  if (!isPaired || reading.time !== undefined) return [];
  return own.map((time, i) => ({
    clock: new Clock(names[time.columns[0]], time, table, reading.remarks),
    channels: groups[i],
  }));
}

/** The table as it is, refused at the first row whose times are more than half a step apart. */
export function aligned(named: NamedTable, [first, ...others]: readonly Pair[], { source, live }: Reading): NamedTable {
  const { table } = named;
  let row = 0;
  const next = (): boolean => {
    if (!table.next()) return false;
    row++;
    const { timeline } = first.clock;
    const time = first.clock.read();
    const odd = others.find(({ clock }) => Math.abs(clock.read() - time) > timeline.step / 2)?.clock;
    if (!odd) return true;
    throw new InputError(
      `${source}: its channels have times of their own, and in row ${row} "${first.clock.name}" is ${first.clock.stamp()} but "${odd.name}" is ` +
        `${odd.stamp()}. ${live ? "Give it as a file, and align" : "Align"} them with ${timeline.resampleFlag}, or choose one time for all with --time.`,
    );
  };
  return { ...named, table: derived(table, { next }) };
}

/** The same readings as a long table, in order of time. */
export async function unpaired(
  named: NamedTable,
  pairs: readonly Pair[],
  reading: Reading,
): Promise<{ named: NamedTable; long: LongLayout }> {
  const { table, names } = named;
  const [times, values, tags, words]: [number[], number[], string[], string[]] = [[], [], [], []];
  await eachRow(table, reading, () => {
    checkSize(READING_BYTES * times.length, reading.source);
    for (const { clock, channels } of pairs) {
      if (Number.isNaN(clock.read())) continue;
      for (const j of channels) {
        const word = named.unread.get(j);
        if (word) words[times.length] = word;
        times.push(clock.time);
        values.push(table.values[j]);
        tags.push(names[j]);
      }
    }
  });
  const columns = [{ data: times }, { data: [], texts: tags }, { data: values, texts: words }];
  const stored = columns.map((column) => ({ ...column, heading: "", offset: 0, stride: 1 }));
  const {
    name,
    column: { kind, form },
  } = pairs[0].clock;
  return {
    named: {
      ...named,
      table: columnsTable(stored, times.length, reading.source, {}, timeOrder(times)),
      names: [name, "tag", "value"],
      times: [{ columns: [0], kind, form, guessed: false, toSeconds: Number }],
    },
    long: { tag: 1, values: [2], tags: pairs.flatMap(({ channels }) => channels.map((j) => names[j])), step: NaN },
  };
}
