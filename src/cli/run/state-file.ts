import { existsSync } from "node:fs";
import { restoreState, type StreamPosition, saveState } from "../../monitor/state.js";
import type { Stepper } from "../../monitor/stepper.js";
import { AtomicFile, writeFileAtomic } from "../../node/atomic.js";
import { readBytes } from "../../node/read.js";
import { parseJson } from "../../records/text/json.js";
import { warn } from "../terminal.js";

/** Milliseconds between saves while samples keep coming: what a power cut can lose. */
const SAVE_INTERVAL = 1000;

/** Keeps `--state` up to date. A periodic save is never ahead of the rows that have been written. */
export class StateFile {
  /** Where the stepper is, while its rows are all written and that is not saved yet. */
  private unsaved: StreamPosition | undefined;
  private timer: NodeJS.Timeout | undefined;
  private due = false;
  private saving: Promise<void> | undefined;
  private failing = false;

  private constructor(
    private readonly path: string,
    private readonly stepper: Stepper,
    /** Where the last run stopped, if there was one. */
    readonly resumed: StreamPosition | undefined,
  ) {}

  /** Puts the stepper where the file left off, and makes sure that it can be written before any sample is taken. */
  static async open(path: string, stepper: Stepper): Promise<StateFile> {
    const resumed = existsSync(path)
      ? restoreState(stepper, parseJson(await readBytes(path), path, "a state"), path)
      : undefined;
    await (await AtomicFile.create(path)).discard();
    return new StateFile(path, stepper, resumed);
  }

  /** The stepper is about to move on. */
  hold(): void {
    this.unsaved = undefined;
  }

  /** Every row up to here has been written. It is saved soon, even if the feed then falls silent. */
  reached(position: StreamPosition): void {
    this.unsaved = position;
    this.timer ??= setTimeout(() => {
      this.due = true;
      this.saveIfDue();
    }, SAVE_INTERVAL).unref();
    this.saveIfDue();
  }

  /** Stops the periodic saves, and makes the last one if there is a position. */
  async close(position?: StreamPosition): Promise<void> {
    clearTimeout(this.timer);
    this.hold();
    await this.saving;
    if (position) await this.write(position);
  }

  private saveIfDue(): void {
    if (!this.due || !this.unsaved || this.saving) return;
    this.saving = this.saveAndCarryOn(this.unsaved);
    this.unsaved = this.timer = undefined;
    this.due = false;
  }

  /** A full disk is no reason to stop watching a plant. */
  private async saveAndCarryOn(position: StreamPosition): Promise<void> {
    try {
      await this.write(position);
      this.failing = false;
    } catch (error) {
      if (!this.failing) warn(`${(error as Error).message} The run goes on, and will try again.`);
      this.failing = true;
    }
    this.saving = undefined;
    this.saveIfDue();
  }

  private write(position: StreamPosition): Promise<void> {
    return writeFileAtomic(this.path, `${JSON.stringify(saveState(this.stepper, position))}\n`);
  }
}
