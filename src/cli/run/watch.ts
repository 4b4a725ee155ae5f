import { InputError } from "../../core/errors.js";
import type { Stepper } from "../../monitor/stepper.js";
import type { RowReader } from "../../records/rows.js";
import type { OpenRecord } from "../../records/shape/open.js";
import { isMostlyUndecided } from "../../report/run/undecided.js";
import { warn } from "../terminal.js";
import { Feed } from "./feed.js";
import type { Lane, Lanes } from "./lanes.js";
import type { RunReport } from "./report.js";
import { ResultText, type RowOrigin } from "./results.js";
import { RunSummary } from "./summary.js";

/** Milliseconds of stepping, after which rows are written and a signal can arrive. */
const SLICE = 20;

export interface WatchSetup {
  stepper: Stepper;
  lanes: Lanes;
  report: RunReport | undefined;
  format: "csv" | "jsonl";
  /** The path of the state file, if the samples are counted on from run to run. */
  statePath: string | undefined;
  severalFiles: boolean;
  monitorPath: string;
  /** Whether the results give what the other channels imply. */
  expected: boolean;
}

/** One record: a file, or the rows of one key in it. */
interface Part {
  reader: RowReader;
  lane: Lane;
  feed: Feed;
  summary: RunSummary;
  labels: string[];
}

/** Takes the records of a run through the monitor, file by file and key by key, into one table of results. */
export class Watch {
  readonly results: ResultText;
  /** What each record that has ended came to. */
  readonly summaries: string[] = [];
  /** The latest record's. */
  reader: RowReader | undefined;
  alarms = 0;
  private decisions = 0;
  private samples = 0;
  private readonly origin: RowOrigin;
  private readonly parts = new Map<RowReader, Part>();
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
    const { stepper, format, severalFiles, lanes, statePath } = setup;
    const { by, isTimed } = open;
    if (lanes.keys.some((key) => (key === undefined) !== (by === undefined))) {
      throw new InputError(
        `${statePath} was saved ${by === undefined ? "with" : "without"} --by. Run in the same way, or start afresh with another state file.`,
      );
    }
    const labelNames = [...(severalFiles ? ["file"] : []), ...(by === undefined ? [] : [by])];
    this.origin = { isTimed, labelNames, labels: [], clock: undefined };
    this.results = new ResultText(stepper, this.origin, format, setup.expected);
  }

  /** Samples so far. */
  get taken(): number {
    return [...this.parts.values()].reduce((sum, { feed }) => sum + feed.taken, this.samples);
  }

  get isMostlyUndecided(): boolean {
    return isMostlyUndecided(this.decisions, this.samples, this.setup.stepper.block);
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
      this.enter(part);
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
    for (const part of this.parts.values()) {
      part.feed.finish();
      // With a state, the next run goes on with the block.
      if (part.reader.reading.growing || this.setup.stepper.block === 1) continue;
      this.enter(part);
      part.feed.endRecord();
    }
  }

  /** Call when no more of the file is read, whatever the cause. */
  end(): void {
    for (const { reader, lane, feed, summary, labels } of this.parts.values()) {
      reader.reading.remarks.close();
      const text = summary.close(feed.taken);
      this.summaries.push(labels.length > 0 ? `${labels.join(", ")}: ${text}` : text);
      this.alarms += summary.alarms;
      this.decisions += summary.decisions;
      this.samples += feed.taken;
      this.used.add(lane);
      lane.source = { position: feed.position };
    }
    this.parts.clear();
  }

  private enter({ lane, reader, labels }: Part): void {
    this.setup.lanes.enter(lane);
    this.origin.clock = reader.clock;
    this.origin.labels = labels;
  }

  private nextPart(): Part | undefined {
    const reader = this.open.parts.next();
    return reader && (this.parts.get(reader) ?? this.add(reader));
  }

  private add(reader: RowReader): Part {
    const { stepper, lanes, report, statePath, severalFiles } = this.setup;
    const { key } = reader.reading;
    if (report && this.reader && key !== this.reader.reading.key) {
      throw new InputError(
        `--report draws one record, but ${this.file} has one for each "${this.open.by}". Leave it out, or split the file.`,
      );
    }
    const lane = lanes.of(key);
    const summary = new RunSummary(stepper, reader.clock, {
      monitor: this.setup.monitorPath,
      records: [this.file],
      resumed: statePath !== undefined && lane.source !== undefined,
    });
    const sinks = [this.results, summary, ...(report ? [report.sink(reader)] : [])];
    const restart = this.used.has(lane) ? () => lanes.restart() : undefined;
    const feed = new Feed(reader, stepper, sinks, {
      position: lane.source?.position,
      counts: statePath !== undefined,
      restart,
    });
    const labels = [...(severalFiles ? [this.file] : []), ...(key === undefined ? [] : [key])];
    const part = { reader, lane, feed, summary, labels };
    lane.source = feed;
    this.reader = reader;
    this.parts.set(reader, part);
    return part;
  }
}
