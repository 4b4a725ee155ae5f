import type { SkippedColumn } from "../record.js";
import type { Table } from "../table.js";
import type { TimeColumn } from "../time/column.js";
import type { Resampler } from "./resample.js";

/** A table whose columns have names and meanings. Each step of reshaping takes one and gives another. */
export interface NamedTable {
  table: Table;
  /** One per column, all different. */
  names: string[];
  /** The first of them is the clock. */
  times: TimeColumn[];
  /** Columns that say something of the others, such as their quality. */
  aside: SkippedColumn[];
  /** By column, the text in the current row that stands where a number should. */
  unread: Map<number, string>;
  /** By column, one of the words that have been read as 0 or 1. */
  states: Map<number, string>;
  grid?: Resampler;
}

/** The columns that are neither time nor set aside. */
export function dataColumns({ names, times, aside }: Pick<NamedTable, "names" | "times" | "aside">): number[] {
  const taken = new Set([...times.flatMap(({ columns }) => columns), ...aside.map(({ position }) => position - 1)]);
  return [...names.keys()].filter((j) => !taken.has(j));
}
