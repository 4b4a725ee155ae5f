/** Values and users' text as C99 source. */
import { InputError } from "../../core/errors.js";

/** C99 promises string literals of 4095 bytes. A result column adds a suffix to a name, and may double its quotes. */
const LONGEST_TEXT = 4095;
const LINE_WIDTH = 110;
/** A header of the same name would hide these from every file that has the folder on its include path. */
const STANDARD_HEADERS = (
  "assert complex ctype errno features fenv float inttypes iso646 limits locale math setjmp signal stdarg stdbool " +
  "stddef stdint stdio stdlib string strings tgmath time wchar wctype"
).split(" ");

/** The prefix of every public identifier and file. C99 tells external names apart by their first 31 characters. */
export function checkedPrefix(name: unknown): string {
  if (typeof name !== "string" || !/^[A-Za-z][A-Za-z0-9_]{0,23}$/.test(name)) {
    throw new InputError(
      `The name ${JSON.stringify(name)} cannot start a C identifier. Use a letter and then at most 23 ASCII letters, ` +
        "digits or underscores, as in feed_pump.",
    );
  }
  if (STANDARD_HEADERS.includes(name.toLowerCase())) {
    throw new InputError(
      `The name "${name}" would hide the C library's ${name}.h. Use another, as in ${name}_monitor.`,
    );
  }
  return name;
}

/** The shortest constant that reads back as exactly this double. */
export function cNumber(value: number): string {
  if (!Number.isFinite(value)) {
    throw new InputError(`The monitor is damaged: its gains give ${value}. Restore it or design it again.`);
  }
  const text = String(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/** A literal for the UTF-8 bytes of `text`, written in ASCII and free of trigraphs. */
function cString(text: string): string {
  const bytes = new TextEncoder().encode(text);
  if (bytes.length > LONGEST_TEXT || bytes.includes(0)) {
    throw new InputError(
      `The name ${JSON.stringify(text.slice(0, 40))} does not fit a C string, which holds at most ${LONGEST_TEXT} ` +
        "bytes and no NUL. Rename it and design the monitor again.",
    );
  }
  const escaped = Array.from(bytes, (byte) => {
    if (byte < 32 || byte > 126) return `\\${byte.toString(8).padStart(3, "0")}`;
    return String.fromCharCode(byte).replace(/["\\?]/, "\\$&");
  });
  return `"${escaped.join("")}"`;
}

/** `text` for one line of a block comment: it cannot end or nest the comment, join lines or reorder what is shown. */
export function commentText(text: string): string {
  return text
    .replace(/[\p{C}\p{Z}]/gu, " ")
    .replace(/\*(?=\/)|\/(?=\*)|\?(?=\?)|\\(?=[uUN]|\s*$)/g, "$& ")
    .replace(/\\\s*$/, "\\.")
    .trim();
}

/** Words joined by spaces into lines that each start with `indent`. */
export function wrapped(words: readonly string[], indent: string): string {
  const lines: string[] = [];
  for (const word of words) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < LINE_WIDTH) lines[last] += ` ${word}`;
    else lines.push(indent + word);
  }
  return lines.join("\n");
}

/** Lines of code, each with a comment; the comments line up. */
export function annotated(lines: readonly (readonly [code: string, comment: string])[], indent = ""): string {
  const width = Math.min(36, Math.max(...lines.map(([code]) => code.length)));
  return lines.map(([code, comment]) => `${indent}${code.padEnd(width)} /* ${commentText(comment)} */`).join("\n");
}

/** The initialiser of a list of strings that ends in NULL. */
export function stringList(texts: readonly string[]): string {
  return `{\n${wrapped([...texts.map((text) => `${cString(text)},`), "NULL"], "    ")}\n}`;
}

/** In a template, a line that is left out leaves no empty line behind. */
const OMITTED = "\0";

/** `code` if the condition holds. Otherwise its line is dropped from the `c` template that it stands in. */
export function when(condition: unknown, code: string): string {
  return condition ? code : OMITTED;
}

/** A template of C source. Backslashes are C's own. */
export function c(strings: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw(strings, ...values)
    .replaceAll(new RegExp(`\n *${OMITTED}`, "g"), "")
    .replace(/\n{3,}/g, "\n\n")
    .trim();
}
