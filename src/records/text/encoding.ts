import { InputError } from "../../core/errors.js";
import { type ByteSource, byteText } from "../bytes.js";

const utf8 = new TextDecoder("utf-8", { fatal: true });
let western: TextDecoder | undefined;

/** The text, if the bytes are valid UTF-8. */
export function strictText(bytes: Uint8Array): string | undefined {
  try {
    return utf8.decode(bytes);
  } catch {
    return undefined;
  }
}

/** Bytes as UTF-8 or, failing that, as the Western European Windows code page. */
export function decodeText(bytes: Uint8Array, start = 0, end = bytes.length): string {
  let ascii = end - start < 12;
  for (let at = start; ascii && at < end; at++) ascii = bytes[at] < 0x80;
  if (ascii) return byteText(bytes, start, end);
  const part = bytes.subarray(start, end);
  western ??= new TextDecoder("windows-1252");
  // Without `stream`, some versions of Node decode this code page as Latin-1.
  return strictText(part) ?? western.decode(part, { stream: true });
}

/** UTF-16 shows by its byte-order mark or, without one, by a zero in every other byte. */
export function wideEncoding(head: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const start = byteText(head, 0, 8);
  if (/^(\xff\xfe(?!\0\0)|([^\0]\0){4})/.test(start)) return "utf-16le";
  return /^(\xfe\xff|(\0[^\0]){4})/.test(start) ? "utf-16be" : undefined;
}

/** The whole of a small text file, such as JSON, however it was saved. */
export function decodeFile(bytes: Uint8Array): string {
  const wide = wideEncoding(bytes);
  return wide ? new TextDecoder(wide).decode(bytes) : decodeText(bytes).replace(/^\ufeff/, "");
}

function decoderFor(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding);
  } catch {
    throw new InputError(`--encoding "${encoding}" is not known. Use a name such as utf-8, windows-1251 or shift_jis.`);
  }
}

/** The same text in UTF-8. */
export async function* transcoded(input: ByteSource, encoding: string): AsyncGenerator<Uint8Array> {
  const [decoder, encoder] = [decoderFor(encoding), new TextEncoder()];
  for await (const chunk of input) yield encoder.encode(decoder.decode(chunk, { stream: true }));
  yield encoder.encode(decoder.decode());
}
