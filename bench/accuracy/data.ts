import { fileURLToPath } from "node:url";
import type { SignalRecord } from "faultcone";
import { readRecord } from "faultcone/node";

/** The public records live beside the checkout, or where FAULTCONE_DATA says. */
export const dataFolder = process.env.FAULTCONE_DATA ?? fileURLToPath(new URL("../../../shared/data", import.meta.url));

export const read: typeof readRecord = (name, options) => readRecord(`${dataFolder}/${name}`, options);

export function columnsOf(record: SignalRecord, names: readonly string[]): Float64Array[] {
  return names.map((name) => record.columns[record.names.indexOf(name)]);
}

/** The share of entries that are true or 1. An alarm that is not known counts as none. */
export function share(flags: ArrayLike<number | boolean>): number {
  return Array.from(flags).filter((flag) => flag === 1 || flag === true).length / flags.length;
}
