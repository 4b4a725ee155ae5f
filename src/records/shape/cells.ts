/** What single cells mean: words for two states, declared codes for no value, and readings of bad quality. */
import { listed } from "../../core/text.js";
import { quoted } from "../remarks.js";
import { isNamed } from "../select.js";
import { type Cell, derived, previewCells, type Reading, type Table } from "../table.js";
import type { TimeColumn } from "../time/column.js";
import { dataColumns, type NamedTable } from "./named.js";
import { findQuality } from "./quality.js";

const OFF = "off false no closed close shut stop stopped low inactive disabled manual aus zu nein falsch";
const ON = "on true yes open opened run running started high active enabled auto ein an auf ja wahr";
const STATES = new Map([OFF, ON].flatMap((words, state) => words.split(" ").map((word) => [word, state] as const)));

/** 0 or 1 for a word such as OFF or Open. */
export function stateOf(text: string): number | undefined {
  return STATES.get(text.toLowerCase());
}

/** Whether a number rules out that its column has only two states. */
export function isAnalogue(value: number): boolean {
  return value !== 0 && value !== 1 && !Number.isNaN(value);
}

export function readCells(
  table: Table,
  headings: readonly string[],
  names: string[],
  times: TimeColumn[],
  reading: Reading,
): NamedTable {
  const { values, wanted } = table;
  const { missing = [], remarks } = reading;
  const columns = dataColumns({ names, times, aside: [] });
  const quality = findQuality(derived(table, { headings }), names, columns, reading);
  const aside = quality.map(({ column, of }) => {
    const reason = `gives the quality of ${listed(
      of.map((j) => `"${names[j]}"`),
      3,
    )}`;
    return { name: names[column], position: column + 1, reason };
  });
  for (const { column } of quality) wanted[column] = 0;
  for (const time of times) if (!time.toSeconds) for (const j of time.columns) wanted[j] = 0;

  const codes = [missing]
    .flat()
    .flatMap((item) => String(item).split(","))
    .map((code) => code.trim());
  // A file of single precision holds a code rounded.
  const numbers = new Set(
    codes.filter((code) => code !== "").flatMap((code) => [Number(code), Math.fround(Number(code))]),
  );
  numbers.delete(NaN);
  const analogue = names.map((_, j) =>
    previewCells(table, j).some((cell) => typeof cell === "number" && isAnalogue(cell) && !numbers.has(cell)),
  );
  const [unread, states] = [new Map<number, string>(), new Map<number, string>()];
  const [struck, reported] = [new Set<number>(), new Set<number>()];
  let codeSeen = codes.length === 0 || reading.missing === reading.defaults?.missing;

  table.onText = (column, text) => {
    const state = analogue[column] ? undefined : stateOf(text);
    if (codes.includes(text)) codeSeen = true;
    else if (state === undefined) unread.set(column, text);
    else {
      values[column] = state;
      states.set(column, text);
    }
  };
  // Tags and keys are no readings, and must outlast a bad one.
  const isWord = (cell: Cell): boolean => typeof cell === "string" && stateOf(cell) === undefined;
  const keys = new Set(
    columns.filter((j) => {
      const isChosen = [reading.tag, reading.by].some(
        (choice) => choice !== undefined && isNamed({ name: names[j], position: j + 1 }, [[choice]]),
      );
      return (
        isChosen || /^tag|[ _]id$|[a-z]I[dD]$/.test(names[j]) || (!analogue[j] && previewCells(table, j).some(isWord))
      );
    }),
  );
  const strike = (column: number): void => {
    if (keys.has(column)) return;
    values[column] = NaN;
    struck.add(column);
  };
  const strikeOut = (): void => {
    struck.clear();
    for (const column of numbers.size > 0 ? columns : []) {
      if (!numbers.has(values[column])) continue;
      codeSeen = true;
      strike(column);
    }
    for (const { column, of, isGood } of quality) {
      const cell = Number.isNaN(values[column]) ? table.text(column) : values[column];
      if (cell === "" || isGood(cell)) continue;
      for (const j of of) strike(j);
      if (reported.has(column)) continue;
      reported.add(column);
      const said = `"${names[column]}" marks readings as bad, first with ${quoted(String(cell))}; they count as missing.`;
      remarks.warnOften("columns that mark bad readings", () => `${said} To keep them, use --quality none.`);
    }
  };
  const strikes = numbers.size + quality.length > 0;
  const changes: Partial<Table> = {
    headings,
    next() {
      if (unread.size > 0) unread.clear();
      if (!table.next()) return false;
      if (strikes) strikeOut();
      return true;
    },
    async more() {
      if (await table.more()) return true;
      if (!codeSeen) remarks.warn(`--missing ${codes.join(",")} has no effect: no cell holds that.`);
      codeSeen = true;
      return false;
    },
  };
  // A reading that was struck out is news, unlike an empty cell.
  if (strikes) changes.text = (column) => (struck.has(column) ? "NaN" : table.text(column));
  return { table: derived(table, changes), names, times, aside, unread, states };
}
