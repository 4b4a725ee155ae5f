import { InputError } from "../../core/errors.js";
import type { Lane, Lanes } from "../../monitor/lanes.js";
import type { MachineStanding } from "../../monitor/standing.js";
import { isMostlyUndecided } from "../../monitor/standing.js";
import { monitorPathFor } from "../../node/monitor-folder.js";
import type { RowReader } from "../../records/rows.js";
import type { OpenRecord } from "../../records/shape/open.js";
import { warn } from "../terminal.js";
import { Feed } from "./feed.js";
import { fleetSummary } from "./fleet-summary.js";
import type { RunReport } from "./report.js";
import { ResultText } from "./results.js";
import { RunSummary } from "./summary.js";

/** Milliseconds of stepping, after which rows are written and a signal can arrive. */
const SLICE = 20;
/** Up to this many machines each get a summary of their own, beside their ranking. */
const FEW_MACHINES = 5;

export interface WatchSetup {
  lanes: Lanes;
  report: RunReport | undefined;
  format: "csv" | "jsonl";
  /** The path of the state file, if the samples are counted on from run to run. */
  statePath: string | undefined;
  severalFiles: boolean;
  /** The path of the monitor, or of the folder of them. */
  monitorPath: string;
  /** Whether the results give what the other channels imply. */
  expected: boolean;
}

/** One record: a file, or the rows of one key in it. */
interface Part {
  lane: Lane;
  feed: Feed;
  summary: RunSummary | undefined;
  labels: string[];
}

/** Takes the records of a run through their monitors, file by file and key by key, into one table of results. */
export class Watch {
  readonly results: ResultText;
  /** The latest record's. */
  reader: RowReader | undefined;
  /** The keys whose rows were passed over, and those rows. */
  readonly unwatched = new Set<string | undefined>();
  private passed = 0;
  /** What each record that has ended came to. */
  private readonly summaries: string[] = [];
  /** A key that is not watched has no part. */
  private readonly parts = new Map<RowReader, Part | undefined>();
  /** The lanes that an earlier file has been through. */
  private readonly used = new Set<Lane>();
  /** A part whose rows have not all been taken. */
  private busy: Part | undefined;

  /** The first file settles the columns of the results. */
  constructor(
    private readonly setup: WatchSetup,
    private open: OpenRecord,
    private file: string,
  ) {
    const { format, severalFiles, lanes, statePath, monitorPath } = setup;
    const { by, isTimed } = open;
    if (lanes.areOwn && by === undefined) {
      throw new InputError(
        `${monitorPath} is a folder of monitors. Add --by with the column of ${file} that names each row's machine.`,
      );
    }
    if (lanes.byKey.size > 0 && lanes.byKey.has(undefined) !== (by === undefined)) {
      throw new InputError(
        `${statePath} was saved ${by === undefined ? "with" : "without"} --by. Run in the same way, or start afresh with another state file.`,
      );
    }
    const labelNames = [...(severalFiles ? ["file"] : []), ...(by === undefined ? [] : [by])];
    this.results = new ResultText(lanes.steppers, { isTimed, labelNames }, format, setup.expected);
  }

  /** The column that names each row's machine, if there is one. */
  get by(): string | undefined {
    return this.open.by;
  }

  /** Samples so far. */
  get taken(): number {
    let taken = 0;
    for (const { standing } of this.setup.lanes.byKey.values()) taken += standing.samples;
    for (const part of this.parts.values()) taken += part?.feed.taken ?? 0;
    return taken;
  }

  /** What the run came to, after `end`. */
  outcome(): { ranking: MachineStanding[]; summaries: string[]; hasAlarm: boolean; isUndecided: boolean } {
    const { lanes } = this.setup;
    const ranking = lanes.ranking();
    const blockOf = (key: string): number => lanes.seatOf(key)?.stepper.block ?? 1;
    const decided = ranking.reduce((sum, { key, decisions }) => sum + decisions * blockOf(key), 0);
    const fleet = this.by === undefined ? [] : [fleetSummary(ranking, this.by, this.unwatched.size)];
    return {
      ranking,
      summaries: [...(ranking.length <= FEW_MACHINES ? this.summaries : []), ...fleet],
      hasAlarm: ranking.some(({ alarms }) => alarms > 0),
      isUndecided: isMostlyUndecided(decided, this.taken + this.passed, 1),
    };
  }

