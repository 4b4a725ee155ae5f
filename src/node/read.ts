import { checkGzipSize } from "../records/binary/inflate.js";
import { ByteSource, type Chunks, checkSize } from "../records/bytes.js";
import type { ReadOptions } from "../records/options.js";
import { recordFromChunks } from "../records/parse.js";
import type { SignalRecord } from "../records/record.js";
import { InputFile } from "./input.js";

/** The whole of a file that is small enough to hold. */
export function readBytes(path: string): Promise<Uint8Array<ArrayBuffer>> {
  return InputFile.use(path, (file) => {
    checkSize(file.size ?? 0, file.name);
    return new ByteSource(file).rest(file.name);
  });
}

/** The record in an open file, whose content is `chunks`. One that is too large is refused before it is read. */
export async function readOpenRecord(file: InputFile, chunks: Chunks, options: ReadOptions): Promise<SignalRecord> {
  const source = options.source ?? file.name;
  if (options.rows === undefined && file.size && file.ends.length > 0) {
    checkSize(file.size, source);
    checkGzipSize(file.ends[0], file.ends[1], file.size, source);
  }
  return recordFromChunks(chunks, { ...options, source });
}

/** Reads a record from a file of any format that `parseRecord` knows. The path "-" is stdin. */
export function readRecord(path: string, options: ReadOptions = {}): Promise<SignalRecord> {
  return InputFile.use(path, (file) => readOpenRecord(file, file, options));
}
