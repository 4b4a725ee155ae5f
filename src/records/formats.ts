// biome-ignore-all lint/suspicious/noControlCharactersInRegex: the signatures of binary files are bytes
/** Recognises a format by its first bytes, never by a file's name, and loads its reader only then. */
import { InputError } from "../core/errors.js";
import { inflate } from "./binary/inflate.js";
import { ByteSource, byteText, type Chunks, chunksOf, limited } from "./bytes.js";
import type { Reading, Table } from "./table.js";
import { transcoded, wideEncoding } from "./text/encoding.js";
import { openText } from "./text/open.js";

const HEAD_BYTES = 1024;
/** Layers of archive and encoding around a table. */
const DEEPEST = 3;

const SIGNATURES = [
  ["gzip", /^\x1f\x8b/],
  ["zip", /^PK(\x03\x04|\x05\x06)/],
  ["npy", /^\x93NUMPY/],
  ["parquet", /^PAR1[\0-\x1f]/],
  ["wav", /^(RIF[FX]|RF64)[\s\S]{4}WAVE/],
  ["hdf5", /^([\s\S]{512})?\x89HDF\r\n/],
  ["mat", /^[\s\S]{124}(\0\x01IM|\x01\0MI)/],
  // The delimiter and a dataset's number; a column of numbers may begin like that, but has no words.
  ["uff", /^(\xef\xbb\xbf)?\s*-1 *[\r\n]\s*\d{2,4}(b|\s*[\r\n](?=[\s\S]*([a-df-z]|\d +\d)))/i],
] as const;

const UNREADABLE = [
  [/^\xd0\xcf\x11\xe0/, "an old (.xls) or password-protected workbook. Save it as .xlsx or CSV"],
  [
    /^(BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!)/,
    "compressed by something other than gzip or zip. Unpack it first",
  ],
  [/^CDF[\x01\x02\x05]/, "classic netCDF, of which only version 4 is read. Convert it with `nccopy -k nc4`"],
  [/^(PARE|ARROW1|TDSm|MDF {5}|RIFF|SQLite format|%PDF)/, "in a format that is not read. Export it as CSV"],
  [/^\s*<(\?xml|!doctype|html)/i, "XML or a web page, not a table. Export it as CSV"],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, "UTF-32 text. Save it as UTF-8"],
] as const;

export function formatOf(head: Uint8Array): (typeof SIGNATURES)[number][0] | "text" {
  const start = byteText(head, 0, HEAD_BYTES);
  return SIGNATURES.find(([, signature]) => signature.test(start))?.[0] ?? "text";
}

function refuseUnreadable(head: Uint8Array, { source, live }: Reading): void {
  const start = byteText(head, 0, HEAD_BYTES);
  const unreadable = UNREADABLE.find(([signature]) => signature.test(start));
  if (unreadable) throw new InputError(`${source} is ${unreadable[1]}.`);
  // A serial line may begin with noise.
  if (live || !/^[^\n]{0,200}[\0-\x08]/.test(start)) return;
  throw new InputError(
    `${source} is neither text nor a binary format that is read (xlsx, Parquet, npy, npz, MAT from level 5, HDF5, UFF, WAV). Export it as CSV.`,
  );
}

/**
 * The table in a file of any format. Text is read as it is needed; other formats are held in memory.
 * With `bounded`, text too is refused past the limit on a file's size.
 */
export async function openTable(chunks: Chunks, reading: Reading, bounded: boolean, depth = 0): Promise<Table> {
  const { source, remarks, live, variable } = reading;
  if (depth > DEEPEST) throw new InputError(`${source} is an archive within archives. Unpack it first.`);
  const input = new ByteSource(bounded ? limited(chunks, source) : chunks);
  const head = await input.peek(
    (bytes) => bytes.length >= HEAD_BYTES || (live === true && (bytes.includes(10) || bytes.includes(13))),
  );
  const format = formatOf(head);
  if (format === "gzip") {
    remarks.notes.push("Compressed with gzip.");
    return openTable(inflate(input, "gzip", source), { ...reading, growing: false }, bounded, depth + 1);
  }
  const encoding = format === "text" ? (wideEncoding(head) ?? reading.encoding) : undefined;
  if (encoding) {
    remarks.notes.push(`Encoded as ${encoding}.`);
    return openTable(transcoded(input, encoding), { ...reading, encoding: undefined }, bounded, depth + 1);
  }
  if (variable !== undefined && format !== "zip" && format !== "mat" && format !== "hdf5") {
    remarks.warn("--variable is passed over: this file holds one table. Choose channels with --inputs and --outputs.");
  }
  if (format === "text") {
    refuseUnreadable(head, reading);
    return openText(input, reading);
  }

  const bytes = await input.rest(source);
  if (format === "uff") return (await import("./binary/uff.js")).openUff(bytes, reading);
  if (format === "parquet") return (await import("./binary/parquet.js")).openParquet(bytes, reading);
  if (format === "wav") return (await import("./binary/wav.js")).openWav(bytes, reading);
  if (format === "zip") {
    const { openZip } = await import("./binary/zip.js");
    return openZip(bytes, reading, (file) =>
      openTable(chunksOf(file), { ...reading, variable: undefined, growing: false }, bounded, depth + 1),
    );
  }
  const { readVariables, variablesTable } = await import("./binary/variables.js");
  remarks.notes.push(
    { npy: "NumPy array.", mat: "MAT-file, level 5.", hdf5: "MAT-file 7.3, netCDF-4 or other HDF5." }[format],
  );
  const variables = await readVariables(bytes, format, source);
  return variablesTable(variables, format === "npy" ? { ...reading, variable: undefined } : reading);
}
