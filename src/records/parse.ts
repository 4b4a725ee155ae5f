import { InputError } from "../core/errors.js";
import { listed } from "../core/text.js";
import { checkGzipSize } from "./binary/inflate.js";
import { type Chunks, chunksOf } from "./bytes.js";
import { collect } from "./collect.js";
import { openTable } from "./formats.js";
import { checkReadOptions, isPartial, type ReadOptions } from "./options.js";
import type { SignalRecord } from "./record.js";
import { Remarks } from "./remarks.js";

/** The whole records in the chunks of a file: one, or one for each value of `by`. */
export async function recordsFromChunks(
  chunks: Chunks,
  options: ReadOptions & { source: string },
): Promise<SignalRecord[]> {
  checkReadOptions(options);
  const warnings: string[] = [];
  const reading = { ...options, remarks: new Remarks((text) => warnings.push(text)) };
  const table = await openTable(chunks, reading, !isPartial(options));
  return collect(table, reading, warnings);
}

export function onlyRecord(records: readonly SignalRecord[]): SignalRecord {
  if (records.length === 1) return records[0];
  const [count, sources] = [records.length, records.map(({ source }) => source)];
  throw new InputError(
    `--by gives ${count} records (${listed(sources, 2)}), where one is needed. Split the file; in the library, use readRecords.`,
  );
}

export async function recordFromChunks(
  chunks: Chunks,
  options: ReadOptions & { source: string },
): Promise<SignalRecord> {
  return onlyRecord(await recordsFromChunks(chunks, options));
}

/**
 * A record from the content of a file: a text table, JSON Lines, xlsx, Parquet, npy, npz, MAT, HDF5, UFF or WAV,
 * gzipped or not. The format is recognised from the content. Anything doubtful is in the record's `warnings`; what cannot be
 * understood is an InputError.
 */
export async function parseRecord(
  content: Uint8Array | ArrayBuffer | string,
  options: ReadOptions = {},
): Promise<SignalRecord> {
  const source = options.source ?? "The record";
  if (typeof content === "string") {
    return recordFromChunks(chunksOf(new TextEncoder().encode(content)), { ...options, source, encoding: undefined });
  }
  const bytes = content instanceof ArrayBuffer ? new Uint8Array(content) : content;
  if (!(bytes instanceof Uint8Array)) {
    throw new InputError(
      "parseRecord takes a file's text or bytes. For a File or a Response, pass `await file.arrayBuffer()`.",
    );
  }
  if (!isPartial(options)) checkGzipSize(bytes, bytes, bytes.length, source);
  return recordFromChunks(chunksOf(bytes), { ...options, source });
}
