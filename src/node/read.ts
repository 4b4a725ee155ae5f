import { readFile } from "node:fs/promises";
import type { ReadOptions } from "../records/options.js";
import { parseRecord } from "../records/parse.js";
import type { SignalRecord } from "../records/record.js";
import { fileFailure } from "./failure.js";

export async function readRecord(path: string, options: ReadOptions = {}): Promise<SignalRecord> {
  const bytes = await readFile(path).catch((error) => Promise.reject(fileFailure(error, "read", path)));
  return parseRecord(bytes, { source: path, ...options });
}
