import { checkGzipSize } from "../records/binary/inflate.js";
import { ByteSource, type Chunks, checkSize } from "../records/bytes.js";
import { isPartial, type ReadOptions } from "../records/options.js";
import { onlyRecord, recordsFromChunks } from "../records/parse.js";
import type { SignalRecord } from "../records/record.js";
import { InputFile } from "./input.js";

/** The whole of a file that is small enough to hold. */
export function readBytes(path: string): Promise<Uint8Array<ArrayBuffer>> {
  return InputFile.use(path, (file) => {
    checkSize(file.size ?? 0, file.name);
    return new ByteSource(file).rest(file.name);
  });
}

/** The records in an open file, whose content is `chunks`. One that is too large is refused before it is read. */
export async function readOpenRecords(file: InputFile, chunks: Chunks, options: ReadOptions): Promise<SignalRecord[]> {
  const source = options.source ?? file.name;
  if (!isPartial(options) && file.size && file.ends.length > 0) {
    checkSize(file.size, source);
    checkGzipSize(file.ends[0], file.ends[1], file.size, source);
  }
  return recordsFromChunks(chunks, { ...options, source });
}

/** Reads a record from a file of any format that `parseRecord` knows. The path "-" is stdin. */
export async function readRecord(path: string, options: ReadOptions = {}): Promise<SignalRecord> {
  return onlyRecord(await readRecords(path, options));
}

/** The same, with a record for each value in the column `by`. The first has the warnings of all. */
export function readRecords(path: string, options: ReadOptions = {}): Promise<SignalRecord[]> {
  return InputFile.use(path, (file) => readOpenRecords(file, file, options));
}
