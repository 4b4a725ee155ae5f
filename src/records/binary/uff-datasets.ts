/**
 * Universal File Format, dataset 58 ("function at nodal DOF") and its binary form 58b.
 * Each dataset is one channel: eleven header records, then its values, between two lines of "-1".
 */
import { decodeText } from "../text/encoding.js";
import { pointNumber } from "../text/numbers.js";
import { readNumbers } from "./numbers.js";

const [LF, CR] = [10, 13];
/** Record 7: the type of the values, their count, whether they are evenly spaced, and three real numbers. */
const DATA_FORM = /^\s*[2456]\s+\d+\s+[01]\s*[-+\s][\d.]+[-+\d.\sED]*$/i;
const IEEE_754 = 2;
/** Record 6, field 1. Types 0 (general) and 1 (time response) can be signals. */
const FUNCTIONS: Record<number, string> = {
  2: "an auto spectrum",
  3: "a cross spectrum",
  4: "a frequency response function",
  6: "a coherence",
  7: "an autocorrelation",
  8: "a cross-correlation",
  9: "a power spectral density (a spectrum)",
  12: "a spectrum",
};
/** Record 8, field 1: frequency, rpm and order. */
const NOT_TIME = [18, 19, 20];
const DIRECTIONS = ["", "X", "Y", "Z", "RX", "RY", "RZ"];
/** Fields have fixed widths, so a minus sign may be all that parts two numbers. */
const NUMBER = /[-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+|[-+]\d{3}(?![\d.]))?|[-+]?(?:nan|inf(?:inity)?)|\*+|\S/gi;

export interface Channel {
  /** Possible names, the best first. */
  labels: string[];
  unit: string;
  values: Float64Array;
  /** Even spacing, or else each sample's time. */
  time: { start: number; step: number } | Float64Array;
}

class Cursor {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  get ended(): boolean {
    return this.at >= this.bytes.length;
  }

  /** The next line. It ends at LF, CRLF, CR, or the CR CR LF of a file that was converted twice. */
  line(): string {
    const { bytes, at: start } = this;
    if (this.ended) throw new Error("it ends in the middle of a dataset");
    let end = start;
    while (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR) end++;
    const doubled = bytes[end] === CR && bytes[end + 1] === CR && bytes[end + 2] === LF;
    this.at = end + (doubled ? 3 : bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1);
    return decodeText(bytes, start, end);
  }

  /** The lines up to the next delimiter, which is passed. */
  linesToDelimiter(): string[] {
    const lines: string[] = [];
    while (!this.ended) {
      const line = this.line();
      if (line.length <= 100 && /^[\s\0]{0,6}-1\s*$/.test(line)) break;
      lines.push(line);
    }
    return lines;
  }
}

function numbersIn(text: string): number[] {
  return (text.match(NUMBER) ?? []).map((token) => {
    const value = Number(token);
    if (token.length === 1 && !/[\d*]/.test(token)) throw new Error(`"${token}" stands where a number should`);
    return Number.isNaN(value) ? pointNumber(token) : value;
  });
}

/** The bytes of a 58b dataset. Some programs put an empty line before them, which shows in where the delimiter falls. */
function binaryBody(cursor: Cursor, length: number): Uint8Array {
  const { bytes, at } = cursor;
  const closesAt = (end: number, form: RegExp): boolean =>
    end <= bytes.length && form.test(decodeText(bytes.subarray(end, end + 16)));
  const shifts = [0, 1, 2].filter((shift) =>
    bytes.subarray(at, at + shift).every((byte) => byte === LF || byte === CR),
  );
  const shift = [/^( {4}-1|$)/, /^\s*(-1|$)/]
    .map((form) => shifts.find((s) => closesAt(at + s + length, form)))
    .find((s) => s !== undefined);
  if (shift === undefined)
    throw new Error(`a binary dataset does not end after its ${length} bytes, as happens when line ends are converted`);
  cursor.at = at + shift + length;
  return bytes.subarray(at + shift, cursor.at);
}

/** Records 1 and 6 to 11. Records 1 to 5 are free text and may be empty, so the others are counted from record 7. */
function readHeader(cursor: Cursor): { title: string; records: string[] } {
  const lines: string[] = [];
  let form = -1;
  while (form < 0 || lines.length < form + 5) {
    const line = cursor.line();
    if (line.trim() === "") continue;
    if (form < 0 && lines.length > 0 && line.length < 200 && DATA_FORM.test(line)) form = lines.length;
    if (form < 0 && lines.length > 6) throw new Error("record 7 of a dataset 58 is not valid");
    lines.push(line);
  }
  return { title: form > 1 ? lines[0] : "", records: lines.slice(form - 1) };
}

