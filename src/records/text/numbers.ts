/** Numbers as people, spreadsheets and Fortran write them. */
import { InputError } from "../../core/errors.js";
import { quoted } from "../remarks.js";
import type { Cell, Reading } from "../table.js";
import { columnUnit, unitFactor } from "./units.js";

type Mark = "." | ",";

const MARKS = { point: ".", comma: ",", none: undefined } as const;

/** What spreadsheets, historians, C libraries and Fortran write where there is no reading. */
const MISSING = new RegExp(
  `^(${[
    "[-–—?.*#]*|[-+]?(nan(\\(\\w*\\))?|inf(inity)?|∞|1\\.#\\w+)|#[\\p{L}/0 ]+[!?]|#?n[/.]?[avd]\\.?|<na>|nat",
    "null|none|nil|missing|undefined|unknown|invalid|err(or)?|overflow|offline|uncertain|questionable",
    "bad( ?(input|quality|value|data))?|no ?(data|sample|result|value)|i/o timeout|(comm|calc) fail(ed|ure)?",
    "scan off|shutdown|intf shut|pt created|configure|not connect(ed)?|(over|under) ?range|out of serv(ice)?",
  ].join("|")})$`,
  "iu",
);

const FORMS = {
  ".": /^[-+]?(\d+\.?\d*|\.\d+|[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?)(e[-+]?\d+)?$/,
  ",": /^[-+]?(\d+,?\d*|,\d+|[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?)(e[-+]?\d+)?$/,
};
const LONGEST_NUMBER = 400;
/** A unit follows a space, a fraction or a sign such as %, so that the name "1A" has none. */
const QUANTITY = /^(.*[.,]\d+(?=\D)|.*\d(?=[\s%‰°]))\s?([%‰°\p{L}][%°\p{L}/·^²³23]{0,9})$/u;
const LONGEST_QUANTITY = 60;

export function isMissing(text: string): boolean {
  return MISSING.test(text);
}

/** Brings signs and exponents to the usual form: −1, (1), 1-, 1D3, and 1.0-100, where Fortran drops the letter. */
function regular(text: string): string {
  if (/^-?[\d.,]+(e[-+]?\d+)?$/.test(text)) return text;
  return text
    .replace(/^'/, "")
    .replace(/[０-９．，＋－\u00a0\u2009\u202f]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[−–]/g, "-")
    .toLowerCase()
    .replace(/^\(([\d.,].*)\)$|^([\d.,].*)-$/, "-$1$2")
    .replace(/^([-+]?\d*[.,]\d*)[dq]([-+]?\d+)$|^([-+]?\d+)d([-+]\d+)$/, "$1$3e$2$4")
    .replace(/^([-+]?\d?\.\d+)([-+]\d{3})$/, "$1e$2");
}

/** The text's value if the decimal mark is a point, and if it is a comma; NaN where it is then no number. */
function readings(text: string): Record<Mark, number> {
  const form = text.length > LONGEST_NUMBER ? "" : regular(text);
  return {
    ".": FORMS["."].test(form) ? Number(form.replace(/[, '’]/g, "")) : NaN,
    ",": FORMS[","].test(form) ? Number(form.replace(/[. '’]/g, "").replace(",", ".")) : NaN,
  };
}

export function isNumber(text: string): boolean {
  const value = readings(text);
  return !Number.isNaN(value["."]) || !Number.isNaN(value[","]);
}

/** A cell such as "56.9 cm" as its number and its unit. */
export function splitQuantity(text: string): [number: string, unit: string] | undefined {
  const [, number, unit] = (text.length < LONGEST_QUANTITY && QUANTITY.exec(text)) || [];
  return unit && isNumber(number) ? [number, unit] : undefined;
}

export function isQuantity(text: string): boolean {
  return splitQuantity(text) !== undefined;
}

/** A number with a decimal point, or NaN. */
export function pointNumber(text: string): number {
  return readings(text)["."];
}

/** The only decimal mark with which this is a number, if there is just one. */
function onlyMark(value: Record<Mark, number>): Mark | undefined {
  if (Number.isNaN(value["."]) === Number.isNaN(value[","])) return undefined;
  return Number.isNaN(value["."]) ? "," : ".";
}

function commonMark(marks: readonly (Mark | undefined)[]): Mark | undefined {
  const [points, commas] = [".", ","].map((mark) => marks.filter((other) => other === mark).length);
  return points + commas === 0 ? undefined : commas > points ? "," : ".";
}

/**
 * Knows each column's decimal mark. 1,5 and 1.234,5 can be read only one way; 1,234 is read as the rest of its
 * column, or else of the file, is written.
 */
export class NumberFormat {
  /** Each column's mark as a byte; 0 until something has shown it. */
  readonly marks: Uint8Array;
  /** The unit in each column's cells, where they have one. */
  readonly units: (string | undefined)[];
  private readonly forced: Mark | undefined;
  private readonly doubted = new Set<number>();
  private readonly scaled = new Set<number>();

  constructor(
    written: readonly (readonly string[])[],
    headings: readonly string[],
    separator: string,
    private readonly reading: Reading,
  ) {
    this.forced = MARKS[reading.decimal ?? "none"];
    const known = new Map(reading.defaults?.units);
    const split = written.map((row) =>
      row.map((text) => splitQuantity(text) ?? [text, isNumber(text) ? "" : undefined]),
    );
    const preview = split.map((row) => row.map(([number = ""]) => number));
    this.units = headings.map((heading, j) =>
      columnUnit(
        split.map((row) => row[j]?.[1]),
        known.get(heading),
      ),
    );
    const shown = headings.map((_, j) => commonMark(preview.map((row) => onlyMark(readings(row[j] ?? "")))));
    const usual = commonMark(shown) ?? MARKS[reading.defaults?.decimal ?? "none"];
    this.marks = Uint8Array.from(shown, (mark) => (this.forced ?? mark ?? usual)?.charCodeAt(0) ?? 0);
    if (this.marks.includes(",".charCodeAt(0))) reading.remarks.notes.push("Numbers have a decimal comma.");

    const unclear = preview.flat().find((text) => text.includes(",") && isNumber(text));
    if (unclear !== undefined && !this.forced && !usual && separator !== ";") {
      throw new InputError(
        `${reading.source}: the comma in ${quoted(unclear)} could mark decimals or thousands, and nothing else in ` +
          "the file says which. Use --decimal comma or --decimal point.",
      );
    }
  }

  read(text: string, column: number): Cell {
    const cell = this.readNumber(text, column);
    const quantity = typeof cell === "string" ? splitQuantity(text) : undefined;
    const factor = quantity && unitFactor(quantity[1], this.units[column] ?? "");
    if (!quantity || !factor) return cell;
    if (factor !== 1) this.noteScale(text, column, factor);
    const number = Number(this.readNumber(quantity[0], column));
    return factor === 1 ? number : Number((number * factor).toPrecision(15));
  }

  private noteScale(text: string, column: number, factor: number): void {
    if (this.scaled.has(column)) return;
    this.scaled.add(column);
    const unit = this.units[column] ? `in ${this.units[column]}` : "plain";
    const said = `${quoted(text)} in column ${column + 1} is multiplied by ${factor}, as that column's numbers are ${unit}.`;
    this.reading.remarks.warnOften("columns with scaled numbers", () => said);
  }

  private readNumber(text: string, column: number): Cell {
    const value = readings(text);
    const only = onlyMark(value);
    if (only) this.marks[column] ||= only.charCodeAt(0);
    const number = value[this.forced ?? only ?? this.likelyMark(text, value, column)];
    if (Number.isNaN(number)) return isMissing(text) ? NaN : text;
    return Number.isFinite(number) ? number : NaN;
  }

  private likelyMark(text: string, value: Record<Mark, number>, column: number): Mark {
    if (Object.is(value["."], value[","])) return ".";
    const written = text.includes(",") ? "," : ".";
    const known = this.marks[column] ? (String.fromCharCode(this.marks[column]) as Mark) : undefined;
    const mark = known ?? written;
    if (written !== (known ?? ".") && !this.doubted.has(column)) {
      this.doubted.add(column);
      this.reading.remarks.warnOften(
        "columns with unclear numbers",
        () =>
          `${quoted(text)} in column ${column + 1} is read as ${value[mark]}. ` +
          `If it means ${value[mark === "." ? "," : "."]}, use --decimal ${mark === "." ? "comma" : "point"}.`,
      );
    }
    return mark;
  }
}
