import * as wavefile from "wavefile";
import { InputError } from "../../core/errors.js";
import { checkSize, damaged } from "../bytes.js";
import type { Reading, Table } from "../table.js";
import { columnsTable } from "./columns.js";
import { readNumbers } from "./numbers.js";

/** Node loads the library's CommonJS build, and bundlers its modules. */
const { WaveFile }: Pick<typeof wavefile, "WaveFile"> = Reflect.get(wavefile, "default") ?? wavefile;

const PCM = 1;
const FLOAT = 3;
const EXTENSIBLE = 0xfffe;

/** The parts of the library's file that it gives no types for. */
interface Chunks {
  container: string;
  fmt: {
    audioFormat: number;
    subformat: number[];
    numChannels: number;
    sampleRate: number;
    bitsPerSample: number;
    blockAlign: number;
  };
  data: { chunkSize: number; samples: Uint8Array };
}

/** Whole-number samples are scaled so that full scale is 1, which makes files of any depth alike. */
export function openWav(bytes: Uint8Array, { source, remarks, transpose }: Reading): Table {
  if (transpose)
    throw new InputError(`${source} is a WAV file, whose channels cannot be transposed. Leave out --transpose.`);
  try {
    const file = new WaveFile(bytes);
    const { container, fmt, data: chunk } = file as unknown as Chunks;
    const { numChannels: channels, bitsPerSample: bits, sampleRate, blockAlign } = fmt;
    const format = fmt.audioFormat === EXTENSIBLE ? fmt.subformat[0] & 0xffff : fmt.audioFormat;
    if (format !== PCM && format !== FLOAT) {
      throw new InputError(`${source} is a compressed WAV file (format ${format}). Save it as PCM or floating point.`);
    }
    if (!(sampleRate > 0 && blockAlign > 0 && blockAlign === channels * Math.ceil(bits / 8)))
      throw new Error("its header contradicts itself");
    const rows = Math.floor(chunk.samples.length / blockAlign);
    checkSize(8 * rows * channels, source);
    if (chunk.samples.length < chunk.chunkSize)
      remarks.warn(`The file is shorter than its header says; its ${rows} whole samples are read.`);
    chunk.samples = chunk.samples.subarray(0, rows * blockAlign);
    const [zero, full] = [bits === 8 ? 128 : 0, 2 ** (bits - 1)];
    // The library takes the floats of an extensible file for whole numbers.
    const data =
      format === FLOAT
        ? readNumbers(chunk.samples, bits === 64 ? "f8" : "f4", container !== "RIFX", rows * channels)
        : file.getSamples(true).map((sample) => (sample - zero) / full);
    remarks.notes.push(`WAV, ${bits}-bit ${format === FLOAT ? "floating point" : "PCM, scaled to a full scale of 1"}.`);
    const columns = Array.from({ length: channels }, (_, j) => ({ heading: "", data, offset: j, stride: channels }));
    return columnsTable(columns, rows, source, { sampleRate });
  } catch (error) {
    throw damaged(source, error);
  }
}