interface DataForm {
  double: boolean;
  count: number;
  even: boolean;
}

/** Uneven samples come as pairs of a time and a value. */
function textSamples(cursor: Cursor, { count, even }: DataForm): Float64Array[] {
  const numbers = cursor.linesToDelimiter().flatMap(numbersIn);
  const width = even ? 1 : 2;
  // The last line may be filled up with zeros.
  if (numbers.length < width * count || numbers.length > width * count + 5) {
    throw new Error(`a dataset declares ${width * count} numbers, but has ${numbers.length}`);
  }
  const part = (k: number): Float64Array => Float64Array.from({ length: count }, (_, i) => numbers[width * i + k]);
  return even ? [part(0)] : [part(1), part(0)];
}

function binarySamples(cursor: Cursor, { double, count, even }: DataForm, opening: number[]): Float64Array[] {
  const [byteOrder, floatFormat, , declaredBytes] = opening;
  if (floatFormat !== IEEE_754) throw new Error("its numbers are not IEEE 754, but DEC or IBM floats");
  // Beside values in double precision, programs differ on the precision of the times.
  const timeBytes = even ? 0 : double && declaredBytes === 16 * count ? 8 : 4;
  const stride = timeBytes + (double ? 8 : 4);
  const body = binaryBody(cursor, count * stride);
  cursor.linesToDelimiter();
  const part = (offset: number, wide: boolean): Float64Array =>
    readNumbers(body.subarray(offset), wide ? "f8" : "f4", byteOrder === 1, count, stride);
  return even ? [part(0, double)] : [part(timeBytes, double), part(0, timeBytes === 8)];
}

function labelsOf(title: string, response: string, ordinate: string): Pick<Channel, "labels" | "unit"> {
  const field = (record: string, from: number, to?: number): string =>
    record
      .slice(from, to)
      .trim()
      .replace(/^none$/i, "");
  const [entity, node, direction] = [
    field(response, 31, 41),
    Number(response.slice(41, 51)),
    Number(response.slice(51, 55)),
  ];
  const axis = direction ? `${direction < 0 ? "-" : "+"}${DIRECTIONS[Math.abs(direction)] ?? ""}` : "";
  const point = node ? `${node}${axis}` : "";
  return {
    labels: [entity, axis && point, field(ordinate, 26, 46), field(title, 0), `${entity} ${point}`.trim()],
    unit: field(ordinate, 47),
  };
}

/** Reads a dataset 58 after its opening line. Returns what it is instead, if it is not a time history. */
function readFunction(cursor: Cursor, opening: string): Channel | string {
  const binary = /58b(.*)/i.exec(opening)?.[1].trim().split(/\s+/).map(Number);
  const { title, records } = readHeader(cursor);
  const [response, dataForm, abscissa, ordinate] = records;
  const [functionType, axisType] = [response, abscissa].map((record) => Number.parseInt(record, 10));
  const [valueType, count, spacing, start, step] = numbersIn(dataForm);
  if (!(functionType <= 1 && valueType <= 4) || NOT_TIME.includes(axisType)) {
    if (binary && binary[3] > 0) cursor.at += binary[3];
    cursor.linesToDelimiter();
    return FUNCTIONS[functionType] ?? "a spectrum, or another function that is not of time";
  }
  const form = { double: valueType === 4, count, even: spacing === 1 };
  const [values, times] = binary ? binarySamples(cursor, form, binary) : textSamples(cursor, form);
  return { ...labelsOf(title, response, ordinate), values, time: times ?? { start, step } };
}

export function readDatasets(bytes: Uint8Array): { channels: Channel[]; others: string[] } {
  const cursor = new Cursor(bytes);
  const [channels, others]: [Channel[], string[]] = [[], []];
  while (!cursor.ended) {
    const line = cursor.line();
    if (/^[\s\p{Cc}]*(-1)?$/u.test(line.trim())) continue;
    if (/^\s*58(b|\s|$)/i.test(line)) {
      const found = readFunction(cursor, line);
      if (typeof found === "string") others.push(found);
      else channels.push(found);
    } else cursor.linesToDelimiter();
  }
  return { channels, others };
}
