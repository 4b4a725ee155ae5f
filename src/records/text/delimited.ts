import { InputError } from "../../core/errors.js";
import { counted } from "../../core/text.js";
import { nameKey } from "../names.js";
import { quoted } from "../remarks.js";
import type { Cell, Reading, Table } from "../table.js";
import {
  COMMENT,
  cellEnd,
  cellText,
  isBlank,
  isValue,
  QUOTE,
  SPACE,
  separates,
  skipPadding,
  splitCells,
} from "./cells.js";
import type { TextLayout } from "./layout.js";
import type { Lines } from "./lines.js";
import { MalformedLines } from "./malformed.js";
import { isMissing, isNumber, isQuantity, NumberFormat } from "./numbers.js";
import { scanNumber } from "./scan-number.js";

/** The first cell of a row that a spreadsheet adds below the data. */
const SUMMARY =
  /^((grand |sub)?totals?|summe?|gesamt|mean|average|avg|median|min(imum)?|max(imum)?|std ?(dev)?|count):?$/i;

/** A last number is judged against this many above it, of which no more than this share may be as short. */
const ROWS_TO_COMPARE = 20;
const SELDOM_SHORT = 0.02;
/** To lose the decimals past these does no harm. */
const ENOUGH_DECIMALS = 6;

/**
 * The rows of a CSV or whitespace table. A row of plain numbers is read straight from the bytes, allocating nothing;
 * any other cell or line takes a slower path.
 */
export class DelimitedTable implements Table {
  readonly headings: readonly string[];
  readonly aliases: readonly string[] | undefined;
  readonly units: readonly string[] | undefined;
  readonly cellUnits: ReadonlyMap<string, string>;
  readonly preview: Cell[][];
  readonly values: Float64Array;
  readonly wanted: Uint8Array;
  onText?: (column: number, text: string) => void;

  private readonly format: NumberFormat;
  private readonly malformed: MalformedLines;
  /** Where each cell of the current line starts and ends. */
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  /** Of the current line: its cells, not counting empty ones past the last column, and the plain numbers among them. */
  private cells = 0;
  private numbers = 0;
  /** Lines of words since the last row. They are lost samples if more rows follow, and a footer if not. */
  private lost = 0;
  private held = false;
  private emptyLine = 0;
  private readonly hasSummaries: boolean;

  constructor(
    private readonly lines: Lines,
    private readonly layout: TextLayout,
    private readonly reading: Reading,
  ) {
    const width = layout.headings.length;
    this.headings = layout.headings;
    this.aliases = layout.aliases;
    this.format = new NumberFormat(layout.rows, layout.headings, String.fromCharCode(layout.separator), reading);
    const { units } = this.format;
    this.units = units.some(Boolean) ? units.map((unit, j) => unit || (layout.units?.[j] ?? "")) : layout.units;
    this.cellUnits = new Map(units.flatMap((unit, j) => (unit === undefined ? [] : [[layout.headings[j], unit]])));
    this.hasSummaries = !SUMMARY.test(layout.rows[0][0]);
    this.preview = layout.rows
      .filter((row) => !(this.hasSummaries && SUMMARY.test(row[0])))
      .map((row) => this.headings.map((_, j) => this.format.read(row[j] ?? "", j)));
    this.values = new Float64Array(width + 1);
    this.wanted = new Uint8Array(width).fill(1);
    this.starts = new Int32Array(width + 1);
    this.ends = new Int32Array(width + 1);
    this.malformed = new MalformedLines(reading);
  }

  next(): boolean {
    const { lines, layout } = this;
    while (this.held || lines.next()) {
      this.held = false;
      if (lines.number < layout.firstLine) continue;
      if (!lines.isEnded && this.reading.growing) return this.malformed.leave(lines);
      this.scan();
      if ((this.numbers === 0 || Number.isNaN(this.values[0])) && !this.isRow()) continue;
      if (this.emptyLine > 0) this.reportEmptyRow();
      if (this.lost > 0) {
        this.lost--;
        this.held = true;
        this.clear();
      } else if (this.cells < layout.fewestCells || this.cells > this.headings.length) {
        const cause = `it has ${counted(this.cells, "cell")}, not ${Math.max(layout.fewestCells, Math.min(this.cells, this.headings.length))}`;
        this.malformed.report(lines, cause);
        this.clear();
      } else if (!lines.isEnded && this.isCutShort()) {
        this.malformed.report(lines, "it has no line end, and its last number is shorter than those above");
        this.values[this.cells - 1] = NaN;
        this.ends[this.cells - 1] = this.starts[this.cells - 1];
        this.readOtherCells();
      } else if (this.numbers < this.headings.length) this.readOtherCells();
      return true;
    }
    return false;
  }

  async more(): Promise<boolean> {
    return (await this.lines.more()) || this.malformed.finish(this.lines.number);
  }

  text(column: number): string {
    return column < this.cells ? cellText(this.lines.bytes, this.starts[column], this.ends[column]) : "";
  }

