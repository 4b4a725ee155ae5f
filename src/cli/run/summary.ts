import { brief, counted, listed, percent } from "../../core/text.js";
import { type Episode, EpisodeTracker } from "../../monitor/episodes.js";
import type { RunContext } from "../../monitor/notices.js";
import { Notices } from "../../monitor/notices.js";
import type { Stepper } from "../../monitor/stepper.js";
import type { Clock } from "../../records/time/clock.js";
import { Undecided } from "../../report/run/undecided.js";
import { table } from "../terminal.js";
import type { ResultSink } from "./results.js";

/** Episodes that are listed. Only the longest are kept, so that a feed can run for ever. */
const LISTED = 10;

interface TimedEpisode extends Episode {
  from?: string | number;
  to?: string | number;
}

/** Counts what a run found, for its closing words. */
export class RunSummary implements ResultSink {
  alarms = 0;
  decisions = 0;
  private touched = 0;
  private outside = 0;
  private rows = 0;
  private episodes = 0;
  private readonly longest: TimedEpisode[] = [];
  private readonly tracker: EpisodeTracker;
  private readonly undecided: Undecided;
  private readonly notices: Notices;
  /** The stamps of the first and the latest alarm of the episode in progress. */
  private from: string | number | undefined;
  private to: string | number | undefined;

  constructor(
    private readonly stepper: Stepper,
    private readonly clock: Clock | undefined,
    context: RunContext,
  ) {
    this.notices = new Notices(stepper, context);
    this.tracker = new EpisodeTracker(stepper);
    this.undecided = new Undecided(stepper);
  }

  row(sample: number): void {
    const { alarm, badData, outOfRange } = this.stepper;
    this.rows++;
    this.undecided.observe();
    this.notices.observe(sample);
    this.touched += badData;
    if (outOfRange === 1) this.outside++;
    if (!Number.isNaN(alarm)) this.decisions++;
    if (alarm === 1) {
      this.alarms++;
      this.to = this.clock?.stamp();
      this.from ??= this.to;
    }
    this.keep(this.tracker.observe(sample));
  }

  /** Ends the run, which took this many samples. */
  close(samples: number): string {
    this.keep(this.tracker.finish());
    const lines = [`${counted(samples, "sample")}${this.verdict()}.`];
    if (this.episodes > LISTED) lines.push(`The ${LISTED} longest:`);
    if (this.episodes > 0) lines.push(this.episodeTable());
    lines.push(...this.notices.sentences());
    const undecided = this.undecided.describe(samples);
    if (undecided) lines.push(undecided);
    if (this.touched > 0) lines.push(`Bad samples or gaps touched ${counted(this.touched, "row")} (bad_data).`);
    if (this.outside > 0) {
      lines.push(
        `${percent(this.outside / this.rows)} of the rows lie outside the range of the healthy data (out_of_range).`,
      );
    }
    return lines.join("\n");
  }

  private verdict(): string {
    const { alarms, decisions, episodes, stepper } = this;
    if (!stepper.file.detector) return "";
    if (decisions === 0) {
      return `, but no decision: that takes ${stepper.block > 1 ? `a block of ${stepper.block}` : "a full window of"} good samples`;
    }
    if (alarms === 0) return `; no alarm in ${counted(decisions, "decision")}`;
    return `; ${alarms} of ${counted(decisions, "decision")} in alarm (${percent(alarms / decisions)}), in ${counted(episodes, "episode")}`;
  }

  private keep(episode: Episode | undefined): void {
    if (!episode) return;
    const { longest } = this;
    this.episodes++;
    longest.push({ ...episode, from: this.from, to: this.to });
    this.from = undefined;
    if (longest.length <= LISTED) return;
    const lengths = longest.map(({ start, end }) => end - start);
    longest.splice(lengths.lastIndexOf(Math.min(...lengths)), 1);
  }

  private episodeTable(): string {
    const timed = this.clock && this.clock.column.kind !== "counter";
    const at = (sample: number, stamp?: string | number): string => (timed ? `${sample} (${stamp})` : String(sample));
    const rows = this.longest.map(({ start, end, from, to, suspect, alike, size, change, together }) => [
      "",
      at(start, from),
      at(end, to),
      `${together?.map(({ name }) => name).join(" and ") ?? suspect}${alike.length > 0 ? ` (or ${listed(alike, 3)})` : ""}`,
      (together ?? [{ size }]).map(({ size }) => (size === undefined ? "" : brief(size, 3))).join(" and "),
      change ?? "",
    ]);
    return table([
      ["", "start", "end", "suspect", "size", this.longest.some(({ change }) => change) ? "change" : ""],
      ...rows,
    ]);
  }
}
