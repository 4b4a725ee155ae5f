/** Numbers that are probably not measurements. */
import { variance } from "../stats/summary.js";
import { nameKey } from "./names.js";

/** A code lies at least this many standard deviations beyond all the other values, and half its own size. */
const APART = 3;
/** A label changes on less than this share of the rows. */
const SELDOM = 0.05;
const LABEL_NAME =
  /label|class|anomal|fault|failure|attack|attflag|changepoint|^(event|target|(simulation)?run|batch|trial|experiment|unit)(id|no|nr|number)?$/;

/** Whether loggers write such a number for "no value": nines, a round negative one, or the end of a number type. */
export function looksLikeCode(value: number): boolean {
  const size = Math.abs(value);
  // Most values are ruled out here, at no cost.
  if (size % 1 !== 0 && Math.trunc(size) % 100 !== 99) return false;
  const isLimit = [2 ** 15, 2 ** 16, 2 ** 31, 2 ** 32].some((limit) => size === limit || size === limit - 1);
  return (
    isLimit ||
    size >= 1e20 ||
    /^-?(99|888|777|666)+[6-9]*(\.\d+)?$/.test(String(value)) ||
    (value < 0 && value % 100 === 0)
  );
}

export function codeHint(name: string, code: number): string {
  return `"${name}" holds ${code}, far from its other values. If that is a code for no value, use --missing ${code}.`;
}

/** A channel's least or greatest value, if it looks like a code and stands apart from the rest. */
export function likelyCode(column: Float64Array): number | undefined {
  let [least, most] = [Infinity, -Infinity];
  for (let i = 0; i < column.length; i++) {
    if (column[i] < least) least = column[i];
    if (column[i] > most) most = column[i];
  }
  const codes = [least, most].filter(looksLikeCode);
  if (codes.length === 0) return undefined;
  const rest = column.filter((value) => !Number.isNaN(value) && !codes.includes(value));
  const gap = (code: number): number =>
    rest.reduce((nearest, value) => Math.min(nearest, Math.abs(value - code)), Infinity);
  const spread = Math.sqrt(variance(rest));
  return codes.find((code) => gap(code) > Math.max(APART * spread, Math.abs(code) / 2));
}

/** Whether a channel is whole numbers that seldom change, and is named like a label or counts up like a run number. */
export function isLikelyLabel(name: string, column: Float64Array): boolean {
  let [changes, increments, previous] = [0, 0, NaN];
  for (let i = 0; i < column.length; i++) {
    if (Number.isNaN(column[i])) continue;
    if (!Number.isInteger(column[i])) return false;
    if (column[i] !== previous && !Number.isNaN(previous)) changes++;
    if (column[i] === previous + 1) increments++;
    previous = column[i];
  }
  return (
    changes <= SELDOM * column.length && (LABEL_NAME.test(nameKey(name)) || (changes > 1 && increments === changes))
  );
}
