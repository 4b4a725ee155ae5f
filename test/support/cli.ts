import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";
import { runProgram } from "../../src/cli/program.js";

/** The built command; every test run builds it first. */
export const bin = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

/** Runs the built command in a process of its own. `options` go to spawnSync, e.g. `env` or `stdio`. */
export function spawned(args, options = {}) {
  return spawnSync(process.execPath, [bin, ...args], { encoding: "utf8", maxBuffer: 1 << 28, ...options });
}

/** Runs the command in this process, which saves its start-up, with `input` on stdin. One call at a time. */
export async function faultcone(args, { cwd = process.cwd(), input = "" } = {}) {
  const said = { stdout: [], stderr: [] };
  const stdin = Readable.from([Buffer.from(input)]);
  const spies = [
    vi.spyOn(process, "stdin", "get").mockReturnValue(stdin),
    // The command's signal handlers would outlive it.
    vi.spyOn(process, "once").mockReturnValue(process),
    ...Object.keys(said).map((name) =>
      vi.spyOn(process[name], "write").mockImplementation((content, done) => {
        said[name].push(Buffer.from(content));
        done?.();
        return true;
      }),
    ),
  ];
  const home = process.cwd();
  try {
    process.chdir(cwd);
    await runProgram(args);
    const [stdout, stderr] = [said.stdout, said.stderr].map((chunks) => Buffer.concat(chunks).toString());
    return { status: process.exitCode ?? 0, stdout, stderr };
  } finally {
    process.exitCode = undefined;
    process.chdir(home);
    for (const spy of spies) spy.mockRestore();
  }
}

/** A folder that lasts for the current test. Returns a function from file name to path. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "faultcone-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return (name = "") => join(folder, name);
}
