/**
 * Turns a workbook's dates into text before the library reads it. The library floors milliseconds, reads ISO dates in
 * the machine's zone, and misses date1904="true".
 */
import { decodeText } from "../text/encoding.js";

const DAY_MS = 86_400_000;
/** A number of days below this is a time of day, or a duration. */
const LONGEST_DURATION = 365;
/** The built-in number formats that are dates or times (ECMA-376, 18.8.30). */
const DATE_FORMATS = /^(1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8])$/;
const CELL = /(<(?:\w+:)?c)( [^>]*[^/>])>((?:<(?:\w+:)?f\b[^>]*(?:\/>|>[^<]*<[^>]*>))?<(?:\w+:)?v>)([^<]+)/g;

function attribute(tag: string, name: string): string | undefined {
  return new RegExp(`\\s${name}=(["'])(.*?)\\1`).exec(tag)?.[2];
}

/** For each cell style, whether it shows a date or a time. */
function dateStyles(styles: string): boolean[] {
  const tags = (text: string, name: string): string[] => text.match(new RegExp(`<(\\w+:)?${name}\\b[^>]*>`, "g")) ?? [];
  const codes = new Map(
    tags(styles, "numFmt").map((tag) => [attribute(tag, "numFmtId"), attribute(tag, "formatCode")]),
  );
  return tags(/cellXfs[\s\S]*cellXfs/.exec(styles)?.[0] ?? "", "xf").map((tag) => {
    const id = attribute(tag, "numFmtId") ?? "";
    const code = codes.get(id)?.replace(/&quot;.*?&quot;|".*?"|[\\_*].|\[(?![hms]+\]).*?\]|&\w+;/g, "");
    return code === undefined ? DATE_FORMATS.test(id) : /[ymdhs]/i.test(code);
  });
}

function dateText(days: number, dayZero: number): string {
  const elapsed = Math.round(days * DAY_MS);
  const text = (new Date(dayZero + elapsed).toJSON() ?? "NaN").replace(/(\.000)?Z$/, "").replace("T", " ");
  if (days < 0 || days > LONGEST_DURATION) return text;
  return `${String(Math.floor(elapsed / 3_600_000)).padStart(2, "0")}${text.slice(13)}`;
}

/** The files of a workbook, with every date in its sheets as text. */
export function withDatesAsText(files: ReadonlyMap<string, Uint8Array>): Record<string, Uint8Array> {
  const textOf = (name: string): string => decodeText(files.get(name) ?? new Uint8Array());
  const isDate = dateStyles(textOf("xl/styles.xml"));
  const dayZero = /date1904=["'](1|true)/.test(textOf("xl/workbook.xml"))
    ? Date.UTC(1904, 0, 1)
    : Date.UTC(1899, 11, 30);
  const rewrite = (cell: string, opening: string, attributes: string, middle: string, value: string): string => {
    const type = /\st=["'](\w+)/.exec(attributes)?.[1] ?? "n";
    if (type !== "d" && !(type === "n" && isDate[Number(/\ss=["'](\d+)/.exec(attributes)?.[1])])) return cell;
    const text = type === "d" ? value.replace(/(?<=\d)T|^T/, " ").trim() : dateText(Number(value), dayZero);
    return `${opening}${attributes.replace(/\st=["']\w+["']/, "")} t="str">${middle}${text}`;
  };
  const mended = (name: string): Uint8Array => new TextEncoder().encode(textOf(name).replace(CELL, rewrite));
  return Object.fromEntries(
    [...files].map(([name, bytes]) => [name, /worksheets\/[^/]+$/.test(name) ? mended(name) : bytes]),
  );
}
