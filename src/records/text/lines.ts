import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import type { ByteSource } from "../bytes.js";
import type { Reading } from "../table.js";
import { decodeText } from "./encoding.js";

const [LF, CR, QUOTE] = [10, 13, 34];
/** What may stand beside a quoted cell: a line end, or a tab, comma, semicolon or bar. */
const CELL_EDGES = [LF, CR, 9, 44, 59, 124];
/** A quoted cell that has not closed after this many line ends is taken for a stray quote. */
const QUOTED_LINES = 20;
const FIRST_BYTES = 1 << 17;

/** A line that outlasts the buffer it came from. */
export interface Line {
  number: number;
  bytes: Uint8Array;
  text: string;
}

/** Cuts bytes into lines at LF, CRLF or CR, without copying them. A line end inside a quoted cell does not count. */
export class Lines {
  /** The current line is bytes[start, end), and bytes[end] is always CR or LF. */
  bytes = new Uint8Array(FIRST_BYTES);
  start = 0;
  end = 0;
  /** Its number in the file, from 1. */
  number = 0;
  /** Whether quotes can hold a line end, as in CSV. */
  quoting = true;

  private filled = 0;
  private upcoming = 0;
  private upcomingNumber = 1;
  private ended = false;
  /** Until `rewind`, everything that was read is kept. */
  private keeping = true;

  constructor(
    readonly input: ByteSource,
    private readonly reading: Reading,
  ) {}

  /** Moves to the next line, if the whole of one has arrived. */
  next(): boolean {
    const { bytes, filled } = this;
    let start = this.upcoming;
    if (start < filled && bytes[start] === LF && start > 0 && bytes[start - 1] === CR) start++;
    else if (start === 0 && bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) start = 3;
    if (start >= filled) return false;

    let [end, spanned] = [start, 0];
    for (; ; end++) {
      const byte = bytes[end];
      if (byte > QUOTE) continue;
      if (byte === LF || byte === CR) break;
      if (byte !== QUOTE || !this.quoting || (end > start && !CELL_EDGES.includes(bytes[end - 1]))) continue;
      const close = this.closingQuote(end);
      if (close === undefined) return this.incomplete(start);
      for (; end < close; end++) if (bytes[end] === LF) spanned++;
    }
    if (end === filled && !this.ended) return this.incomplete(start);
    this.checkLength(end - start);
    this.start = start;
    this.end = end;
    this.upcoming = end + 1;
    this.number = this.upcomingNumber;
    this.upcomingNumber += 1 + spanned;
    return true;
  }

  /** Waits for another chunk. False when nothing is left. */
  async more(): Promise<boolean> {
    if (this.ended) return false;
    // A chunk with no line end completes no line, and a very long one should not be searched again for each.
    for (let chunk = await this.input.read(); chunk; chunk = await this.input.read()) {
      this.append(chunk);
      const unread = this.filled - this.upcoming;
      if (unread < FIRST_BYTES || unread > LIMITS.lineBytes || chunk.includes(LF) || chunk.includes(CR)) return true;
    }
    this.ended = true;
    return true;
  }

  /** Goes back to the first line. Possible once. */
  rewind(): void {
    this.upcoming = 0;
    this.upcomingNumber = 1;
    this.keeping = false;
  }

  /** Whether the current line has its line end, as all but the last must. */
  get isEnded(): boolean {
    return this.end < this.filled;
  }

  text(): string {
    return decodeText(this.bytes, this.start, this.end);
  }

  copy(): Line {
    return { number: this.number, bytes: this.bytes.slice(this.start, this.end), text: this.text() };
  }

  /** Where the cell that opens at `open` closes; `open` itself if it never does; undefined if it is too soon to say. */
  private closingQuote(open: number): number | undefined {
    const { bytes, filled } = this;
    let lineEnds = 0;
    for (let at = open + 1; at < filled && lineEnds <= QUOTED_LINES; at++) {
      if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) lineEnds++;
      if (bytes[at] !== QUOTE) continue;
      if (bytes[at + 1] === QUOTE) at++;
      else return lineEnds === 0 || CELL_EDGES.includes(bytes[at + 1]) ? at : open;
    }
    return this.ended || lineEnds > QUOTED_LINES || (this.reading.live && lineEnds > 0) ? open : undefined;
  }

  private incomplete(start: number): false {
    this.checkLength(this.filled - start);
    return false;
  }

  private checkLength(length: number): void {
    if (length <= LIMITS.lineBytes) return;
    throw new InputError(
      `${this.reading.source}: line ${this.upcomingNumber} is longer than the limit of ` +
        `${LIMITS.lineBytes / 2 ** 20} MiB. Check that this is a table with one sample on each line.`,
    );
  }

  private append(chunk: Uint8Array): void {
    // One byte of the line before is kept, to recognise a CRLF that is split between chunks.
    const spent = this.keeping ? 0 : Math.max(0, this.upcoming - 1);
    const kept = this.bytes.subarray(spent, this.filled);
    this.filled = kept.length + chunk.length;
    if (this.filled >= this.bytes.length) this.bytes = new Uint8Array(2 * this.filled);
    if (spent > 0 || kept.buffer !== this.bytes.buffer) this.bytes.set(kept);
    this.bytes.set(chunk, kept.length);
    this.bytes[this.filled] = LF;
    this.upcoming -= spent;
  }
}
