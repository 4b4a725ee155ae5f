/** A folder with a monitor for each machine, named after its key. */
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../core/errors.js";
import { shellWord } from "../core/text.js";
import { fileFailure } from "./failure.js";

const ENDING = ".json";

/** Characters that some file system refuses or treats specially, and the escape itself, are written as in a URL. */
export function monitorPathFor(folder: string, key: string): string {
  const escaped = (character: string): string =>
    `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  return join(folder, key.replace(/^\.|[%/\\:*?"<>|\p{Cc}]/gu, escaped) + ENDING);
}

/** The monitor files in a folder by key, or undefined if the path is not a folder. */
export async function monitorsIn(path: string): Promise<Map<string, string> | undefined> {
  if (!(await stat(path).catch(() => undefined))?.isDirectory()) return undefined;
  const names = await readdir(path).catch((error) => Promise.reject(fileFailure(error, "read", path)));
  const files = names.filter((name) => name.endsWith(ENDING) && !name.startsWith(".")).sort();
  if (files.length === 0) {
    throw new InputError(
      `The folder ${path} holds no monitor. Make them with design --by COLUMN --each -o ${shellWord(path)}.`,
    );
  }
  const keyOf = (name: string): string =>
    name
      .slice(0, -ENDING.length)
      .replace(/%([0-9A-F]{2})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  return new Map(files.map((name) => [keyOf(name), join(path, name)]));
}
