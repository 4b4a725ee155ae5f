/** Monitors and plants on disk. */
import { loadMonitor, type Monitor } from "../monitor/monitor.js";
import { plantFields } from "../records/binary/plant-fields.js";
import { formatOf } from "../records/formats.js";
import { parseJson } from "../records/text/json.js";
import type { Plant } from "../systems/plant.js";
import { PLANT_FIELDS, partialPlantFrom } from "../systems/plant-file.js";
import { writeFileAtomic } from "./atomic.js";
import { readBytes } from "./read.js";

/** Opens a monitor file. A damaged or newer one is an `InputError`. */
export async function readMonitor(path: string): Promise<Monitor> {
  return loadMonitor(parseJson(await readBytes(path), path, "a monitor"), path);
}

/** Saves a monitor, replacing the file in one step. */
export async function writeMonitor(path: string, monitor: Monitor): Promise<void> {
  await writeFileAtomic(path, `${JSON.stringify(monitor)}\n`);
}

/** Reads a plant from a JSON file, or from a MAT-file with the same variables. Q and R may be left for a log to give. */
export async function readPlant(path: string): Promise<Plant> {
  const bytes = await readBytes(path);
  const format = formatOf(bytes);
  if (format !== "mat" && format !== "hdf5") return partialPlantFrom(parseJson(bytes, path, "a plant"), path);
  const { readVariables } = await import("../records/binary/variables.js");
  return partialPlantFrom(plantFields(await readVariables(bytes, format, path), PLANT_FIELDS, path), path);
}
