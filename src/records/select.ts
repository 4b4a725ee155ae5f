import { InputError } from "../core/errors.js";
import { listed, suggestion } from "../core/text.js";
import { isUnnamed, matchesOf, nameKey } from "./names.js";
import type { SignalRecord } from "./record.js";

/** Channels by name, or by 1-based column numbers and ranges: "flow,3-5", or a list of such items. */
export type ChannelSpec = string | readonly (string | number)[];

/** What is needed to find channels. `time` and `skipped` only improve the messages. */
export type ChannelList = Pick<SignalRecord, "source" | "names" | "positions" | "skipped" | "aliases"> & {
  time?: { name: string };
};

const RANGE = /^(\d+)(?:\s*[-–]\s*(\d+))?$/;

function notAChannel(list: ChannelList, column: { name: string; position: number; reason: string }): InputError {
  const cure =
    column.name === list.time?.name ? "Leave it out, or use --time none if it really is a signal." : "Leave it out.";
  return new InputError(`${list.source}: column ${column.position} ("${column.name}") ${column.reason}. ${cure}`);
}

function indexOfName(list: ChannelList, name: string): number {
  const { source, names } = list;
  const found = matchesOf(name, names);
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    const choices = listed(found.map((i) => `"${names[i]}"`));
    throw new InputError(`${source}: "${name}" could mean ${choices}. Spell it exactly as one of them.`);
  }
  const alias = list.aliases?.find(([short, whole]) => nameKey(short) === nameKey(name) && names.includes(whole));
  if (alias) return names.indexOf(alias[1]);
  const skipped = list.skipped?.find((column) => nameKey(column.name) === nameKey(name));
  if (skipped) throw notAChannel(list, skipped);
  const advice =
    names.length > 0 && names.every(isUnnamed) && !isUnnamed(name)
      ? `Its columns have no names, so they are called ${listed(names, 3)}. Add a header, or name them with --names.`
      : suggestion(name, names);
  throw new InputError(`${source} has no channel "${name}". ${advice}`);
}

/** A range passes over the time and text columns inside it; a single number must be a channel. */
function indicesOfRange(list: ChannelList, from: number, to: number): number[] {
  const { source, positions, skipped = [] } = list;
  const last = Math.max(0, ...positions, ...skipped.map((column) => column.position));
  if (!Number.isInteger(from) || from < 1 || to > last) {
    throw new InputError(`${source} has no column ${to > last ? to : from}: its columns are numbered 1 to ${last}.`);
  }
  if (from > to) throw new InputError(`The columns ${from}-${to} run backwards. Write ${to}-${from}.`);
  const indices = positions.flatMap((position, i) => (position >= from && position <= to ? [i] : []));
  if (indices.length > 0) return indices;
  const column = skipped.find(({ position }) => position === from);
  if (column) throw notAChannel(list, column);
  throw new InputError(
    `${source}: column ${from} is not a channel. The channels are in ${listed(positions.map(String))}.`,
  );
}

/** Splits at commas, except those inside a name such as "Flow, inlet". */
function itemsOf(text: string, names: readonly string[]): string[] {
  const withCommas = new Set(names.filter((name) => name.includes(",")).map(nameKey));
  const pieces = text.split(",");
  const items: string[] = [];
  for (let from = 0; from < pieces.length; ) {
    let to = Math.min(pieces.length, from + 8);
    while (to > from + 1 && !withCommas.has(nameKey(pieces.slice(from, to).join(",")))) to--;
    items.push(pieces.slice(from, to).join(",").trim());
    from = to;
  }
  return items.filter((item) => item !== "");
}

function indicesOfItem(list: ChannelList, item: string | number): number[] {
  if (typeof item === "number") return indicesOfRange(list, item, item);
  const range = list.names.includes(item) ? null : RANGE.exec(item.trim());
  return range ? indicesOfRange(list, Number(range[1]), Number(range[2] ?? range[1])) : [indexOfName(list, item)];
}

/** The indices in `names` of the channels that `spec` lists, in its order and each once. Numbers are file columns. */
export function selectChannels(list: ChannelList, spec: ChannelSpec): number[] {
  const items = typeof spec === "string" ? itemsOf(spec, list.names) : spec;
  return [...new Set(items.flatMap((item) => indicesOfItem(list, item)))];
}

/** The 0-based columns of a table that `spec` lists, channels or not. */
export function columnsOf(names: string[], spec: ChannelSpec, source: string): number[] {
  return selectChannels({ source, names, positions: names.map((_, j) => j + 1) }, spec);
}

export function columnOf(names: string[], choice: string | number, source: string): number {
  return columnsOf(names, [choice], source)[0];
}

/** Whether one of the specs lists this column by its name or its own number; a range does not count. */
export function isNamed(
  column: { name: string; position: number },
  specs: readonly (ChannelSpec | undefined)[],
): boolean {
  const items = specs.flatMap((spec = []) => (typeof spec === "string" ? itemsOf(spec, [column.name]) : spec));
  return items.some(
    (item) => nameKey(String(item)) === nameKey(column.name) || String(item) === String(column.position),
  );
}

/** The record with those of its columns `onRequest` that the specs name as channels too. */
export function withRequested(record: SignalRecord, ...specs: (ChannelSpec | undefined)[]): SignalRecord {
  const added = record.onRequest?.filter((column) => isNamed(column, specs)) ?? [];
  if (added.length === 0) return record;
  const isLeft = ({ position }: { position: number }): boolean => added.every((other) => other.position !== position);
  return {
    ...record,
    names: [...record.names, ...added.map(({ name }) => name)],
    columns: [...record.columns, ...added.map(({ values }) => values)],
    positions: [...record.positions, ...added.map(({ position }) => position)],
    units: record.units && [...record.units, ...added.map(() => "")],
    skipped: record.skipped?.filter(isLeft),
    onRequest: record.onRequest?.filter(isLeft),
  };
}

/** The index of each of `names`, found across case, spacing and Unicode form. */
export function findChannels(list: ChannelList, names: readonly string[]): number[] {
  const indices = names.map((name) => indexOfName(list, name));
  const again = indices.findIndex((index, i) => names[indices.indexOf(index)] !== names[i]);
  if (again >= 0) {
    const first = names[indices.indexOf(indices[again])];
    throw new InputError(
      `${list.source} has only "${list.names[indices[again]]}" for both "${first}" and "${names[again]}". ` +
        "Give each its own column, spelled exactly.",
    );
  }
  return indices;
}

/** The record with exactly these channels, in this order and spelling. The columns are shared, not copied. */
export function pickChannels(whole: SignalRecord, names: readonly string[]): SignalRecord {
  const record = withRequested(whole, names);
  const indices = findChannels(record, names);
  const pick = <T>(values: readonly T[]): T[] => indices.map((i) => values[i]);
  return {
    ...record,
    names: [...names],
    columns: pick(record.columns),
    positions: pick(record.positions),
    units: record.units && pick(record.units),
  };
}
