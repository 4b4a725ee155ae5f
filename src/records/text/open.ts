import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { ByteSource, chunksOf, limited } from "../bytes.js";
import { PREVIEW_ROWS, type Reading, type Table } from "../table.js";
import { COMMENT, isBlank, isValue, splitCells, tabSeparated } from "./cells.js";
import { DelimitedTable } from "./delimited.js";
import { JsonLinesTable, jsonRow } from "./json-lines.js";
import { findLayout } from "./layout.js";
import { type Line, Lines } from "./lines.js";
import { findSeparator, mostFrequent, SEPARATORS } from "./separator.js";

/** The preview ends here whatever it holds, and after `bytes` once it has a few rows. */
const PREVIEW = { lines: 5000, bytes: 1 << 20 };
/** Milliseconds that a live feed's first row waits for others, which make the layout surer. */
const PATIENCE = 100;

/** A rough test, before the separator is known: at least half of the line is numbers or stamps. */
function looksLikeData(text: string): boolean {
  if (COMMENT.test(text)) return false;
  const words = text
    .slice(0, 400)
    .split(/[\s,;|"]+/)
    .filter((word) => word !== "");
  return 2 * words.filter(isValue).length > words.length || (/\d/.test(text) && jsonRow(text) !== undefined);
}

/** Whether the latest line can show the layout alone: it is all there is, or it has the width of a line above. */
function isConvincing(preview: readonly Line[]): boolean {
  const [last, ...above] = preview.filter(({ text }) => !isBlank(text)).toReversed();
  const agree = (separator: number): boolean => {
    const width = splitCells(last.bytes, separator).length;
    return width > 1 && above.some(({ bytes }) => splitCells(bytes, separator).length === width);
  };
  const alone = !/[\s,;|]/.test(above[0]?.text.trim() ?? "") && !/[\s,;|]/.test(last.text.trim());
  return above.length === 0 || alone || jsonRow(last.text) !== undefined || Object.values(SEPARATORS).some(agree);
}

async function readPreview(lines: Lines, { live, header = 0 }: Reading): Promise<Line[]> {
  const preview: Line[] = [];
  let [rows, numbered, bytes, deadline] = [0, 0, 0, Infinity];
  do {
    while (lines.next()) {
      const line = lines.copy();
      preview.push(line);
      bytes += line.bytes.length;
      if (line.number > header && looksLikeData(line.text)) rows++;
      else if (line.number > header && !COMMENT.test(line.text) && line.text.split(/[,;|\s]/, 50).some(isValue))
        numbered++;
      const large = bytes > PREVIEW.bytes * (rows + numbered > 3 ? 1 : 16);
      if (rows >= PREVIEW_ROWS || numbered >= 4 * PREVIEW_ROWS || preview.length >= PREVIEW.lines || large)
        return preview;
    }
    const named = preview.some(({ text }) => !isBlank(text) && !/(^|[\s,;|])[-+]?[\d.]/.test(text));
    if (live && rows + numbered > 0 && (rows + numbered > 2 || ((rows > 0 || named) && isConvincing(preview)))) {
      deadline = Math.min(deadline, performance.now() + PATIENCE);
      if (!(await lines.input.readyWithin(Math.max(0, deadline - performance.now())))) break;
    }
  } while (await lines.more());
  return preview;
}

function isJsonLines(preview: readonly Line[], { source, live }: Reading): boolean {
  const content = preview.filter(({ text }) => !isBlank(text) && !COMMENT.test(text));
  const first = content[0]?.text.trim() ?? "";
  const rows = content.filter(({ text }) => jsonRow(text)).length;
  const columnLists = !live && content.length === 1 && /^\{\s*"[^"]*"\s*:\s*\[/.test(first);
  const oneDocument = first === "{" || /^\[\s*[[{]/.test(first) || columnLists;
  if (oneDocument || (first === "[" && rows < content.length - 2) || /"format"\s*:\s*"faultcone-/.test(first)) {
    throw new InputError(
      `${source} is one JSON document, not a record. A record in JSON has one sample on each line; ` +
        "`jq -c '.[]'` makes that from a list. If this is a monitor or a plant, check the order of the arguments.",
    );
  }
  return rows > 0 && 2 * rows >= content.length - 1;
}

/** Reads the whole table, to turn its rows into columns. Lines of another width, such as a title, are left out. */
async function transposed(input: ByteSource, reading: Reading): Promise<Table> {
  const lines = new Lines(new ByteSource(limited(input, reading.source)), { ...reading, live: false });
  const content: Line[] = [];
  while (await lines.more()) {
    while (lines.next()) content.push(lines.copy());
    if (content.length > 2 * LIMITS.columns) {
      throw new InputError(
        `${reading.source} has more lines than the limit of ${LIMITS.columns} channels. Try it without --transpose.`,
      );
    }
  }
  const kept = content.filter(({ text }) => !isBlank(text) && !COMMENT.test(text));
  const separator =
    SEPARATORS[
      findSeparator(
        kept.map((line) => ({ ...line, bytes: line.bytes.subarray(0, 2000) })),
        reading,
      )
    ];
  const rows = kept.map(({ bytes }) => splitCells(bytes, separator));
  const width = mostFrequent(rows.map((row) => row.length)) ?? 0;
  const ragged = rows.findIndex((row) => row.length !== width && row.filter(isValue).length > 1);
  if (ragged >= 0) {
    throw new InputError(
      `${reading.source} cannot be transposed: line ${kept[ragged].number} has ${rows[ragged].length} cells and the ` +
        `others have ${width}. Give every channel the same number of samples.`,
    );
  }
  const channels = rows.filter((row) => row.length === width && row.some(isValue));
  return openCells(
    Array.from({ length: width }, (_, i) => channels.map((row) => row[i])),
    reading,
  );
}

/** A table from cells that are already cut apart. */
export async function openCells(rows: readonly (readonly string[])[], reading: Reading): Promise<Table> {
  const { notes } = reading.remarks;
  const before = notes.length;
  const input = new ByteSource(chunksOf(tabSeparated(rows)));
  const table = await openText(input, { ...reading, separator: "tab", transpose: false, live: false });
  // The first note is of the separator, which is not the file's own.
  notes.splice(before, 1);
  return table;
}

/** A table from UTF-8 text: delimited or JSON Lines. Resolves as soon as the first rows have shown the layout. */
export async function openText(input: ByteSource, reading: Reading): Promise<Table> {
  if (reading.transpose) return transposed(input, reading);
  const lines = new Lines(input, reading);
  const preview = await readPreview(lines, reading);
  lines.rewind();
  if (isJsonLines(preview, reading)) return new JsonLinesTable(lines, preview, reading);
  return new DelimitedTable(lines, findLayout(preview, reading), reading);
}
