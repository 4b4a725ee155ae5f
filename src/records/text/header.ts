/** Which of the lines above the data names the columns, and which gives their units. */
import { InputError } from "../../core/errors.js";
import { counted } from "../../core/text.js";
import { quoted } from "../remarks.js";
import type { Reading } from "../table.js";
import { isClock } from "../time/stamps.js";
import { COMMENT, extent, isBlank, isValue, SPACE, splitCells } from "./cells.js";
import { strictText } from "./encoding.js";
import type { Line } from "./lines.js";

export interface SplitLine extends Line {
  cells: string[];
}

/** The shape of the data below. */
interface Body {
  /** Cells in a row, and how many of them are ever filled. */
  width: number;
  filled: number;
  separator: number;
  /** The most cells in any row. */
  widest: number;
  /** The first row. */
  row: readonly string[];
}

interface Header {
  line: SplitLine;
  names: string[];
  /** The names on `line` alone, where they take two lines. */
  aliases?: string[];
  units?: string[];
}

const REMARKS = /comment|kommentar|remark|bemerkung|note|event|message/i;
const SYMBOL =
  "[kmMGhcdnuµμ]?(m|s|g|A|V|W|Wh|VA|var|Pa|bar[ag]?|Hz|N|Nm|J|[lL]|mol|Ω|S|T|B)|K|C|F|h|hr|min|secs?|t|rad|rpm|RPM|" +
  "psi[ag]?|ppm|pH|gpm|ft|in|lbf?|ohms?|[Vv]olts?|[Aa]mps?|[Ss]econds|deg ?[CF]?|[°º] ?[CF]?|%\\w*|1";
const UNIT = new RegExp(
  `^([-–—]*|\\[.*\\]|\\(.*\\)|units?|[yY]{4}.*|(hh|HH):.*|(${SYMBOL})(\\^?-?[23²³]|([/·*. ](${SYMBOL})\\^?[23²³]?|[23³]/\\w+)*))$`,
);

function looksLikeUnits(cells: readonly string[]): boolean {
  const given = cells.filter((cell) => cell !== "");
  return 2 * given.filter((cell) => cell.length < 40 && UNIT.test(cell)).length > given.length;
}

