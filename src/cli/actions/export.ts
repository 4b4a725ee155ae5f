import { mkdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { type CExportOptions, generateC } from "../../codegen/export.js";
import { GENERATED_MARK, precisionFacts } from "../../codegen/header.js";
import { InputError } from "../../core/errors.js";
import { brief } from "../../core/text.js";
import { AtomicFile, checkOutputs } from "../../node/atomic.js";
import { errorCode, fileFailure } from "../../node/failure.js";
import { readMonitor } from "../../node/models.js";
import { factTable, print } from "../terminal.js";

/** The header lists them all. */
const LISTED_CHANNELS = 8;

async function makeFolder(folder: string): Promise<void> {
  if (folder === "" || folder === "-") throw new InputError("export writes three files. Give -o a folder for them.");
  await mkdir(folder, { recursive: true }).catch((error) => {
    if (errorCode(error) !== "EEXIST") throw fileFailure(error, "write", folder);
    throw new InputError(`${folder} is a file, but export writes three. Give -o a folder for them.`);
  });
}

/** The user names only the folder, so a file there that no export wrote is not theirs to lose. */
async function refuseForeign(path: string): Promise<void> {
  const found = await stat(path).catch(() => undefined);
  if (!found?.isFile() || found.size === 0) return;
  const text = await readFile(path, "latin1").catch((error) => Promise.reject(fileFailure(error, "read", path)));
  if (text.split("\n", 1)[0].includes(GENERATED_MARK)) return;
  throw new InputError(`${path} exists and did not come from an export. Move it, or choose another --name or folder.`);
}

/** None is put in place until all are written, so a full disk cannot leave a header beside another monitor's source. */
async function writeTogether(paths: readonly string[], texts: readonly string[]): Promise<void> {
  const files: AtomicFile[] = [];
  try {
    for (const [i, path] of paths.entries()) {
      files.push(await AtomicFile.create(path));
      await files[i].write(texts[i]);
    }
    for (const file of files) await file.commit();
  } finally {
    for (const file of files) await file.discard();
  }
}

export async function exportMonitor(monitorPath: string, flags: CExportOptions & { output: string }): Promise<void> {
  const { files, tableBytes, stateBytes, unit } = generateC(await readMonitor(monitorPath), flags);
  const paths = Object.keys(files).map((file) => join(flags.output, file));
  await checkOutputs(paths, [monitorPath]);
  await makeFolder(flags.output);
  for (const path of paths) await refuseForeign(path);
  await writeTogether(paths, Object.values(files));
  const kibibytes = (bytes: number): string => `${brief(bytes / 1024, 3)} KiB`;
  print(
    factTable([
      { label: "Wrote", text: paths.join(", ") },
      { label: "Gains", text: `${kibibytes(tableBytes)}, constant` },
      { label: "State", text: `${kibibytes(stateBytes)} for each ${unit.name}_state` },
      ...precisionFacts(unit, LISTED_CHANNELS),
    ]),
  );
}
