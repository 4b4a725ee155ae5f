/** Opens a run's record as the monitor's healthy log was read. */
import { InputError } from "../../core/errors.js";
import type { Stepper } from "../../monitor/stepper.js";
import { InputFile } from "../../node/input.js";
import { openTable } from "../../records/formats.js";
import { matchesOf } from "../../records/names.js";
import type { StoredReading } from "../../records/options.js";
import { Remarks } from "../../records/remarks.js";
import { layoutOptions } from "../../records/shape/defaults.js";
import { type OpenRecord, openRecord } from "../../records/shape/open.js";
import type { Reading } from "../../records/table.js";

/**
 * The remembered layout, such as --transpose, if this file needs it: if it gives more of the monitor's channels, or as
 * many in fewer columns.
 */
async function neededLayout(path: string, reading: Reading): Promise<StoredReading> {
  const { signals = [], defaults } = reading;
  const layout = Object.fromEntries(Object.entries(layoutOptions(defaults)).filter(([option]) => !(option in reading)));
  if (Object.keys(layout).length === 0 || reading.live) return {};
  const merit = (options: StoredReading): Promise<number> =>
    InputFile.use(path, async (file) => {
      const trial = { ...reading, ...options, remarks: new Remarks(() => {}) };
      const { names, parts } = await openRecord(await openTable(file, trial, false), trial);
      const found = signals.filter((name) => matchesOf(name, parts.readers[0]?.names ?? names).length > 0);
      return found.length + 1 / (1 + names.length);
    }).catch((error) => (error instanceof InputError ? 0 : Promise.reject(error)));
  return (await merit(layout)) > (await merit({})) ? layout : {};
}

/** Of several monitors, the first says how the file is read. */
export async function openForRun(file: InputFile, steppers: readonly Stepper[], given: Reading): Promise<OpenRecord> {
  const { reading: defaults, sampleTime: step } = steppers[0].file;
  const plain = { ...given, defaults, step, signals: [...new Set(steppers.flatMap(({ channels }) => channels))] };
  const layout = await neededLayout(file.name, plain);
  const reading = { ...plain, ...layout };
  const open = await openRecord(await openTable(file, reading, false), reading);
  return { ...open, inherited: { ...layout, ...open.inherited } };
}
