/** The records in one table: one for each value of `--by`, or else the table alone. */
import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { Remarks } from "../remarks.js";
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

export class KeyedParts implements Parts {
  readonly readers: RowReader[] = [];
  private readonly byKey = new Map<string, RowReader>();
  /** The key of the table's current row, until its reader has taken that. */
  private offered: string | undefined;
  /** At the end, the readers that may still hold rows back. */
  private unfinished: RowReader[] | undefined;

  constructor(
    private readonly named: NamedTable,
    private readonly column: number,
    private readonly reading: Reading,
    private readonly open: (named: NamedTable, reading: Reading) => RowReader,
  ) {}

  next(): RowReader | undefined {
    if (this.unfinished) return this.unfinished.shift();
    const { table, names } = this.named;
    while (table.next()) {
      const key = table.text(this.column);
      if (key !== "") {
        this.offered = key;
        return this.byKey.get(key) ?? this.add(key);
      }
      this.reading.remarks.warnOften(
        "rows with no key",
        () => `A row has no "${names[this.column]}" and is passed over.`,
      );
    }
    return undefined;
  }

  async more(): Promise<boolean> {
    if (!this.unfinished && (await this.named.table.more())) return true;
    this.unfinished = [];
    for (const reader of this.readers) if (await reader.more()) this.unfinished.push(reader);
    return this.unfinished.length > 0;
  }

  private add(key: string): RowReader {
    const { named, column, reading } = this;
    const { table } = named;
    const name = named.names[column];
    if (this.readers.length === LIMITS.keys) {
      throw new InputError(
        `${reading.source}: "${name}" has more than ${LIMITS.keys} values. Give --by a column that names machines.`,
      );
    }
    const rowsOf = (cell: Cell): (readonly Cell[])[] =>
      table.preview.filter((row) => row[column] === cell || row[column] === Number(cell));
    const next = (): boolean => {
      if (this.offered !== key) return false;
      this.offered = undefined;
      return true;
    };
    // A key that comes late is taken to keep the first one's pace.
    const preview = [rowsOf(key), rowsOf(table.preview[0][column])].find(({ length }) => length > 0);
    const own = derived(table, { preview: preview ?? [], rows: undefined, next, more: async () => false });
    const aside = [...named.aside, { name, position: column + 1, reason: "tells the records apart" }];
    const remarks = new Remarks((text) => reading.remarks.warn(`${name} ${key}: ${text}`), reading.live);
    const source = `${reading.source} (${name} ${key})`;
    const reader = this.open({ ...named, table: own, aside }, { ...reading, source, remarks, key });
    this.readers.push(reader);
    this.byKey.set(key, reader);
    return reader;
  }
}
