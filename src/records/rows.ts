import { brief, counted, listed, shellWord } from "../core/text.js";
import { distinctNames } from "./names.js";
import type { SkippedColumn } from "./record.js";
import { quoted } from "./remarks.js";
import type { ChannelList } from "./select.js";
import { Selection } from "./selection.js";
import type { NamedTable } from "./shape/named.js";
import { previewCells, type Reading, type Table } from "./table.js";
import { Clock } from "./time/clock.js";
import { ratesDiffer } from "./time/timeline.js";

/** Fewer columns than this never look transposed. */
const WIDE = 10;
/** A channel that is missing from this share of the rows may be logged less often than the others. */
const SPARSE = 0.2;

/**
 * A record, a row at a time: a table whose columns have names, whose rows have numbers and whose time is followed.
 * Whole files and live feeds are both read through it, as
 *
 *   do { while (rows.next()) use(rows.table.values) } while (await rows.more())
 */
export class RowReader {
  readonly table: Table;
  /** One per column of the table. */
  readonly names: string[];
  /** The columns that are not time. Some may turn out to hold no numbers. */
  readonly channels: ChannelList & { skipped: SkippedColumn[] };
  readonly clock: Clock | undefined;
  /** Samples per second, if the caller or the file says so in a number. */
  readonly statedRate: number | undefined;
  /** The current row's number among the record's rows, from 1, and how many of them were kept. */
  row = 0;
  kept = 0;
  /** Whether time jumped, or rows were left out, just before the current row. */
  isBreak = false;
  /** Told of text in a wanted column of the current row that is neither a number nor a mark for a missing one. */
  onText?: (column: number, text: string) => void;

  private readonly selection: Selection;
  /** While rows are being left out: the time before them. */
  private timeBefore: number | undefined;

  constructor(
    readonly named: NamedTable,
    readonly reading: Reading,
    timeRemarks = reading.remarks,
  ) {
    const { table, names, times, aside } = named;
    const [time] = times;
    this.table = table;
    this.names = names;
    this.clock = time && new Clock(names[time.columns[0]], time, table, timeRemarks);
    this.selection = new Selection(reading, this.clock);
    const skipped = names.flatMap((name, j) => {
      const own = times.find(({ columns }) => columns.includes(j));
      if (!own) return aside.find(({ position }) => position === j + 1) ?? [];
      const reason =
        own === time ? `is time (${own.form}), not a signal` : `also tells time (${own.form}), and is left out`;
      return [{ name, position: j + 1, reason }];
    });
    const positions = names.map((_, j) => j + 1).filter((at) => !skipped.some(({ position }) => position === at));
    const aliases =
      table.aliases && distinctNames(table.aliases, []).map((alias, j): [string, string] => [alias, names[j]]);
    const { source } = reading;
    this.channels = {
      source,
      names: positions.map((at) => names[at - 1]),
      positions,
      skipped,
      aliases,
      time: this.clock,
    };
    this.statedRate = reading.sampleRate ?? this.ownRate();
  }

  /** Moves to the next row that is kept, if one has arrived. */
  next(): boolean {
    const { table, clock, selection } = this;
    const { unread } = this.named;
    while (this.row < selection.last && table.next()) {
      this.row++;
      if (selection.isAll) clock?.read();
      else if (!this.isKept()) {
        unread.clear();
        continue;
      }
      const { timeBefore } = this;
      this.isBreak =
        timeBefore === undefined ? (clock?.follow(this.row, clock.step) ?? false) : this.resume(timeBefore);
      if (this.isBreak && clock && clock.step < 0) this.suggestKey();
      if (unread.size > 0) this.reportText();
      this.kept++;
      return true;
    }
    return false;
  }

  /** Waits for more rows, once `next` has returned false. False at the end. */
  async more(): Promise<boolean> {
    return this.row < this.selection.last && this.table.more();
  }

  /** Why no row was kept. */
  get emptiness(): string {
    const { flags } = this.selection;
    return `${this.reading.source} has ${counted(this.row, "row")} of data${flags ? `, so ${flags} holds none` : ""}.`;
  }

