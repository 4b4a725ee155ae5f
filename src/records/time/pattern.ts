/** `--time-format`: a stamp's pattern, in the letters of strftime or in those of Java and spreadsheets. */
import { InputError } from "../../core/errors.js";
import { DAY } from "./stamps.js";

/** Each field's spellings, what it matches, and its digits when fields run together. Longer spellings come first. */
const FIELDS = [
  ["year", /^(%Y|YYYY|yyyy)/, "\\d{4}", 4],
  ["year", /^(%y|YY|yy)/, "\\d\\d", 2],
  ["month", /^(%[bB]|MMMM?)/, "\\p{L}+\\.?", 0],
  ["month", /^(%m|MM?)/, "\\d\\d?", 2],
  ["dayOfYear", /^(%j|DDD)/, "\\d{1,3}", 3],
  ["weekday", /^(%[aA]|EEEE?|dddd?)/, "\\p{L}+\\.?", 0],
  ["day", /^(%[de]|DD?|dd?)/, "\\d\\d?", 2],
  ["hour", /^(%[HI]|HH?|hh?)/, "\\d\\d?", 2],
  ["minute", /^(%M|mm?)/, "\\d\\d?", 2],
  ["second", /^(%S|ss?)/, "\\d\\d?", 2],
  ["fraction", /^(%[fL]|S+|f+)/, "\\d+", 0],
  ["half", /^(%p|tt|[aA])/, "[aApP]\\.?[mM]\\.?", 0],
  ["zone", /^(%[zZ]|Z+|X+)/, "[-+]\\d\\d:?\\d*|[A-Z]+", 0],
] as const;

type Fields = Partial<Record<(typeof FIELDS)[number][0], string>>;

function standardStamp({ year = "1970", month, day, dayOfYear, hour, minute, second, ...rest }: Fields): string {
  const fullYear = year.length > 2 ? Number(year) : Number(year) + (Number(year) < 70 ? 2000 : 1900);
  let date = month ? `${fullYear}-${month.replace(".", "")}-${day ?? 1}` : "";
  if (dayOfYear)
    date = new Date(Date.UTC(fullYear, 0) + 1000 * DAY * (Number(dayOfYear) - 1)).toISOString().slice(0, 10);
  else if (!month && !(hour ?? minute ?? second)) date = `${fullYear}-01-01`;
  const [minutes, seconds] = [minute, second].map((field = "0") => field.padStart(2, "0"));
  return `${date} ${hour ?? 0}:${minutes}:${seconds}.${rest.fraction ?? 0}${rest.half ?? ""} ${rest.zone ?? ""}`.trim();
}

/** A function that rewrites stamps of this pattern in a form that is known. Any other text becomes empty. */
export function patternReader(pattern: string): (text: string) => string {
  const names: (keyof Fields)[] = [];
  let [source, digits] = ["", 0];
  for (let rest = pattern.trim(); rest !== ""; ) {
    // Between strftime's fields, letters stand for themselves; between the others, only those in quotes do.
    const field = pattern.includes("%") && rest[0] !== "%" ? undefined : FIELDS.find(([, form]) => form.test(rest));
    const [token, inQuotes] = (field?.[1] ?? /^'([^']+)'|^./su).exec(rest) ?? [rest];
    rest = rest.slice(token.length);
    if (field) {
      names.push(field[0]);
      source += `(${field[2]})`;
      digits += field[3];
    } else source += (inQuotes ?? token).replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&").replace(/\s/g, "\\s+");
  }
  if (names.length === 0 || new Set(names).size < names.length || /%/.test(source)) {
    throw new InputError(
      `--time-format is "${pattern}". Give a pattern with each field once, such as "DD.MM.YYYY HH:mm:ss" or ` +
        '"%d.%m.%Y %H:%M:%S", or the unit of a column of numbers, such as ms or days.',
    );
  }
  const form = new RegExp(`^${source}$`, "u");
  return (text) => {
    // Digits that were read as a number have lost their leading zeros.
    const match = form.exec(/^\d+$/.test(text) ? text.padStart(digits, "0") : text);
    return match ? standardStamp(Object.fromEntries(names.map((name, i) => [name, match[i + 1]]))) : "";
  };
}
