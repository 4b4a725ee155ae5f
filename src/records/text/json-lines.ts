import { checkWidth } from "../arrays.js";
import { matchesOf, nameKey } from "../names.js";
import { quoted } from "../remarks.js";
import type { Cell, Reading, Table } from "../table.js";
import { withoutExtras } from "./json.js";
import type { Line, Lines } from "./lines.js";
import { MalformedLines } from "./malformed.js";
import { isMissing, pointNumber } from "./numbers.js";

const DEEPEST = 8;
const BARE_NAN = /(?<=[:,[] ?)(NaN|-?Infinity)(?= ?[,}\]])/g;

type Visitor = (key: string, value: unknown) => void;

/** The object or list on a line, if that is what it holds. Python's bare NaN and Infinity are read as null. */
export function jsonRow(line: string): object | undefined {
  if (!/^\s*(\{|\[[^\]]*[\d"])/.test(line)) return undefined;
  const parse = (text: string): object | undefined => {
    try {
      return JSON.parse(text);
    } catch {
      return undefined;
    }
  };
  const mended = (): string => withoutExtras(line.replace(BARE_NAN, "null")).trimEnd().replace(/,$/, "");
  return parse(line) ?? parse(mended());
}

/** Visits each value with its path, such as "motor.speed". Items of a list count from 1. */
function visit(row: object, visitor: Visitor, prefix = "", depth = 0): void {
  const isList = Array.isArray(row);
  for (const name in row) {
    const value = (row as Record<string, unknown>)[name];
    const key = prefix + (isList ? Number(name) + 1 : name);
    if (typeof value !== "object" || value === null) visitor(key, value);
    else if (depth < DEEPEST) visit(value, visitor, `${key}.`, depth + 1);
  }
}

function cellOf(value: unknown): Cell {
  if (typeof value === "number") return Number.isFinite(value) ? value : NaN;
  const text = String(value ?? "").trim();
  // With nothing to show the convention, "1,234" is not safe to read either way.
  const number = text.includes(",") ? NaN : pointNumber(text);
  return Number.isFinite(number) ? number : isMissing(text) ? NaN : text;
}

/** The rows of JSON Lines: one object, or one list, per line. The first lines settle which columns there are. */
export class JsonLinesTable implements Table {
  readonly headings: readonly string[];
  readonly preview: Cell[][];
  readonly values: Float64Array;
  readonly wanted: Uint8Array;
  onText?: (column: number, text: string) => void;

  private readonly keys: string[] = [];
  private readonly columns = new Map<string, number>();
  private readonly written: unknown[];
  private readonly malformed: MalformedLines;
  private readonly firstLine: number;
  private readonly lists: boolean;

  constructor(
    private readonly lines: Lines,
    preview: readonly Line[],
    private readonly reading: Reading,
  ) {
    const rows = preview.map(({ text }) => jsonRow(text)).filter((row) => row !== undefined);
    this.lists = Array.isArray(rows[0]);
    this.firstLine = preview.find(({ text }) => /^\s*[{[]|[}\]]\s*$/.test(text))?.number ?? 1;
    for (const row of this.lists ? rows.slice(0, 1) : rows) visit(row, (key) => this.addColumn(key));
    this.expectSignals();
    this.headings = this.keys.map((key) => (this.lists ? "" : key));
    this.values = new Float64Array(this.keys.length);
    this.wanted = new Uint8Array(this.keys.length).fill(1);
    this.written = this.keys.map(() => undefined);
    this.preview = rows.map((row) => {
      const cells: Cell[] = this.keys.map(() => NaN);
      visit(row, (key, value) => {
        cells[this.columns.get(key) ?? cells.length] = cellOf(value);
      });
      return cells;
    });
    this.malformed = new MalformedLines(reading);
    lines.quoting = false;
    reading.remarks.notes.push("JSON Lines.");
  }

  next(): boolean {
    while (this.lines.next()) {
      const text = this.lines.text();
      if (/^\s*(#|\/\/|```|[[\]]?\s*$)/.test(text)) continue;
      if (this.lines.number < this.firstLine) {
        this.malformed.report(this.lines, "it is not JSON", "It is passed over.");
        continue;
      }
      this.values.fill(NaN);
      this.written.fill(undefined);
      const row = jsonRow(text);
      if (!row && !this.lines.isEnded && this.reading.growing) return this.malformed.leave(this.lines);
      if (!row || Array.isArray(row) !== this.lists) {
        this.malformed.report(this.lines, `it is not a JSON ${this.lists ? "list" : "object"}`);
      } else if (Array.isArray(row) && row.flat().length !== this.keys.length) {
        this.malformed.report(this.lines, `it does not have ${this.keys.length} values`);
      } else visit(row, this.store);
      return true;
    }
    return false;
  }

  async more(): Promise<boolean> {
    return (await this.lines.more()) || this.malformed.finish(this.lines.number);
  }

  text(column: number): string {
    return String(this.written[column] ?? "");
  }

  private addColumn(key: string): void {
    if (!this.columns.has(key)) this.columns.set(key, this.keys.push(key) - 1);
    checkWidth(this.keys.length, this.reading.source);
  }

  /** The first messages of a feed may lack a channel that later ones have. */
  private expectSignals(): void {
    const { live, signals = [], remarks } = this.reading;
    const absent = signals.filter((name) => matchesOf(name, this.keys).length === 0);
    if (!live || this.lists || 2 * absent.length > signals.length) return;
    for (const name of absent) {
      remarks.warn(`The feed has no ${quoted(name)} yet; its samples count as missing until it does.`);
      this.addColumn(name);
    }
  }

  private readonly store: Visitor = (key, value) => {
    const column = this.columns.get(key) ?? this.keys.findIndex((known) => nameKey(known) === nameKey(key));
    if (column < 0) {
      if (this.reading.signals) return;
      const text = (): string =>
        `Line ${this.lines.number} has ${quoted(key)}, which the first lines lack; it is passed over.`;
      this.reading.remarks.warnOften("values with a new name", text);
      return;
    }
    this.written[column] = value;
    if (typeof value !== "number" && !this.wanted[column]) return;
    const cell = cellOf(value);
    if (typeof cell === "number") this.values[column] = cell;
    else this.onText?.(column, cell);
  };
}