  /** Call at the end of the record. */
  finish(): void {
    const { rows, skip, remarks, signals = [], transpose } = this.reading;
    const { last, hasSkipped } = this.selection;
    if (this.row < last && last < Infinity) {
      remarks.warn(`There are only ${counted(this.row, "row")}, fewer than --rows ${rows} asks for.`);
    }
    if (skip !== undefined && !hasSkipped)
      remarks.warn(`--skip ${skip} has no effect: it names none of the rows that are read.`);
    const width = this.names.length;
    if (this.row < last && width >= Math.max(WIDE, this.row + 1, 2 * signals.length) && this.looksUnnamed()) {
      remarks.warn(
        `There are ${counted(this.row, "row")} and ${width} columns, so the record looks transposed. ` +
          (transpose ? "Try it without --transpose." : "If each row is a channel, use --transpose."),
      );
    }
    this.clock?.timeline.finish();
  }

  /** Says how many values these channels lack. Each `text` is a count with the channel's name. */
  warnOfMissing(channels: readonly { count: number; text: string }[]): void {
    if (channels.length === 0) return;
    const { clock, named, kept } = this;
    const isSparse = channels.some(({ count }) => count >= Math.max(WIDE, SPARSE * kept));
    const cure =
      isSparse && clock && clock.column.kind !== "counter" && !named.grid
        ? ` If the log stores only changes, or channels at different rates, fill them in with ${clock.timeline.resampleFlag}.`
        : "";
    this.reading.remarks.warn(
      `Values are missing: ${listed(
        channels.map(({ text }) => text),
        4,
      )}.${cure}`,
    );
  }

  private reportText(): void {
    const { unread } = this.named;
    for (const [column, text] of unread) this.onText?.(column, text);
    unread.clear();
  }

  private isKept(): boolean {
    const { clock, selection } = this;
    const before = this.timeBefore ?? clock?.previous ?? NaN;
    const isKept = selection.has(this.row, selection.byTime ? (clock?.read() ?? NaN) : NaN);
    if (!isKept) this.timeBefore = before;
    else if (!selection.byTime) clock?.read();
    return isKept;
  }

  /** The first row that is kept may go on from an earlier record; any later one follows a jump. */
  private resume(timeBefore: number): boolean {
    this.timeBefore = undefined;
    return this.kept > 0 || (this.clock?.follow(this.row, this.clock.time - timeBefore) ?? false);
  }

  /** Time that starts again just as a column of words changes is another machine's. */
  private suggestKey(): void {
    const { table, names, reading } = this;
    const key = this.channels.positions.find((at) => {
      const [first, ...others] = previewCells(table, at - 1);
      const isFixed = others.every((cell) => cell === first) && (typeof first === "string" || Number.isInteger(first));
      return isFixed && (typeof first === "string" ? table.text(at - 1) !== first : table.values[at - 1] !== first);
    });
    if (key === undefined || reading.by !== undefined) return;
    const text = (): string =>
      `Time starts again at row ${this.row}, where "${names[key - 1]}" is ${quoted(table.text(key - 1))}. If that is another record, use --by ${shellWord(names[key - 1])}.`;
    reading.remarks.warnOften("restarts of time", text);
  }

  /** A number called Ts may be a temperature, so a time column counts for more, unless it only counts the rows. */
  private ownRate(): number | undefined {
    const { table, clock, reading } = this;
    const step = clock && clock.column.kind !== "counter" ? clock.timeline.step : NaN;
    if (!table.sampleRate || !ratesDiffer(step, 1 / table.sampleRate)) return table.sampleRate;
    reading.remarks.warn(
      `The file states a step of ${brief(1 / table.sampleRate)} s, but "${clock?.name}" advances by ${brief(step)} s. ` +
        `The ${step === 1 ? "first" : "second"} is used; settle it with --sample-rate.`,
    );
    return step === 1 ? table.sampleRate : undefined;
  }

  private looksUnnamed(): boolean {
    const { headings } = this.table;
    return 2 * headings.filter((heading) => /\p{L}/u.test(heading)).length < headings.length;
  }
}
