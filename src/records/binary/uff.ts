/**
 * Universal File Format, dataset 58 ("function at nodal DOF") and its binary form 58b, after the specification kept
 * by the University of Cincinnati's SDRL. Each dataset is one channel: eleven header records, then its values.
 */
import { InputError } from "../../core/errors.js";
import { brief, counted, listed } from "../../core/text.js";
import { damaged } from "../bytes.js";
import type { Reading, Table } from "../table.js";
import { decodeText } from "../text/encoding.js";
import { pointNumber } from "../text/numbers.js";
import { type Column, columnsTable } from "./columns.js";
import { readNumbers } from "./numbers.js";

const [LF, CR] = [10, 13];
const HEADER_RECORDS = 11;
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

interface Channel {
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

/** Reads a dataset 58 from its second line on. Returns what it is instead, if it is not a time history. */
function readFunction(cursor: Cursor, opening: string): Channel | string {
  const [binary, byteOrder, floatFormat, , declaredBytes] = opening
    .trim()
    .split(/\s+/)
    .map((field, i) => (i ? Number(field) : Number(/b/i.test(field))));
  const records: string[] = [];
  while (records.length < HEADER_RECORDS) {
    const line = cursor.line();
    // Only the five identification lines can be empty.
    if (line.trim() !== "" || (records.length < 5 && line !== "")) records.push(line);
    else if (records.length < 5 && !/^[\r\n]/.test(String.fromCharCode(cursor.bytes[cursor.at])) && records.length > 0)
      records.push(line);
  }
  const [functionType, axisType] = [records[5], records[7]].map((record) => Number.parseInt(record, 10));
  const [ordinateType, count, even, start, step] = numbersIn(records[6]);
  if (![2, 4, 5, 6].includes(ordinateType) || !Number.isInteger(count) || count < 0)
    throw new Error("record 7 of a dataset 58 is not valid");

  const isSignal = functionType <= 1 && ordinateType <= 4 && !NOT_TIME.includes(axisType);
  if (!isSignal) {
    if (binary && declaredBytes > 0) cursor.at += declaredBytes;
    cursor.linesToDelimiter();
    return (
      FUNCTIONS[functionType] ??
      (functionType > 1 ? `a function of type ${functionType}` : "a spectrum or another function that is not of time")
    );
  }
  const width = even ? 1 : 2;
  let [values, times]: Float64Array[] = [];
  if (binary) {
    if (floatFormat !== IEEE_754) throw new Error("its numbers are not IEEE 754, but DEC or IBM floats");
    const [type, little] = [ordinateType === 2 ? "f4" : "f8", byteOrder === 1] as const;
    // Beside double-precision values, uneven times are single precision by the specification and double by custom.
    const timeBytes = even ? 0 : type === "f8" && declaredBytes === 16 * count ? 8 : 4;
    const stride = timeBytes + Number(type[1]);
    const body = binaryBody(cursor, count * stride);
    values = readNumbers(body.subarray(timeBytes), type, little, count, stride);
    if (!even) times = readNumbers(body, timeBytes === 8 ? "f8" : "f4", little, count, stride);
    cursor.linesToDelimiter();
  } else {
    const numbers = cursor.linesToDelimiter().flatMap(numbersIn);
    // The last line may be filled up with zeros.
    if (numbers.length < width * count || numbers.length > width * count + 5) {
      throw new Error(`a dataset declares ${width * count} numbers, but has ${numbers.length}`);
    }
    values = Float64Array.from({ length: count }, (_, i) => numbers[width * i + width - 1]);
    if (!even) times = Float64Array.from({ length: count }, (_, i) => numbers[2 * i]);
  }

  const field = (record: number, from: number, to?: number): string =>
    records[record]
      .slice(from, to)
      .trim()
      .replace(/^none$/i, "");
  const [entity, node, direction] = [field(5, 31, 41), Number(field(5, 41, 51)), Number(field(5, 51, 55))];
  const point = node
    ? `${node}${direction < 0 ? "-" : direction > 0 ? "+" : ""}${DIRECTIONS[Math.abs(direction)] ?? ""}`
    : "";
  const labels = [entity, node && direction ? point : "", field(8, 26, 46), field(0, 0), `${entity} ${point}`.trim()];
  return { labels, unit: field(8, 47), values, time: times ?? { start, step } };
}

function readDatasets(bytes: Uint8Array): { channels: Channel[]; others: string[] } {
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

function describeTiming({ values, time }: Channel): string {
  const spacing =
    "step" in time
      ? `${brief(time.step, 6)} s apart from ${brief(time.start, 6)} s`
      : `from ${time[0]} s to ${time.at(-1)} s`;
  return `${counted(values.length, "sample")} ${spacing}`;
}

export function openUff(bytes: Uint8Array, { source, remarks, transpose }: Reading): Table {
  if (transpose)
    throw new InputError(`${source} is a UFF file, whose channels cannot be transposed. Leave out --transpose.`);
  let datasets: ReturnType<typeof readDatasets>;
  try {
    datasets = readDatasets(bytes);
  } catch (error) {
    throw damaged(source, error);
  }
  const { channels } = datasets;
  const others = listed([...new Set(datasets.others)]);
  if (channels.length === 0) {
    throw new InputError(
      `${source} holds ${others || "no dataset 58"}, not a time history. Export the time signals as dataset 58.`,
    );
  }
  if (others) remarks.warn(`${counted(datasets.others.length, "dataset")} left out, being no time history: ${others}.`);
  const timings = [...new Set(channels.map(describeTiming))];
  if (timings.length > 1) {
    throw new InputError(
      `${source}: its channels were not sampled together (${listed(timings, 3)}). Export each group to its own file.`,
    );
  }
  remarks.notes.push(`Universal File Format, with ${counted(channels.length, "time record")} (dataset 58).`);

  // The first kind of label that tells all the channels apart.
  const names = channels[0].labels
    .map((_, k) => channels.map(({ labels }) => labels[k]))
    .find((labels) => !labels.includes("") && new Set(labels).size === labels.length);
  const columns: Column[] = channels.map(({ values }, j) => ({
    heading: names?.[j] ?? "",
    data: values,
    offset: 0,
    stride: 1,
  }));
  const [{ time, values }] = channels;
  if (!("step" in time)) columns.push({ heading: "time", data: time, offset: 0, stride: 1 });
  const sampleRate = "step" in time && time.step > 0 && time.step < Infinity ? 1 / time.step : undefined;
  return columnsTable(columns, values.length, source, { units: channels.map(({ unit }) => unit), sampleRate });
}
