import { InputError } from "../core/errors.js";
import { checkGzipSize } from "./binary/inflate.js";
import { type Chunks, chunksOf } from "./bytes.js";
import { collect } from "./collect.js";
import { openTable } from "./formats.js";
import { checkReadOptions, type ReadOptions } from "./options.js";
import type { SignalRecord } from "./record.js";
import { Remarks } from "./remarks.js";

/** A whole record from the chunks of a file. */
export async function recordFromChunks(
  chunks: Chunks,
  options: ReadOptions & { source: string },
): Promise<SignalRecord> {
  checkReadOptions(options);
  const warnings: string[] = [];
  const reading = { ...options, remarks: new Remarks((text) => warnings.push(text)) };
  const table = await openTable(chunks, reading, options.rows === undefined);
  return collect(table, reading, warnings);
}

/**
 * A record from the content of a file: a text table, JSON Lines, xlsx, npy, npz, MAT or UFF, gzipped or not.
 * The format is recognised from the content. Anything doubtful is in the record's `warnings`; what cannot be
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
  if (options.rows === undefined) checkGzipSize(bytes, bytes, bytes.length, source);
  return recordFromChunks(chunksOf(bytes), { ...options, source });
}
