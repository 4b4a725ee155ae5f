/** Plain decimal numbers straight from bytes, rounded exactly as `Number` rounds them. */

/** The powers of ten that a double holds exactly. */
export const POWERS = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));

const [PLUS, MINUS, ZERO, NINE, LOWER_E] = [43, 45, 48, 57, 101];
const SPLITTER = 2 ** 27 + 1;

/** The rounding error of the product a·b, exactly (Dekker 1971). */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * (head·10^tailDigits + tail) / 10^places, carried as the sum of two doubles to about 100 bits.
 * NaN if that is too close to halfway between two doubles for the rounding to be sure.
 */
function longQuotient(head: number, tail: number, tailDigits: number, places: number): number {
  let high = head * POWERS[tailDigits];
  let low = productError(head, POWERS[tailDigits]) + tail;
  for (let left = places; left > 0; left -= 22) {
    const divisor = POWERS[Math.min(left, 22)];
    const quotient = high / divisor;
    low = (high - quotient * divisor - productError(quotient, divisor) + low) / divisor;
    high = quotient;
  }
  const doubt = high * 2 ** -85;
  const rounded = high + (low + doubt);
  return rounded === high + (low - doubt) ? rounded : NaN;
}

/**
 * Reads a number such as -12.5e-3 at `start` into values[index], with the byte `mark` as its decimal mark.
 * Returns where it ends, or -1 if there is none or it needs the general reader. Up to 15 digits and a power of ten
 * are both exact as doubles, so that one operation rounds correctly (Clinger 1990).
 */
export function scanNumber(
  bytes: Uint8Array,
  start: number,
  mark: number,
  values: Float64Array,
  index: number,
): number {
  let at = start;
  let byte = bytes[at];
  const negative = byte === MINUS;
  if (negative || byte === PLUS) byte = bytes[++at];

  const first = at;
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let markAt = -1;
  for (; ; byte = bytes[++at]) {
    if (byte >= ZERO && byte <= NINE) {
      if (head < 1e14) head = head * 10 + (byte - ZERO);
      else {
        tail = tail * 10 + (byte - ZERO);
        tailDigits++;
      }
    } else if (byte === mark && markAt < 0) markAt = at;
    else break;
  }
  if (at - first === (markAt < 0 ? 0 : 1) || tailDigits > 7) return -1;
  let exponent = markAt < 0 ? 0 : markAt + 1 - at;

  if ((byte | 32) === LOWER_E) {
    byte = bytes[++at];
    const sign = byte === MINUS ? -1 : 1;
    if (byte === MINUS || byte === PLUS) byte = bytes[++at];
    if (!(byte >= ZERO && byte <= NINE)) return -1;
    let power = 0;
    for (; byte >= ZERO && byte <= NINE && power < 1000; byte = bytes[++at]) power = power * 10 + (byte - ZERO);
    if (power >= 1000) return -1;
    exponent += sign * power;
  }

  const shift = exponent + tailDigits;
  let value = NaN;
  if (tail === 0 && shift >= -22 && shift <= 22) value = shift < 0 ? head / POWERS[-shift] : head * POWERS[shift];
  else if (exponent <= 0 && exponent > -100) value = longQuotient(head, tail, tailDigits, -exponent);
  if (Number.isNaN(value)) return -1;
  values[index] = negative ? -value : value;
  return at;
}
