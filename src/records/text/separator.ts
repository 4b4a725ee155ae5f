import type { Reading } from "../table.js";
import { COMMENT, extent, isBlank, isValue, SPACE, splitCells, TAB } from "./cells.js";
import type { Line } from "./lines.js";
import { isQuantity } from "./numbers.js";

/** In order of preference, where the evidence is equal. */
export const SEPARATORS = { tab: TAB, semicolon: 59, bar: 124, comma: 44, space: SPACE } as const;
type SeparatorName = keyof typeof SEPARATORS;

/** Lines at each end of the preview that are tried with every separator. */
const TRIED_LINES = 16;

/** The most frequent of some values; the later one in a tie. */
export function mostFrequent<T>(values: readonly T[]): T | undefined {
  const counts = new Map<T | undefined, number>();
  let best: T | undefined;
  for (const value of values) {
    counts.set(value, (counts.get(value) ?? 0) + 1);
    if ((counts.get(value) ?? 0) >= (counts.get(best) ?? 0)) best = value;
  }
  return best;
}

/**
 * How well a separator explains the lines. What counts is the digits that end up inside numbers and stamps:
 * "1,5;2,5" cut at commas strands two of them in "5;2". A header of the same width, then having several columns
 * at all, break ties.
 */
function merit(lines: readonly Line[], separator: number): { score: number; fitsHeader: boolean } {
  const rows = lines.map((line) => splitCells(line.bytes, separator));
  const digits = rows.map(
    (row) =>
      row
        .filter((cell) => isValue(cell) || isQuantity(cell))
        .join("")
        .replace(/\D/g, "").length,
  );
  const data = rows.filter((_, i) => digits[i] > 0);
  const width = mostFrequent(data.map((row) => row.length)) ?? 0;
  const headed = rows.some(
    (row, i) => digits[i] === 0 && (row.length === width || extent(row) === extent(data.at(-1) ?? [])),
  );
  const score = 4 * digits.reduce((sum, count) => sum + count, 0) + (headed ? 2 : 0) + (width > 1 ? 1 : 0);
  return { score, fitsHeader: headed && width > 2 };
}

export function findSeparator(preview: readonly Line[], reading: Reading): SeparatorName {
  if (reading.separator) return reading.separator;
  const names = Object.keys(SEPARATORS) as SeparatorName[];
  const declared = /^"?sep=(.)/i.exec(preview[0]?.text ?? "")?.[1].charCodeAt(0);
  const lines = preview
    .filter((line) => !isBlank(line.text) && !COMMENT.test(line.text))
    .filter((_, i, all) => i < TRIED_LINES || i >= all.length - TRIED_LINES);
  const merits = names.map((name) => merit(lines, SEPARATORS[name]));
  // Spaces cut a stamp of unknown form into numbers, so they yield to a separator that fits the header.
  const spaceYields = merits.some(({ fitsHeader }, i) => fitsHeader && names[i] !== "space");
  const scores = names.map((name, i) =>
    SEPARATORS[name] === declared ? Infinity : name === "space" && spaceYields ? 0 : merits[i].score,
  );
  return names[scores.indexOf(Math.max(...scores))];
}
