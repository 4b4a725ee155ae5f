import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const checkout = fileURLToPath(new URL("../../", import.meta.url));

/** Runs a command to its end and returns its stdout. A failure throws, with all that it wrote. */
export function execute(cwd, command, ...args) {
  // These point npm and Node back at the checkout when the tests are started by `npm run`.
  const kept = ([name]) =>
    !/^(npm_config_(local_)?prefix|NODE_PATH|NODE_ENV|GIT_(DIR|INDEX_FILE|WORK_TREE))$/.test(name);
  const env = Object.fromEntries(Object.entries(process.env).filter(kept));
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, env, encoding: "utf8", timeout: 600_000 });
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed: ${error ?? ""}\n${stdout}${stderr}`);
  return stdout;
}

/** A folder outside the checkout that lasts for the current suite. */
export function workshop() {
  const folder = mkdtempSync(join(tmpdir(), "faultcone-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The working tree without what git ignores, so that nothing built earlier can hide a missing step. */
function copySources(folder) {
  const copy = join(folder, "sources");
  const paths = execute(checkout, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const path of paths)
    if (path && existsSync(join(checkout, path))) cpSync(join(checkout, path), join(copy, path));
  return copy;
}

/** The path of a tarball from `npm pack`. */
export function packed(folder) {
  const copy = copySources(folder);
  symlinkSync(join(checkout, "node_modules"), join(copy, "node_modules"));
  const tarball = execute(copy, "npm", "pack", "--pack-destination", folder).trim().split("\n").at(-1);
  return join(folder, tarball);
}

/** The URL of a local repository that holds the sources. */
export function repository(folder) {
  const copy = copySources(folder);
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"];
  execute(copy, "git", "init", "--quiet");
  execute(copy, "git", "add", ".");
  execute(copy, "git", ...identity, "commit", "--quiet", "--message", "Sources");
  return `git+file://${copy}`;
}

/** A new project that holds the files of test/system/consumer and has installed `what`. */
export function consumerOf(folder, what) {
  const project = join(folder, "project");
  mkdirSync(project);
  cpSync(new URL("consumer", import.meta.url), project, { recursive: true });
  writeFileSync(join(project, "package.json"), JSON.stringify({ name: "consumer", private: true, type: "module" }));
  execute(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", what);
  return project;
}