  /** Goes on to the next file, after `end`. */
  follow(open: OpenRecord, file: string): void {
    if ((open.by === undefined) !== (this.open.by === undefined)) {
      throw new InputError(
        `Only one of ${this.file} and ${file} has the column "${open.by ?? this.open.by}". Run them apart.`,
      );
    }
    this.open = open;
    this.file = file;
  }

  /** Steps through the rows that have arrived. Returns true if it stopped early, with some of them left. */
  advance(): boolean {
    const until = performance.now() + SLICE;
    for (let part = this.busy ?? this.nextPart(); part; part = this.nextPart()) {
      part.lane.enter();
      this.busy = part.feed.advance(until) ? part : undefined;
      if (this.busy) return true;
    }
    return false;
  }

  /** Call when the file has been read to its end. */
  finish(): void {
    const { readers } = this.open.parts;
    const empty = readers.filter(({ kept }) => kept === 0);
    // With a state, the only new line may be unfinished, or the only new readings too few for a row.
    const isWaiting = this.setup.statePath !== undefined && readers.every(({ reading }) => reading.growing);
    if (empty.length === readers.length && !isWaiting) {
      const cause = empty[0]?.emptiness ?? `${this.file} has no rows of data.`;
      // --from and --to may well leave out some of several files.
      if (!this.setup.severalFiles) throw new InputError(cause);
      warn(cause);
    }
    for (const [reader, part] of this.parts) {
      part?.feed.finish();
      // With a state, the next run goes on with the block.
      if (!part || reader.reading.growing || part.lane.stepper.block === 1) continue;
      part.lane.enter();
      part.feed.endRecord();
    }
  }

  /** Call when no more of the file is read, whatever the cause. */
  end(): void {
    for (const [reader, part] of this.parts) {
      reader.reading.remarks.close();
      if (!part) continue;
      const { lane, feed, summary, labels } = part;
      const text = summary?.close(feed.taken);
      if (text) this.summaries.push(labels.length > 0 ? `${labels.join(", ")}: ${text}` : text);
      lane.standing.samples += feed.taken;
      lane.source = { position: feed.position };
      this.used.add(lane);
    }
    this.parts.clear();
  }

  private nextPart(): Part | undefined {
    for (let reader = this.open.parts.next(); reader; reader = this.open.parts.next()) {
      const part = this.parts.get(reader) ?? (this.parts.has(reader) ? undefined : this.add(reader));
      if (part) return part;
      while (reader.next()) this.passed++;
    }
    return undefined;
  }

  private add(reader: RowReader): Part | undefined {
    const { lanes, report, statePath, severalFiles, monitorPath } = this.setup;
    const { key, remarks } = reader.reading;
    const lane = lanes.of(key);
    if (typeof lane === "string") {
      const cure = lanes.seatOf(key) ? "Split the fleet." : `Add ${monitorPathFor(monitorPath, key ?? "")}.`;
      if (!this.unwatched.has(key)) remarks.warn(`It ${lane}, so its rows are passed over. ${cure}`);
      this.unwatched.add(key);
      this.parts.set(reader, undefined);
      return undefined;
    }
    const { stepper } = lane;
    const context = {
      monitor: lanes.areOwn ? monitorPathFor(monitorPath, key ?? "") : monitorPath,
      records: [this.file],
      resumed: statePath !== undefined && lane.source !== undefined,
    };
    const summary = this.parts.size < FEW_MACHINES ? new RunSummary(stepper, reader.clock, context) : undefined;
    const labels = [...(severalFiles ? [this.file] : []), ...(key === undefined ? [] : [key])];
    const sinks = [
      this.results.sink(stepper, reader.clock, labels),
      lane.standing,
      summary,
      key === undefined ? report?.sink(reader, stepper) : undefined,
    ].filter((sink) => sink !== undefined);
    const feed = new Feed(reader, stepper, sinks, {
      position: lane.source?.position,
      counts: statePath !== undefined,
      sharesTable: lanes.areOwn,
      restart: this.used.has(lane) ? () => lane.seat.restart() : undefined,
    });
    const part = { lane, feed, summary, labels };
    lane.source = feed;
    this.reader = reader;
    this.parts.set(reader, part);
    return part;
  }
}
