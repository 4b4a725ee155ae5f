import { validated } from "../../core/schema.js";
import { readBytes } from "../../node/read.js";
import { parseJson } from "../../records/text/json.js";
import { structureSchema } from "../../vibration/structure.js";

/** A command's flags, with the path after `--structure` replaced by what that file holds. */
export async function vibrationOptionsFrom<Flags extends object>(flags: Flags): Promise<Flags> {
  if (!("structure" in flags) || typeof flags.structure !== "string") return flags;
  const path = flags.structure;
  return {
    ...flags,
    structure: validated(structureSchema, parseJson(await readBytes(path), path, "a structure"), path),
  };
}
