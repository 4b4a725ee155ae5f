import { existsSync } from "node:fs";
import { AtomicFile, writeFileAtomic } from "../../node/atomic.js";
import { readBytes } from "../../node/read.js";
import { parseJson } from "../../records/text/json.js";
import { warn } from "../terminal.js";
import type { Lanes } from "./lanes.js";

/** Milliseconds between saves while samples keep coming: what a power cut can lose. */
const SAVE_INTERVAL = 1000;

/** Keeps `--state` up to date. A periodic save is never ahead of the rows that have been written. */
export class StateFile {
  /** Whether the stepper's rows are all written, and that is not saved yet. */
  private unsaved = false;
  private timer: NodeJS.Timeout | undefined;
  private due = false;
  private saving: Promise<void> | undefined;
  private failing = false;

  private constructor(
    private readonly path: string,
    private readonly lanes: Lanes,
  ) {}

  /** Puts the lanes where the file left off, and makes sure that it can be written before any sample is taken. */
  static async open(path: string, lanes: Lanes): Promise<StateFile> {
    if (existsSync(path)) lanes.restore(parseJson(await readBytes(path), path, "a state"), path);
    await (await AtomicFile.create(path)).discard();
    return new StateFile(path, lanes);
  }

  /** The stepper is about to move on. */
  hold(): void {
    this.unsaved = false;
  }

  /** Every row up to here has been written. It is saved soon, even if the feed then falls silent. */
  reached(): void {
    this.unsaved = true;
    this.timer ??= setTimeout(() => {
      this.due = true;
      this.saveIfDue();
    }, SAVE_INTERVAL).unref();
    this.saveIfDue();
  }

  /** Stops the periodic saves. */
  async close(): Promise<void> {
    clearTimeout(this.timer);
    this.hold();
    await this.saving;
  }

  /** Makes the last save. It is on the disk before `commitResults` is called, so a full one changes neither file. */
  async commit(commitResults?: () => Promise<void>): Promise<void> {
    await this.close();
    const file = await AtomicFile.create(this.path);
    try {
      await file.write(this.text());
      await file.flush();
      await commitResults?.();
      await file.commit();
    } finally {
      await file.discard();
    }
  }

  private saveIfDue(): void {
    if (!this.due || !this.unsaved || this.saving) return;
    this.saving = this.saveAndCarryOn();
    this.timer = undefined;
    this.unsaved = this.due = false;
  }

  /** A full disk is no reason to stop watching a plant. */
  private async saveAndCarryOn(): Promise<void> {
    try {
      await writeFileAtomic(this.path, this.text());
      this.failing = false;
    } catch (error) {
      if (!this.failing) warn(`${(error as Error).message} The run goes on, and will try again.`);
      this.failing = true;
    }
    this.saving = undefined;
    this.saveIfDue();
  }

  private text(): string {
    return `${JSON.stringify(this.lanes.save())}\n`;
  }
}
