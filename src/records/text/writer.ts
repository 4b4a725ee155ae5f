import { POWERS } from "./scan-number.js";

const [MINUS, POINT, ZERO] = [45, 46, 48];
const DIGITS = 10;
/** The longest that a number can be. */
const NUMBER_BYTES = 24;
const encoder = new TextEncoder();

/** Text as a CSV cell. What a spreadsheet would run as a formula gains an apostrophe, which keeps it text. */
export function csvCell(text: string): string {
  const safe = /^\s*[-=+@＝＋－＠]|^[\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** Builds UTF-8 text in one buffer, with no string made for a number. */
export class TextWriter {
  private bytes = new Uint8Array(1 << 16);
  private length = 0;

  /** All that was written since the last call. Valid until the next write. */
  take(): Uint8Array {
    const written = this.bytes.subarray(0, this.length);
    this.length = 0;
    return written;
  }

  raw(part: Uint8Array): void {
    const bytes = this.room(part.length);
    const at = this.length;
    for (let i = 0; i < part.length; i++) bytes[at + i] = part[i];
    this.length += part.length;
  }

  text(text: string): void {
    const bytes = this.room(3 * text.length);
    const at = this.length;
    let all = 0;
    for (let i = 0; i < text.length; i++) all |= bytes[at + i] = text.charCodeAt(i);
    this.length += all < 0x80 ? text.length : encoder.encodeInto(text, bytes.subarray(at)).written;
  }

  /** A number that is not NaN, valid in CSV and JSON: whole ones in full, others to ten significant digits. */
  number(value: number): void {
    const bytes = this.room(NUMBER_BYTES);
    const size = Math.abs(value);
    if (value < 0) bytes[this.length++] = MINUS;
    if (size === (size | 0)) this.digits(size, size < 10 ? 1 : decade(size) + 1);
    else if (size >= 1e-5 && size < 1e9 - 1) this.decimal(size);
    else if (size === Infinity) this.text("1e999");
    else this.text(Number.isSafeInteger(size) ? String(size) : size.toExponential(DIGITS - 1));
  }

  private decimal(size: number): void {
    const { bytes } = this;
    let exponent = size < 1 ? decade(size * 1e5) - 5 : decade(size);
    let scaled = Math.round(size * POWERS[DIGITS - 1 - exponent]);
    if (scaled >= 1e10) {
      scaled = 1e9;
      exponent++;
    }
    // The digits are written one place to the right, and those before the point are then moved back.
    const start = this.length++;
    if (exponent < 0) this.digits(0, -exponent);
    const high = Math.floor(scaled / 1e5);
    this.digits(high, 5);
    this.digits(scaled - 1e5 * high, 5);
    const point = start + Math.max(exponent, 0) + 1;
    for (let at = start; at < point; at++) bytes[at] = bytes[at + 1];
    bytes[point] = POINT;
    while (bytes[this.length - 1] === ZERO) this.length--;
    if (this.length === point + 1) this.length--;
  }

  private digits(whole: number, count: number): void {
    const { bytes, length } = this;
    let left = whole | 0;
    for (let at = length + count - 1; at >= length; at--) {
      const tens = (left / 10) | 0;
      bytes[at] = ZERO + left - 10 * tens;
      left = tens;
    }
    this.length += count;
  }

  private room(count: number): Uint8Array {
    if (this.length + count > this.bytes.length) {
      const larger = new Uint8Array(2 * (this.length + count));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    return this.bytes;
  }
}

/** ⌊log₁₀ size⌋, for a size of 1 or more. */
function decade(size: number): number {
  let power = 0;
  while (size >= POWERS[power + 1]) power++;
  return power;
}
