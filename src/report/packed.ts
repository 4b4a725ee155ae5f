import { fromBase64, toBase64 } from "../core/base64.js";

/** Long arrays of numbers as text, for the page's script. */

/** Each value is `offset` plus a float of `bits` bits. */
export interface Packed {
  offset: number;
  bits: 32 | 64;
  base64: string;
}

const LARGEST_FLOAT32 = 3.4e38;

/** A signal that moves little on a high level keeps its detail in 32 bits only once that level is taken off. */
function levelOf(values: Float64Array): number {
  const known = values.filter(Number.isFinite);
  const least = known.reduce((a, b) => Math.min(a, b), Infinity);
  const most = known.reduce((a, b) => Math.max(a, b), -Infinity);
  return known.length > 0 && most - least < Math.abs(least) ? least : 0;
}

export function pack(values: Float64Array, bits: 32 | 64 = 32): Packed {
  const offset = bits === 32 ? levelOf(values) : 0;
  const narrowed = (value: number): number => Math.max(-LARGEST_FLOAT32, Math.min(LARGEST_FLOAT32, value - offset));
  return { offset, bits, base64: toBase64(bits === 32 ? Float32Array.from(values, narrowed) : values) };
}

export function unpack({ offset, bits, base64 }: Packed): number[] {
  const buffer = fromBase64(base64);
  return Array.from(bits === 32 ? new Float32Array(buffer) : new Float64Array(buffer), (value) => offset + value);
}
