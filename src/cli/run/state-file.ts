import { existsSync } from "node:fs";
import { isFleetState, restoreFleetState, saveFleetState } from "../../monitor/fleet-state.js";
import type { Lanes } from "../../monitor/lanes.js";
import { restoreState, saveState } from "../../monitor/state.js";
import { AtomicFile } from "../../node/atomic.js";
import { readBytes } from "../../node/read.js";
import { parseJson } from "../../records/text/json.js";
import { warn } from "../terminal.js";

/** Milliseconds between saves while samples keep coming: what a power cut can lose. */
const SAVE_INTERVAL = 1000;
/** A large fleet's saves are further apart, so that they take at most this share of the time. */
const SAVING_SHARE = 0.1;
/** Machines that are written at a time. */
const BATCH = 100;

function restore(lanes: Lanes, stored: unknown, path: string): void {
  const lane = isFleetState(stored) || lanes.areOwn ? undefined : lanes.of(undefined);
  if (typeof lane === "object") {
    lane.enter();
    lane.source = { position: restoreState(lane.stepper, stored, path) };
  } else warn(...restoreFleetState(lanes, stored, path));
}

/** The text of the state, as it is when the first piece is asked for. */
function* piecesOf(lanes: Lanes): Generator<string> {
  const lane = lanes.byKey.get(undefined);
  if (lane) {
    yield `${JSON.stringify(saveState(lane.stepper, lane.source?.position ?? { sample: 0 }))}\n`;
    return;
  }
  const { machines, ...head } = saveFleetState(lanes);
  yield `${JSON.stringify(head).slice(0, -1)},"machines":[\n`;
  while (machines.length > 0) {
    const lines = machines.splice(0, BATCH).map((machine) => JSON.stringify(machine));
    yield `${lines.join(",\n")}${machines.length > 0 ? "," : ""}\n`;
  }
  yield "]}\n";
}

/** Keeps `--state` up to date. A periodic save is never ahead of the rows that have been written. */
export class StateFile {
  /** Whether the stepper's rows are all written, and that is not saved yet. */
  private unsaved = false;
  private timer: NodeJS.Timeout | undefined;
  private interval = SAVE_INTERVAL;
  private due = false;
  private saving: Promise<void> | undefined;
  private failing = false;

  private constructor(
    private readonly path: string,
    private readonly lanes: Lanes,
  ) {}

  /** Puts the lanes where the file left off, and makes sure that it can be written before any sample is taken. */
  static async open(path: string, lanes: Lanes): Promise<StateFile> {
    if (existsSync(path)) restore(lanes, parseJson(await readBytes(path), path, "a state"), path);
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
    }, this.interval).unref();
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
    await this.save(commitResults);
  }

  private async save(commitResults?: () => Promise<void>): Promise<void> {
    const start = performance.now();
    const pieces = piecesOf(this.lanes);
    const first = pieces.next().value;
    this.interval = Math.max(SAVE_INTERVAL, (performance.now() - start) / SAVING_SHARE);
    const file = await AtomicFile.create(this.path);
    try {
      await file.write(first);
      for (const piece of pieces) await file.write(piece);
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
      await this.save();
      this.failing = false;
    } catch (error) {
      if (!this.failing) warn(`${(error as Error).message} The run goes on, and will try again.`);
      this.failing = true;
    }
    this.saving = undefined;
    this.saveIfDue();
  }
}