/** A line's cells, one per column, if it can be cut to fit the data. */
function fitted(line: SplitLine, { width, filled, widest, separator, row }: Body): string[] | undefined {
  const text = line.text.replace(COMMENT, "");
  const cells = text === line.text ? line.cells : splitCells(new TextEncoder().encode(text), separator);
  const ways = [cells];
  // Between spaces, a name may hold a single space, or be followed by its unit in brackets.
  if (separator === SPACE) ways.push(text.trim().split(/\s{2,}|\t/), text.trim().split(/\s+(?![\s[(])/));
  else if (text !== line.text) ways.push(text.trim().split(/\s+/));
  for (const way of ways) {
    if (way.length === width || (way.length >= filled && extent(way) <= width)) return way;
    if (way.length !== width - 1) continue;
    // One name may cover a date and a time of day; and R writes no name above its row labels.
    const clock = separator === SPACE ? row.findIndex(isClock) : -1;
    if (clock > 0) return way.toSpliced(clock, 0, "");
    if (way.length > 1 && row[0] === "1" && line.text.startsWith('"')) return ["", ...way];
  }
  // Rows may leave out their last columns when those are empty; otherwise, which name has no column is unknown.
  const spare = cells.slice(Math.max(width, widest)).every((name) => name === "" || REMARKS.test(name));
  return separator !== SPACE && extent(cells) > width && spare && text === line.text ? cells : undefined;
}

function distinctCount(cells: readonly string[]): number {
  return new Set(cells.filter((cell) => cell !== "" && !isValue(cell))).size;
}

/** The fullest line that is not units. Between equals: a title stands above the names, and descriptions below. */
function likeliest(candidates: readonly Header[], body: Body, reading: Reading): Header | undefined {
  const worth = ({ line, names }: Header): number =>
    Math.min(distinctCount(names), body.filled) -
    (looksLikeUnits(names) ? 0.4 : 0) -
    (names.some((name) => name.endsWith(":")) ? 0.3 : 0) -
    (COMMENT.test(line.text) ? 0.5 : 0);
  const usable = candidates.filter(({ names }) => 2 * names.filter((name) => name !== "").length >= body.filled);
  const most = Math.max(...usable.map(worth));
  const best = usable.filter((candidate) => worth(candidate) === most);
  const adjacent = best.length === 2 && best[1].line.number === best[0].line.number + 1;
  const chosen = adjacent && body.separator !== SPACE && body.filled > 2 ? best[0] : best.at(-1);
  if (chosen && best.length > 1) {
    reading.remarks.warn(
      `More than one line could name the columns; line ${chosen.line.number} is used. Choose another with --header.`,
    );
  }
  return chosen;
}

/** Names under the headings of their groups, as merged cells leave them, if the chosen line alone does not do. */
function grouped(
  header: Header,
  candidates: readonly Header[],
  { filled }: Body,
): { names: string[]; lower: Header } | undefined {
  const at = (offset: number): Header | undefined =>
    candidates.find(({ line }) => line.number === header.line.number + offset);
  if (distinctCount(header.names) >= filled) return undefined;
  for (const [upper, lower] of [
    [header, at(1)],
    [at(-1), header],
  ]) {
    if (!upper || !lower || looksLikeUnits(lower.names) || distinctCount(upper.names) < 2) continue;
    const groupOf = (j: number): string => upper.names.slice(0, j + 1).findLast(Boolean) ?? "";
    const names = lower.names.map((name, j) => (name === "" ? (upper.names[j] ?? "") : `${groupOf(j)} ${name}`.trim()));
    if (distinctCount(names) >= filled && distinctCount(upper.names) < filled - 1) return { names, lower };
  }
  return undefined;
}

function refuseMisfit(line: SplitLine, body: Body, source: string): never {
  const commas = body.separator === ",".charCodeAt(0) && body.width > line.cells.length;
  throw new InputError(
    `${source}: line ${line.number} has ${counted(extent(line.cells), "name")}, but the rows have ` +
      `${counted(body.width, "cell")}. ` +
      (commas
        ? "If the numbers have decimal commas, save the file with semicolons between the cells. Otherwise mend"
        : "Mend") +
      " the header, or use --header 0 to read the columns without names.",
  );
}

export function findHeader(preamble: readonly SplitLine[], body: Body, reading: Reading): Header | undefined {
  const { source, remarks } = reading;
  if (reading.header === 0) return undefined;
  const lines = preamble.filter(({ text }) => !isBlank(text) && !/^\s*(```|"?sep=)/i.test(text));
  const candidates = lines.flatMap((line) => {
    const remark = COMMENT.test(line.text) && (line !== lines.at(-1) || /[:=]\s/.test(line.text));
    const names = remark && line.number !== reading.header ? undefined : fitted(line, body);
    return names ? [{ line, names }] : [];
  });
  const header = reading.header
    ? candidates.find(({ line }) => line.number === reading.header)
    : likeliest(candidates, body, reading);

  if (!header) {
    const last = lines.findLast((line) => (reading.header ? line.number === reading.header : !COMMENT.test(line.text)));
    if (reading.header && !last)
      throw new InputError(`${source}: --header is ${reading.header}, but that line is empty.`);
    if (!last || (!reading.header && (last.cells.some(isValue) || reading.names))) return undefined;
    if (reading.header || (body.separator !== SPACE && extent(last.cells) > 1)) refuseMisfit(last, body, source);
    remarks.warn(
      `Line ${last.number}, ${quoted(last.text)}, is taken as a title: it does not name ${counted(body.filled, "column")}.`,
    );
    return undefined;
  }

  if (strictText(header.line.bytes) === undefined) {
    remarks.warn("The header is not UTF-8 and is read as windows-1252. If the names look wrong, use --encoding.");
  }
  const groups = reading.header ? undefined : grouped(header, candidates, body);
  const last = (groups?.lower ?? header).line.number;
  const below = candidates.find(({ line }) => line.number > last);
  const units = below && looksLikeUnits(below.names) ? below.names : undefined;
  const stray = lines.find(
    (line) => line.number > last && !(units && line === below?.line) && !COMMENT.test(line.text),
  );
  if (stray)
    remarks.warn(`Line ${stray.number}, between the header and the data, is passed over: ${quoted(stray.text)}.`);
  remarks.notes.push(
    `Line ${header.line.number} names the columns${groups ? " with the line beside it" : ""}${units ? `, and line ${below?.line.number} gives their units` : ""}.`,
  );
  return {
    ...header,
    ...(groups && { names: groups.names, aliases: header.names }),
    units: units?.map((unit) => unit.replace(/^[[(](.*)[\])]$/, "$1").replace(/^[-–—]+$/, "")),
  };
}
