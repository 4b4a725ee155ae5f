import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

/** The built command; `npm test` builds it first. */
export const bin = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

/** Runs the command as a user would. `options` go to spawnSync, e.g. `input` or `cwd`. */
export function faultcone(args, options = {}) {
  return spawnSync(process.execPath, [bin, ...args], { encoding: "utf8", maxBuffer: 1 << 28, ...options });
}

/** A folder that lasts for the current test. Returns a function from file name to path. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "faultcone-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return (name = "") => join(folder, name);
}
