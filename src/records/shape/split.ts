/** The records in one table: one for each value of `--by`, or else the table alone. */
import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { quoted, Remarks } from "../remarks.js";
import type { RowReader } from "../rows.js";
import { type Cell, derived, type Reading } from "../table.js";
import type { NamedTable } from "./named.js";

/**
 * Their rows are read, in the order of the file, as
 *
 *   do { for (let rows; (rows = parts.next()); ) while (rows.next()) use(rows) } while (await parts.more())
 */
export interface Parts {
  /** Those that have been met so far. */
  readonly readers: readonly RowReader[];
  /** A reader that may have rows now. Take them all before asking again. */
  next(): RowReader | undefined;
  /** Waits for more of the file, once `next` has given nothing. False at the end. */
  more(): Promise<boolean>;
}

export function onePart(reader: RowReader): Parts {
  let due = false;
  const next = (): RowReader | undefined => {
    due = !due;
    return due ? reader : undefined;
  };
  return { readers: [reader], next, more: () => reader.more() };
}

/** So many keys are warned of in full. In a larger fleet, the others share one allowance. */
const MOST_VOICED = 10;

export class KeyedParts implements Parts {
  readonly readers: RowReader[] = [];
  private readonly byKey = new Map<string, RowReader>();
  /** The reader of the table's current row, until it has taken that. */
  private offered: RowReader | undefined;
  /** The keys that have been warned of. */
  private readonly voiced = new Set<string>();
  /** At the end, the readers that may still hold rows back. */
  private unfinished: RowReader[] | undefined;

  constructor(
    private readonly named: NamedTable,
    private readonly column: number,
    private readonly reading: Reading,
    private readonly open: (named: NamedTable, reading: Reading) => RowReader,
  ) {
    named.table.wanted[column] = 0;
  }

  next(): RowReader | undefined {
    if (this.unfinished) return this.unfinished.pop();
    const { table } = this.named;
    while (table.next()) {
      const key = table.text(this.column);
      const reader = this.byKey.get(key) ?? this.add(key);
      if (!reader) continue;
      this.offered = reader;
      return reader;
    }
    return undefined;
  }

  async more(): Promise<boolean> {
    if (!this.unfinished && (await this.named.table.more())) return true;
    this.unfinished = [];
    for (const reader of this.readers) if (await reader.more()) this.unfinished.push(reader);
    return this.unfinished.reverse().length > 0;
  }

  private add(key: string): RowReader | undefined {
    const { named, column, reading } = this;
    const { table } = named;
    const name = named.names[column];
    if (key === "") {
      reading.remarks.warnOften("rows with no key", () => `A row has no "${name}" and is passed over.`);
      return undefined;
    }
    if (this.readers.length === LIMITS.keys) {
      const excess = `"${name}" has more than ${LIMITS.keys} values`;
      if (!reading.live)
        throw new InputError(
          `${reading.source}: ${excess}. Give --by a column that names machines, or split the fleet.`,
        );
      reading.remarks.warnOften(
        "rows of keys past the limit",
        () => `${excess}, so a row of ${quoted(key)} is passed over.`,
      );
      return undefined;
    }
    const rowsOf = (cell: Cell): (readonly Cell[])[] =>
      table.preview.filter((row) => row[column] === cell || row[column] === Number(cell));
    const next = (): boolean => {
      if (this.offered !== reader) return false;
      this.offered = undefined;
      return true;
    };
    // A key that comes late is taken to keep the first one's pace.
    const preview = [rowsOf(key), rowsOf(table.preview[0][column])].find(({ length }) => length > 0);
    const own = derived(table, { preview: preview ?? [], rows: undefined, next, more: async () => false });
    const aside = [...named.aside, { name, position: column + 1, reason: "tells the records apart" }];
    const remarks = new Remarks((text) => this.warn(key, `${name} ${key}: ${text}`), reading.live);
    const source = `${reading.source} (${name} ${key})`;
    const reader: RowReader = this.open(
      { ...named, table: own, aside },
      Object.assign({}, reading, { source, remarks, key }),
    );
    this.readers.push(reader);
    this.byKey.set(key, reader);
    return reader;
  }

  private warn(key: string, text: string): void {
    if (this.voiced.size < MOST_VOICED) this.voiced.add(key);
    if (this.voiced.has(key)) this.reading.remarks.warn(text);
    else this.reading.remarks.warnOften("warnings on other keys", () => text);
  }
}
