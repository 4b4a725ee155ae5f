/** From the arguments of `design` and `tune` to what the library takes. */
import { InputError } from "../core/errors.js";
import { flagOf } from "../core/text.js";
import type { DesignOptions } from "../design/settings.js";
import { readPlant, readRecord, readRecords } from "../node/index.js";
import type { ReadOptions, StoredReading } from "../records/options.js";
import type { SignalRecord } from "../records/record.js";
import { type ChannelSpec, isNamed } from "../records/select.js";
import type { Plant } from "../systems/plant.js";
import { splitRecordFlags } from "./record-flags.js";
import { terminalProgress, warn } from "./terminal.js";
import { vibrationOptionsFrom } from "./vibration-input.js";

export interface DesignFlags {
  model?: string;
  validate?: string;
  structure?: string;
}

export type DesignInput = { options: DesignOptions } & ({ plant: Plant } | { records: SignalRecord[] });

/** Every file that the flags and arguments name for reading. */
export function inputPaths(
  paths: readonly string[],
  { model, validate, structure }: DesignFlags,
): (string | undefined)[] {
  return [...paths, model, validate, structure];
}

/** Rows are chosen for training alone, and --transpose is passed over if the record has the right shape without it. */
async function readValidation(
  path: string,
  { rows: _rows, skip: _skip, from: _from, to: _to, ...reading }: ReadOptions,
  like: SignalRecord,
): Promise<SignalRecord> {
  const plain = reading.transpose && (await readRecord(path, { ...reading, transpose: false }).catch(() => undefined));
  return plain && plain.names.length === like.names.length ? plain : readRecord(path, reading);
}

/** Drops the advice to name a column or leave it out, where the flags have done so. */
function withoutSettled(record: SignalRecord, { inputs, outputs, ignore }: Record<string, unknown>): SignalRecord {
  const channels = record.names.map((name, j) => ({ name, position: record.positions[j] }));
  const named = [...channels, ...(record.onRequest ?? [])].filter((column) =>
    isNamed(column, [inputs, outputs, ignore] as ChannelSpec[]),
  );
  const isSettled = (warning: string): boolean =>
    named.some(({ name, position }) => warning.includes(`Column ${position} ("${name}")`));
  return { ...record, warnings: record.warnings.filter((warning) => !isSettled(warning)) };
}

/** `defaults` says how the earlier records of a monitor were read. */
export async function readDesignInput(
  paths: readonly string[],
  { model, validate, ...flags }: DesignFlags,
  defaults?: StoredReading,
): Promise<DesignInput> {
  if (paths.length === 0 && model === undefined) {
    throw new InputError("Give records of healthy operation, --model with a plant file, or both.");
  }
  const control = terminalProgress();
  const { reading, others } = splitRecordFlags(await vibrationOptionsFrom(flags));
  const plant = model === undefined ? undefined : await readPlant(model);
  if (plant && paths.length === 0) {
    const idle = Object.keys({ ...reading, ...(validate && { validate }) });
    warn(...idle.map((option) => `${flagOf(option)} has no effect with --model alone: it is for records.`));
    return { plant, options: { ...others, ...control } };
  }
  const records: SignalRecord[] = [];
  for (const path of paths) {
    const parts = (await readRecords(path, { ...reading, ...control, defaults })).map((record) =>
      withoutSettled(record, others),
    );
    warn(...parts[0].warnings.map((warning) => (paths.length > 1 ? `${path}: ${warning}` : warning)));
    records.push(...parts);
  }
  const validation =
    validate === undefined ? undefined : await readValidation(validate, { ...reading, ...control }, records[0]);
  if (validation) warn(...withoutSettled(validation, others).warnings.map((warning) => `${validate}: ${warning}`));
  return { records, options: { ...others, ...control, validate: validation, model: plant } };
}
