/** What the commands with `--report` share. Each imports its page only when it is asked for one. */
import { basename } from "node:path";
import { InputError } from "../core/errors.js";
import { listed } from "../core/text.js";
import { AtomicFile, writeFileAtomic } from "../node/atomic.js";
import { tell } from "./terminal.js";

/** Refuses a report that could not be written, before the work is done. Call it after `checkOutputs`. */
export async function checkReport(path: string | undefined): Promise<void> {
  if (path === undefined) return;
  if (path === "" || path.startsWith("-")) {
    throw new InputError(`--report needs a file name, such as report.html, but was given "${path}".`);
  }
  await (await AtomicFile.create(path)).discard();
}

/** Files for a page's heading. It may be sent to others, so their folders are left out. */
export function subjectOf(paths: readonly (string | undefined)[]): string {
  const names = paths.filter((path) => path !== undefined).map((path) => (path === "-" ? "stdin" : basename(path)));
  return listed(names, 3);
}

export async function writeReport(path: string, page: string): Promise<void> {
  await writeFileAtomic(path, page);
  tell(`Saved the report ${path}.`);
}
