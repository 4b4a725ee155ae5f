import { InputError } from "../../core/errors.js";
import { quoted } from "../remarks.js";
import { decodeFile } from "./encoding.js";

/** Strings, which are kept, then what people add to JSON by hand: comments, a last comma, and a code fence. */
const EXTRAS = /("[^"\\\n]*(?:\\.[^"\\\n]*)*")|\/\/.*|\/\*[^*]*\*+(?:[^/*][^*]*\*+)*\/|,(?=\s*[}\]])|^```.*/gm;

/** Blanks the extras out, so that every other character keeps its place. */
export function withoutExtras(text: string): string {
  const blank = (all: string, string?: string): string => string ?? all.replace(/[^\n]/g, " ");
  // A comment may hide a last comma from the first pass.
  return text.replace(EXTRAS, blank).replace(EXTRAS, blank);
}

function describeFailure(error: Error, text: string): string {
  if (text.trim() === "") return "it is empty";
  const position = Number(/position (\d+)/.exec(error.message)?.[1] ?? NaN);
  if (/end of JSON/i.test(error.message) || position >= text.trimEnd().length) return "it is cut short";
  if (Number.isNaN(position)) return `it is not JSON (${error.message.replace(/\s+/g, " ")})`;
  const line = text.slice(0, position).split("\n").length;
  return `it is not JSON at line ${line}, near ${quoted(text.slice(position, position + 20))}`;
}

/** A JSON file, however an editor saved it. `what` it should be, such as "a plant", is for the message. */
export function parseJson(bytes: Uint8Array, source: string, what: string): unknown {
  const text = decodeFile(bytes);
  try {
    return JSON.parse(text);
  } catch {
    const plain = withoutExtras(text.replace(/\r\n?/g, "\n"));
    try {
      return JSON.parse(plain);
    } catch (error) {
      throw new InputError(
        `${source} is damaged or is not ${what} file: ${describeFailure(error as Error, plain)}. Check the path, or mend the file.`,
      );
    }
  }
}
