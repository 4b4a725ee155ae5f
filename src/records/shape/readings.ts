/** A table as a stream of readings, which may come one at a time and at any times. */
import { matchesOf } from "../names.js";
import { quoted } from "../remarks.js";
import type { Reading, Table } from "../table.js";
import { isMissing } from "../text/numbers.js";
import { Clock } from "../time/clock.js";
import { isAnalogue, stateOf } from "./cells.js";
import type { LongLayout } from "./long.js";
import type { NamedTable } from "./named.js";

export type Store = (column: number, value: number) => void;

/** Tags that are remembered as not wanted, so that a feed of ever new ones takes no more memory. */
const MOST_TAGS = 100_000;

export interface Readings {
  /** The columns of the rows that the readings go into. Its table has no rows of its own. */
  target: Omit<NamedTable, "table"> & { table: Omit<Table, "next" | "more" | "text" | "preview"> };
  /** Holds the current time. */
  clock: Clock;
  /** Moves to the next row that has a time, if one has arrived. */
  next(): boolean;
  more(): Promise<boolean>;
  /** Hands over what that row has. */
  give(store: Store): void;
}

function timed(
  { table, names, times: [time] }: NamedTable,
  { remarks }: Reading,
): Pick<Readings, "clock" | "next" | "more"> {
  const clock = new Clock(names[time.columns[0]], time, table, remarks);
  const next = (): boolean => {
    while (table.next()) {
      if (!Number.isNaN(clock.read())) return true;
      const stamp = table.text(time.columns[0]);
      remarks.warnOften("rows with no time", () => `A row has no readable time (${quoted(stamp)}) and is passed over.`);
    }
    return false;
  };
  return { clock, next, more: () => table.more() };
}

/** The cells of a table with a column for each channel. An empty one is no news. */
export function wideReadings(named: NamedTable, reading: Reading): Readings {
  const { table, times } = named;
  const { headings, aliases, units, values, wanted } = table;
  const columns = [...headings.keys()].filter((j) => !times[0].columns.includes(j));
  const unread = new Map<number, string>();
  return {
    ...timed(named, reading),
    target: {
      ...named,
      unread,
      table: { headings, aliases, units, wanted, values: new Float64Array(headings.length) },
    },
    give(store) {
      for (const j of columns) if (!Number.isNaN(values[j]) || (wanted[j] && table.text(j) !== "")) store(j, values[j]);
      for (const [j, text] of named.unread) unread.set(j, text);
    },
  };
}

/** The rows of a long table, as readings of a table with the time in front and a column for each tag. */
export function longReadings(named: NamedTable, { tag, values, tags }: LongLayout, reading: Reading): Readings {
  const { table } = named;
  const source = timed(named, reading);
  const timeName = tags.includes(source.clock.name) ? `${source.clock.name} (stamp)` : source.clock.name;
  const names = [timeName, ...tags];
  const places = new Map(tags.map((name, i) => [name, i + 1]));
  const [unread, states] = [new Map<number, string>(), new Map<number, string>()];
  const analogue = new Set<number>();
  const give = (store: Store): void => {
    const name = table.text(tag);
    const column = places.get(name) ?? (matchesOf(name, tags)[0] ?? -1) + 1;
    if (places.size < MOST_TAGS) places.set(name, column);
    if (column === 0) return;
    const from =
      values.find((j) => !Number.isNaN(table.values[j])) ?? values.find((j) => table.text(j) !== "") ?? values[0];
    const value = table.values[from];
    if (isAnalogue(value)) analogue.add(column);
    const text = isAnalogue(value) ? "" : table.text(from);
    const state = analogue.has(column) ? undefined : stateOf(text);
    if (state !== undefined) states.set(column, text);
    else if (Number.isNaN(value) && !isMissing(text)) unread.set(column, text);
    store(column, state ?? value);
  };
  const columns = {
    headings: names,
    values: new Float64Array(names.length),
    wanted: new Uint8Array(names.length).fill(1),
  };
  const times = [{ ...named.times[0], columns: [0] }];
  return { ...source, give, target: { table: columns, names, times, aside: [], unread, states } };
}

/** A table of the rows that are made from readings. The first time column holds seconds. */
export function madeTable(
  { target }: Readings,
  rows: Pick<Table, "next" | "more"> & { stamp(): string | number },
  step: number,
): NamedTable {
  const [{ columns, kind, form }, ...others] = target.times;
  const time = { columns, kind, form, guessed: false, toSeconds: Number, stamp: () => rows.stamp(), step };
  const text = (column: number): string => String(column === columns[0] ? rows.stamp() : target.table.values[column]);
  const table = { ...target.table, preview: [], next: () => rows.next(), more: () => rows.more(), text };
  return { ...target, table, times: [time, ...others] };
}
