/** C is written for doubles. This turns the finished text into the same code in single precision. */
import { InputError } from "../../core/errors.js";

/** Around text that stays as it is. Users' text cannot hold them: see `commentText` and `cString`. */
const KEEP = "\u0001";
const END = "\u0002";

/** The smallest normal float. Below it a constant would draw a warning, and means nothing beside the others. */
const SMALLEST = 2 ** -126;

const KEPT = `${KEEP}[^${END}]*${END}`;
const TEXT = String.raw`/\*[\s\S]*?\*/|"(?:[^"\\]|\\.)*"`;
const TYPE = String.raw`\bdouble\b|\bDBL_(?=MAX\b)`;
const CALL = String.raw`\b(?:exp|fabs|floor|fmax|fmin|log|sqrt)(?=\()`;
const NUMBER = String.raw`(?<![\w.])\d+(?:\.\d+(?:e[+-]?\d+)?|e[+-]?\d+)`;
const TOKEN = new RegExp(`${KEPT}|${TEXT}|(${TYPE})|(${CALL})|(${NUMBER})`, "g");

/** Marks code that needs doubles even in single precision. */
export function inDouble(code: string): string {
  return code && KEEP + code + END;
}

/** The shortest constant that reads back as the nearest float. */
function floatConstant(value: number): string {
  const nearest = Math.fround(value);
  if (!Number.isFinite(nearest)) {
    throw new InputError(`This monitor has a gain of ${value}, which a float cannot hold. Export it without --float.`);
  }
  if (nearest < SMALLEST) return "0.0f";
  let digits = 1;
  while (Math.fround(Number(nearest.toPrecision(digits))) !== nearest) digits++;
  const text = String(Number(nearest.toPrecision(digits)));
  return /[.e]/.test(text) ? `${text}f` : `${text}.0f`;
}

/** The finished text of a file. Comments, strings and what is `inDouble` are left alone. */
export function inPrecision(code: string, isFloat: boolean): string {
  const narrowed = (token: string, type?: string, call?: string, number?: string): string => {
    if (type) return type === "double" ? "float" : "FLT_";
    if (call) return `${call}f`;
    return number ? floatConstant(Number(number)) : token;
  };
  return (isFloat ? code.replace(TOKEN, narrowed) : code).replaceAll(KEEP, "").replaceAll(END, "");
}
