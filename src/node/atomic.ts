import { randomBytes } from "node:crypto";
import { constants, type Stats } from "node:fs";
import { access, type FileHandle, open, readlink, realpath, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../core/errors.js";
import { fileFailure } from "./failure.js";

const MOST_LINKS = 40;

/** Where a write to `path` would land, through symbolic links, even if nothing is there yet. */
async function destinationOf(path: string): Promise<string> {
  let current = resolve(path);
  for (let hop = 0; hop < MOST_LINKS; hop++) {
    const folder = await realpath(dirname(current)).catch(() => dirname(current));
    const target = await readlink(current).catch(() => undefined);
    if (target === undefined) return join(folder, basename(current));
    current = resolve(folder, target);
  }
  return current;
}

function statIfAny(path: string): Promise<Stats | undefined> {
  return stat(path).catch(() => undefined);
}

/** What two paths share exactly when they are one file. Devices and pipes, which hold nothing to lose, have none. */
async function identityOf(path: string): Promise<string | undefined> {
  const found = await stat(path, { bigint: true }).catch(() => undefined);
  if (!found) return destinationOf(path);
  return found.isFile() ? `${found.dev}:${found.ino}` : undefined;
}

/**
 * Refuses outputs that are one of the inputs, or each other, under any name or link. Absent paths are passed over;
 * the input "-" is whatever file stdin was redirected from.
 */
export async function checkOutputs(
  outputs: readonly (string | undefined)[],
  inputs: readonly (string | undefined)[],
): Promise<void> {
  const taken = new Map<string | undefined, string>();
  for (const input of inputs) {
    if (input === "-") taken.set(await identityOf("/dev/stdin"), "the file on stdin");
    else if (input !== undefined) taken.set(await identityOf(input), `the input ${input}`);
  }
  for (const output of outputs) {
    const identity = output === undefined ? undefined : await identityOf(output);
    if (identity === undefined) continue;
    const other = taken.get(identity);
    if (other) throw new InputError(`Writing ${output} would overwrite ${other}. Choose another name.`);
    taken.set(identity, `the other output, ${output}`);
  }
}

/**
 * A file that appears whole or not at all: it is written beside its destination, flushed to the disk, then renamed.
 * A device or pipe, such as /dev/null, is written directly.
 */
export class AtomicFile {
  private flushed = false;

  private constructor(
    private readonly path: string,
    private readonly handle: FileHandle,
    private readonly move?: { from: string; to: string },
  ) {}

  static async create(path: string): Promise<AtomicFile> {
    try {
      const existing = await statIfAny(path);
      const isStream = existing && (!existing.isFile() || /^\/dev\/(std|fd\/)/.test(path));
      if (isStream) return new AtomicFile(path, await open(path, "a"));
      if (existing) await access(path, constants.W_OK);
      const to = await destinationOf(path);
      const from = join(dirname(to), `.${basename(to).slice(0, 60)}.${randomBytes(4).toString("hex")}.tmp`);
      const handle = await open(from, "wx", existing?.mode);
      // Some file systems, such as FAT, have no modes to keep.
      if (existing) await handle.chmod(existing.mode).catch(() => {});
      return new AtomicFile(path, handle, { from, to });
    } catch (error) {
      throw fileFailure(error, "write", path);
    }
  }

  async write(content: string | Uint8Array): Promise<void> {
    await this.orDiscard(() => this.handle.writeFile(content));
  }

  /** Does all that a full disk could stop, so that several files can then be put in place together. */
  async flush(): Promise<void> {
    if (this.flushed) return;
    this.flushed = true;
    await this.orDiscard(async () => {
      if (this.move) await this.handle.sync();
      await this.handle.close();
    });
  }

  /** Puts the new content in place. */
  async commit(): Promise<void> {
    await this.flush();
    await this.orDiscard(async () => {
      if (this.move) await rename(this.move.from, this.move.to);
    });
  }

  /** Leaves the previous file as it was. Harmless after `commit`. */
  async discard(): Promise<void> {
    await this.handle.close().catch(() => {});
    if (this.move) await rm(this.move.from, { force: true });
  }

  private async orDiscard(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      await this.discard();
      throw fileFailure(error, "write", this.path);
    }
  }
}

/** Replaces a file in one step, so that a failure, a full disk or a kill leaves the previous one whole. */
export async function writeFileAtomic(path: string, content: string | Uint8Array): Promise<void> {
  const file = await AtomicFile.create(path);
  await file.write(content);
  await file.commit();
}
