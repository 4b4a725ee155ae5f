import { recordFrom } from "./arrays.js";
import type { ReadOptions } from "./options.js";
import type { SignalRecord } from "./record.js";

/** A record from the content of a file. */
export async function parseRecord(content: Uint8Array | string, options: ReadOptions = {}): Promise<SignalRecord> {
  const text = typeof content === "string" ? content : new TextDecoder().decode(content);
  const separator = [";", ","].find((mark) => text.includes(mark)) ?? /\s+/;
  let cells = text
    .trim()
    .split("\n")
    .map((line) => line.trim().split(separator));
  if (options.transpose) cells = cells[0].map((_, j) => cells.map((row) => row[j]));
  const names = cells[0].some((cell) => Number.isNaN(Number(cell))) ? cells.shift() : undefined;
  const [from, to] = (options.rows ?? "-").split("-").map(Number);
  const rows = cells
    .slice((from || 1) - 1, to || undefined)
    .map((row) => row.map((cell) => (cell ? Number(cell) : NaN)));
  const record = recordFrom(rows, { names, sampleRate: options.sampleRate });
  const first = record.columns[0];
  if (first.every((value, i) => Number.isNaN(value) || value === first[0] + i)) {
    for (const list of [record.names, record.columns, record.positions]) list.shift();
  }
  return { ...record, source: options.source ?? "the record", firstRow: from || 1 };
}
