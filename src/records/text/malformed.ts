import { InputError } from "../../core/errors.js";
import { quoted } from "../remarks.js";
import type { Reading } from "../table.js";
import type { Lines } from "./lines.js";

/** A file with more malformed lines than both of these has been misunderstood, and is refused. */
const TOLERATED = { count: 10, share: 0.2 };

/** Reports lines that cannot be read. Each stands for a sample that was lost. */
export class MalformedLines {
  private count = 0;
  private first = "";

  constructor(private readonly reading: Reading) {}

  report(lines: Lines, cause: string, effect = "It counts as a missing sample."): void {
    const describe = (): string => `${lines.number} is malformed, as ${cause}: ${quoted(lines.text())}.`;
    if (this.count++ === 0) this.first = describe();
    this.reading.remarks.warnOften("malformed lines", () => `Line ${describe()} ${effect}`);
  }

  /** Leaves a last line that has no line end for the next run. */
  leave(lines: Lines): false {
    const said = `Line ${lines.number} has no line end yet, so it is left for the next run: ${quoted(lines.text())}.`;
    this.reading.remarks.warn(said);
    return false;
  }

  /** Call at the end of the file, with its number of lines. */
  finish(lines: number): false {
    if (this.reading.live || this.count <= Math.max(TOLERATED.count, TOLERATED.share * lines)) return false;
    throw new InputError(
      `${this.reading.source}: ${this.count} of its ${lines} lines cannot be read. Line ${this.first} ` +
        "Give every row the same cells, or name the separator with --separator.",
    );
  }
}
