import { InputError } from "../../core/errors.js";

/** Decimal numbers, with Fortran's D as well as E before an exponent. */
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;
/** SDPA treats these marks as blanks. */
const SEPARATORS = /[\s,(){}]+/;
/** A comment runs from one of these to the end of the line. Headers are often labelled, as in "3 = mDIM". */
const COMMENT = /["*=]/;

/** The lines of an SDPA file that hold anything, with errors that say where. */
export class Lines {
  /** The 1-based number of the line that was read last. */
  line = 0;
  private readonly rows: Iterator<RegExpMatchArray>;

  constructor(
    text: string,
    private readonly source: string,
  ) {
    this.rows = text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g);
  }

  /** The fields of the next line that has any. */
  next(): string[] | undefined {
    for (let row = this.rows.next(); !row.done && row.value[0] !== ""; row = this.rows.next()) {
      this.line++;
      const fields = row.value[1].split(COMMENT, 1)[0].split(SEPARATORS).filter(Boolean);
      if (fields.length > 0) return fields;
    }
    return undefined;
  }

  /** `count` numbers from the start of a line on, over as many lines as they take. Words may follow the last. */
  header(count: number, what: string): number[] {
    const found: number[] = [];
    while (found.length < count) {
      const fields = this.next();
      if (!fields) throw this.error(`the file ends before ${what}${count > 1 ? ` (${count} numbers)` : ""}.`);
      const wanted = count - found.length;
      if (fields.length > wanted && NUMBER.test(fields[wanted])) {
        throw this.error(`${what} should be ${count} number${count > 1 ? "s" : ""}, but this line goes past that.`);
      }
      for (const field of fields.slice(0, wanted)) found.push(this.number(field, what));
    }
    return found;
  }

  number(field: string, what: string): number {
    const value = NUMBER.test(field) ? Number(field.replace(/d/i, "e")) : NaN;
    if (Number.isFinite(value)) return value;
    throw this.error(
      `expected a number such as -1.5e3 in ${what}, but found ${JSON.stringify(field.slice(0, 30))}. ` +
        'A comment must start with " or *.',
    );
  }

  whole(value: number, what: string, least: number, most: number): number {
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw this.error(`${what} is ${value}, but must be a whole number from ${least} to ${most}.`);
  }

  error(message: string): InputError {
    return new InputError(`${this.source}, line ${Math.max(this.line, 1)}: ${message}`);
  }
}
