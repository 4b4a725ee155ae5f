/** From the arguments of `design` and `tune` to what the library takes. */
import { InputError } from "../core/errors.js";
import { flagOf } from "../core/text.js";
import type { DesignOptions } from "../monitor/settings.js";
import { readPlant, readRecord } from "../node/index.js";
import type { SignalRecord } from "../records/record.js";
import type { Plant } from "../systems/plant.js";
import { vibrationOptionsFrom } from "./actions/vibration-options.js";
import { splitRecordFlags } from "./record-flags.js";
import { terminalProgress, warn } from "./terminal.js";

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
  const read = async (path: string, rows: string | undefined): Promise<SignalRecord> => {
    const record = await readRecord(path, { ...reading, rows, ...control });
    warn(...record.warnings);
    return record;
  };
  // --rows picks the training rows, so it does not apply to the validation record.
  const options = {
    ...others,
    ...control,
    validate: validate === undefined ? undefined : await read(validate, undefined),
  };
  if (model !== undefined) {
    const [idle] = Object.keys(reading);
    if (idle) throw new InputError(`${flagOf(idle)} is for reading records, and has no effect with --model.`);
    return { plant: await readPlant(model), options };
  }
  const records: SignalRecord[] = [];
  for (const path of paths) records.push(await read(path, reading.rows));
  return { records, options };
}
