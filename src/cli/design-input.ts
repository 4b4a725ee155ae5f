/** From the arguments of `design` and `tune` to what the library takes. */
import { InputError } from "../core/errors.js";
import { flagOf } from "../core/text.js";
import type { DesignOptions } from "../design/settings.js";
import { readPlant, readRecord } from "../node/index.js";
import type { ReadOptions } from "../records/options.js";
import type { SignalRecord } from "../records/record.js";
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

/** --rows picks the training rows alone, and --transpose is passed over if the record has the right shape without it. */
async function readValidation(
  path: string,
  { rows: _rows, ...reading }: ReadOptions,
  like: SignalRecord,
): Promise<SignalRecord> {
  const plain = reading.transpose && (await readRecord(path, { ...reading, transpose: false }).catch(() => undefined));
  return plain && plain.names.length === like.names.length ? plain : readRecord(path, reading);
}

export async function readDesignInput(
  paths: readonly string[],
  { model, validate, ...flags }: DesignFlags,
): Promise<DesignInput> {
  if (paths.length > 0 === (model !== undefined)) {
    throw new InputError(
      "Give either records of healthy operation or --model with a plant file: one of them, not both.",
    );
  }
  const control = terminalProgress();
  const { reading, others } = splitRecordFlags(await vibrationOptionsFrom(flags));
  if (model !== undefined) {
    const idle = Object.keys({ ...reading, ...(validate && { validate }) });
    warn(...idle.map((option) => `${flagOf(option)} has no effect with --model: it is for records.`));
    return { plant: await readPlant(model), options: { ...others, ...control } };
  }
  const records: SignalRecord[] = [];
  for (const path of paths) records.push(await readRecord(path, { ...reading, ...control }));
  const validation =
    validate === undefined ? undefined : await readValidation(validate, { ...reading, ...control }, records[0]);
  for (const record of [...records, validation]) warn(...(record?.warnings ?? []));
  return { records, options: { ...others, ...control, validate: validation } };
}
