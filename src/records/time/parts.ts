/** A stamp that is spread over columns of numbers: Year, Month, Day, Hour, …, or milliseconds beside a time. */
import { nameKey } from "../names.js";
import type { Table } from "../table.js";
import type { TimeColumn } from "./column.js";

/** Each part's names, and its greatest value. */
const PARTS = [
  [/^(year|yr|yy|yyyy|jahr)$/, 9999],
  [/^(month|mon?|mm|monat)$/, 12],
  [/^(day|dd|dy|tag)$/, 31],
  [/^(hours?|hr|hh|stunde)$/, 24],
  [/^(minutes?|min|mi|mn|mm)$/, 59],
  [/^(seconds?|secs?|ss|sekunde)$/, 60],
  [/^(milli(tm|s|seconds?)|ms|msec)$/, 999],
] as const;
const HOUR = 3;
const MILLISECOND = 6;

/** The columns of the parts from `first` on, as far as they go. */
function partColumns(table: Table, first: number, free: readonly number[]): number[] {
  const columns: number[] = [];
  for (const [name, most] of PARTS.slice(first)) {
    const fits = (j: number): boolean =>
      table.preview.every(({ [j]: cell }) => !(Number(cell) < 0 || Number(cell) > most));
    const column = free.find((j) => !columns.includes(j) && name.test(nameKey(table.headings[j])) && fits(j));
    if (column === undefined) break;
    columns.push(column);
  }
  return columns;
}

function clockText([hour, minute = "0", second = "0", millisecond]: readonly string[]): string {
  const [minutes, seconds] = [minute, second].map((part) => part.replace(/^\d(?!\d)/, "0$&"));
  return `${hour.padStart(2, "0")}:${minutes}:${seconds}${millisecond ? `.${millisecond.padStart(3, "0")}` : ""}`;
}

function dated(date: string, clock: readonly string[]): string {
  return clock.length > 0 ? `${date} ${clockText(clock)}` : date;
}

/** Time from columns of the year, month and so on, among those that are `free`. */
export function timeOfParts(table: Table, free: readonly number[]): TimeColumn | undefined {
  const columns = partColumns(table, 0, free);
  if (columns.length < HOUR) return undefined;
  const join = (cells: readonly string[]): string => {
    const [year, month, day, ...clock] = cells.map((cell) => cell.replace(/\.0+$/, ""));
    return dated(`${year.padStart(4, "20")}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`, clock);
  };
  return { columns, kind: "date", form: "dates in parts", guessed: false, join };
}

/** A column of stamps with the finer parts that other columns add to it. */
export function withParts(time: TimeColumn, dateOnly: boolean, table: Table, free: readonly number[]): TimeColumn {
  const own = time.columns.length;
  const hasFraction = table.preview.some((row) => time.columns.some((j) => /:\d\d[.,]\d/.test(String(row[j]))));
  const parts = hasFraction ? [] : partColumns(table, dateOnly ? HOUR : MILLISECOND, free);
  if (parts.length === 0) return time;
  const join = (cells: readonly string[]): string => {
    const stamp = cells.slice(0, own).join(" ");
    return dateOnly ? dated(stamp, cells.slice(own)) : stamp.replace(/:\d\d:\d\d/, `$&.${cells[own].padStart(3, "0")}`);
  };
  return { ...time, columns: [...time.columns, ...parts], join };
}
