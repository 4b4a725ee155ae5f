/** Binary numbers by their NumPy codes: kind, then bytes. */
const READERS = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  f2: (view, at, little) => halfFloat(view.getUint16(at, little)),
  i1: (view, at) => view.getInt8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u1: (view, at) => view.getUint8(at),
  u2: (view, at, little) => view.getUint16(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
} satisfies Record<string, (view: DataView, at: number, little: boolean) => number>;

export type NumberType = keyof typeof READERS;

function halfFloat(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  const size = exponent === 31 ? NaN : exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25);
  return bits >> 15 ? -size : size;
}

export function isNumberType(code: string): code is NumberType {
  return Object.hasOwn(READERS, code);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** `count` numbers from the start of `bytes`, `stride` bytes apart. Throws before allocating if they are not all there. */
export function readNumbers(
  bytes: Uint8Array,
  type: NumberType,
  little: boolean,
  count: number,
  stride = Number(type[1]),
): Float64Array {
  if (count > 0 && (count - 1) * stride + Number(type[1]) > bytes.length) {
    throw new Error(`it declares ${count} numbers, but has only ${bytes.length} bytes for them`);
  }
  const [view, read, values] = [viewOf(bytes), READERS[type], new Float64Array(count)];
  for (let i = 0; i < count; i++) values[i] = read(view, i * stride, little);
  return values;
}
