import { Chance } from "../../monitor/chance.js";
import { type Episode, EpisodeTracker } from "../../monitor/episodes.js";
import type { Stepper } from "../../monitor/stepper.js";
import type { Moment } from "./envelope.js";

/** Episodes that a report lists. The charts show the rest too. */
export const MOST_LISTED = 1000;

/** Decisions in alarm, by the suspects that each named. */
export type Votes = Map<string, number>;

export interface LoggedEpisode extends Episode {
  /** Its first and last samples. For a block detector, it runs from the start of its first block. */
  from: Moment;
  to: Moment;
  /** Its decisions, and those above the threshold. */
  decisions: number;
  above: number;
  votes: Votes;
  /** Whether it was still going at the last decision. */
  open: boolean;
}

export function addVotes(votes: Votes, name: string, count: number): void {
  if (name !== "") votes.set(name, (votes.get(name) ?? 0) + count);
}

/** Counts a stream's decisions and episodes, and keeps the episodes that chance explains least. */
export class EpisodeLog {
  decisions = 0;
  alarms = 0;
  /** Decisions above the threshold, which differ from `alarms` under an on- or off-delay. */
  above = 0;
  episodes = 0;
  readonly votes: Votes = new Map();
  private kept: LoggedEpisode[] = [];
  private current: Omit<LoggedEpisode, keyof Episode | "open"> | undefined;
  private readonly tracker: EpisodeTracker;

  constructor(private readonly stepper: Stepper) {
    this.tracker = new EpisodeTracker(stepper);
  }

  /** Call after each row of results, with the samples that it stands for. */
  observe(from: Moment, to: Moment): void {
    const { alarm, statistic, threshold, suspect } = this.stepper;
    if (Number.isNaN(alarm)) return;
    const above = Number(statistic > threshold || this.stepper.failedSensors.length > 0);
    this.decisions++;
    this.above += above;
    if (alarm === 1) {
      this.alarms++;
      this.current ??= { from: { ...from }, to: { ...to }, above: 0, decisions: 0, votes: new Map() };
      Object.assign(this.current.to, to);
      this.current.above += above;
      this.current.decisions++;
      for (const name of this.stepper.namesSeveral ? this.stepper.named : [suspect])
        addVotes(this.current.votes, name, 1);
    }
    this.keep(this.tracker.observe(to.sample), false);
  }

  /** Ends the stream. Returns the episodes that are kept, weightiest first. */
  finish(): LoggedEpisode[] {
    this.keep(this.tracker.finish(), true);
    this.prune();
    return this.kept;
  }

  private keep(episode: Episode | undefined, open: boolean): void {
    if (!episode || !this.current) return;
    this.episodes++;
    for (const [name, count] of this.current.votes) addVotes(this.votes, name, count);
    this.kept.push({ ...episode, ...this.current, open });
    this.current = undefined;
    if (this.kept.length >= 2 * MOST_LISTED) this.prune();
  }

  private prune(): void {
    const chance = new Chance(this.stepper.file, this.decisions);
    const ranked = this.kept.toSorted((a, b) => chance.weigh(b) - chance.weigh(a));
    this.kept = ranked.filter(({ open }, rank) => open || rank < MOST_LISTED);
  }
}
