/** Reading a log as a monitor's healthy log was read. */
import { matchesOf } from "../names.js";
import type { StoredReading } from "../options.js";
import type { Reading, Table } from "../table.js";

/** Remembered names for the columns, if this file has as many and names none. */
export function inheritedNames({ headings }: Table, { defaults: { names } = {} }: Reading): StoredReading {
  const count = typeof names === "string" ? names.split(",").length : names?.length;
  return count === headings.length && headings.every((heading) => heading === "") ? { names } : {};
}

/** The remembered options that fit a file with these columns. Those that name a column need it to be there. */
export function inheritedOptions(names: readonly string[], { defaults = {}, signals = [] }: Reading): StoredReading {
  const { timeFormat, resample, maxHold, missing } = defaults;
  const isThere = (name: string): boolean => matchesOf(name, names).length === 1 && !signals.includes(name);
  const columns = (["time", "tag", "value", "quality", "by"] as const).flatMap((option) => {
    const choice = defaults[option];
    const fits =
      choice === "none" ? option !== "time" : choice !== undefined && String(choice).split(",").every(isThere);
    return fits ? [[option, choice]] : [];
  });
  return { timeFormat, resample, maxHold, missing, ...Object.fromEntries(columns) };
}

/** The remembered options that find the table in a file. A file that does without them is read without them. */
export function layoutOptions({ transpose, variable, header, separator, encoding }: StoredReading = {}): StoredReading {
  return Object.fromEntries(
    Object.entries({ transpose, variable, header, separator, encoding }).filter(([, value]) => value !== undefined),
  );
}