  /** Finds the cells of the current line and reads those that are plain numbers; the others are NaN. */
  private scan(): void {
    const { values, starts, ends } = this;
    const { bytes, end } = this.lines;
    const { separator } = this.layout;
    const { marks } = this.format;
    const width = marks.length;
    let cells = 0;
    let numbers = 0;
    for (let at = this.lines.start; at <= end; at++) {
      const start = skipPadding(bytes, at, separator);
      if (start === end && separator === SPACE) break;
      // Cells past the last column share a spare slot.
      const column = Math.min(cells, width);
      const inQuotes = bytes[start] === QUOTE;
      const mark = column < width ? marks[column] : 0;
      at = scanNumber(
        bytes,
        inQuotes ? start + 1 : start,
        mark === 0 || (mark === separator && !inQuotes) ? -1 : mark,
        values,
        column,
      );
      if (inQuotes && at >= 0) at = bytes[at] === QUOTE ? at + 1 : -1;
      if (at >= 0 && separator !== SPACE) at = skipPadding(bytes, at, separator);
      if (at === end || (at >= 0 && separates(bytes[at], separator))) numbers++;
      else {
        values[column] = NaN;
        at = cellEnd(bytes, start, end, separator);
      }
      starts[column] = start;
      ends[column] = at;
      if (column < width || at - start > (inQuotes ? 2 : 0)) cells++;
    }
    this.cells = cells;
    this.numbers = numbers;
  }

  private readOtherCells(): void {
    const { values, wanted } = this;
    for (let column = 0; column < wanted.length; column++) {
      if (column >= this.cells) values[column] = NaN;
      if (!Number.isNaN(values[column]) || !wanted[column]) continue;
      const cell = this.format.read(this.text(column), column);
      if (typeof cell === "number") values[column] = cell;
      else this.onText?.(column, cell);
    }
  }

  /** Whether the last cell has fewer digits than that column ever showed, as when a logger is still writing it. */
  private isCutShort(): boolean {
    const column = this.cells - 1;
    const digits = (text: string): number => {
      const decimals = /[.,](\d*)/.exec(text)?.[1].length;
      return decimals === undefined ? -1 / text.length : Math.min(decimals, ENOUGH_DECIMALS);
    };
    const above = this.layout.rows
      .slice(0, -1)
      .map((row) => row[column] ?? "")
      .filter(isNumber);
    const own = digits(this.text(column));
    const asShort = above.filter((text) => digits(text) <= own).length;
    return isNumber(this.text(column)) && above.length >= ROWS_TO_COMPARE && asShort <= SELDOM_SHORT * above.length;
  }

  private clear(): void {
    this.values.fill(NaN);
    this.cells = 0;
  }

  /** Tells a row that does not begin with a plain number from blank lines, comments, headers, totals and words. */
  private isRow(): boolean {
    const { lines, layout } = this;
    const { remarks } = this.reading;
    const firstByte = lines.bytes[lines.start];
    if (this.numbers > 0 && firstByte >= 48 && firstByte <= 57) return true;
    const text = lines.text();
    if (isBlank(text)) {
      if (this.cells >= layout.fewestCells) this.emptyLine ||= lines.number;
      return false;
    }
    if (COMMENT.test(text)) {
      const isFullRow = this.cells === this.headings.length && this.numbers >= Math.max(1, this.cells - 1);
      if (isFullRow) this.lose("it is a row behind a comment mark");
      return false;
    }
    if (layout.preamble.some((line) => line.text.trim() === text.trim())) {
      remarks.warnOften("repeated headers", () => `Line ${lines.number} repeats the header and is passed over.`);
      return false;
    }
    if (this.hasSummaries && SUMMARY.test(this.text(0))) {
      remarks.warnOften(
        "summary rows",
        () => `Line ${lines.number} is a summary (${quoted(this.text(0))}), not a sample, and is passed over.`,
      );
      return false;
    }
    if (this.numbers > 0) return true;
    const cells = splitCells(lines.bytes.subarray(lines.start, lines.end), layout.separator);
    if (cells.some((cell) => isValue(cell) || isQuantity(cell) || (cell !== "" && isMissing(cell)))) return true;
    if (!this.isHeader(cells)) this.lose("it holds no number");
    return false;
  }

  private lose(cause: string): void {
    this.malformed.report(this.lines, cause, "Between rows it counts as a missing sample.");
    this.lost++;
  }

  /** A header further down, as in files joined end to end, is harmless only if it keeps the columns in their places. */
  private isHeader(cells: readonly string[]): boolean {
    const known = this.headings.map(nameKey);
    const places = cells.map((cell) => (cell === "" ? -1 : known.indexOf(nameKey(cell))));
    if (2 * places.filter((place) => place >= 0).length <= cells.length) return false;
    if (cells.every((cell, j) => nameKey(cell) === (known[j] ?? ""))) return true;
    throw new InputError(
      `${this.reading.source}: line ${this.lines.number} is a second header with other columns, or another order, ` +
        "than the first. Split the file there.",
    );
  }

  private reportEmptyRow(): void {
    const line = this.emptyLine;
    this.emptyLine = 0;
    this.reading.remarks.warnOften(
      "empty rows",
      () => `Line ${line} is an empty row and is passed over. If it stands for a lost sample, write NaN in it.`,
    );
  }
}
