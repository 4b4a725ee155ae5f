import { validated } from "../core/schema.js";
import { structureSchema } from "../modal/structure.js";
import { readBytes } from "../node/read.js";
import { parseJson } from "../records/text/json.js";

/** A command's flags, with the path after `--structure` replaced by what that file holds. */
export async function vibrationOptionsFrom<Flags extends object>(flags: Flags): Promise<Flags> {
  if (!("structure" in flags) || typeof flags.structure !== "string") return flags;
  const path = flags.structure;
  return {
    ...flags,
    structure: validated(structureSchema, parseJson(await readBytes(path), path, "a structure"), path),
  };
}
