import { median } from "../stats/summary.js";
import type { Stepper } from "./stepper.js";

/** A stretch of alarms. */
export interface Episode {
  /** The first and last samples in alarm. */
  start: number;
  end: number;
  /** The largest statistic; NaN if a failed sensor raised the alarm and left none. */
  peak: number;
  /** The suspect that was named most often; empty if none was. */
  suspect: string;
  /** The suspect's typical size in its own units: its estimate if it has one, else the detector's fit. */
  size?: number;
  /** Others that could not be told from the suspect, or from one of `together`. */
  alike: string[];
  /** Present if no single fault fitted a good part of it: the set that was named most often, with each one's size. */
  together?: { name: string; size: number }[];
  /**
   * From a monitor with a test for lasting faults. `sudden`: it passed within the time that one change stays in view.
   * `failed`: its suspect was dead or frozen.
   */
  change?: "sudden" | "lasting" | "failed";
}

/** Sizes kept per suspect. Past this, every other one is dropped, so an endless alarm takes no more memory. */
const KEPT_SIZES = 64;

/** A set is reported if it was named on this share of an episode's rows. */
const TOGETHER_SHARE = 0.2;
/** Sets that are counted in one episode. Past this, the rarest makes room. */
const KEPT_SETS = 32;

interface Tally {
  votes: number;
  /** Those of them at which it was dead or frozen. */
  failures: number;
  /** A size is taken at every `stride`-th vote. */
  stride: number;
  /** A row per look, with an entry per fault. */
  sizes: number[][];
  alike: string[];
  names: readonly string[];
}

/** Groups a stepper's alarms into episodes. Rows whose alarm is not known neither end nor extend one. */
export class EpisodeTracker {
  private open: { start: number; end: number; peak: number } | undefined;
  private readonly tallies = new Map<string, Tally>();
  /** The same for the rows that named several faults, by their set. */
  private readonly sets = new Map<string, Tally>();

  /** Samples for which one change can raise the statistic: the history, the window, and the averages' decay. */
  private readonly inView: number;

  constructor(private readonly stepper: Stepper) {
    const { past, window } = stepper.file.summary.figures;
    this.inView = Number(past) + 2 * Number(window);
  }

  /** Call after each row of results, with its sample number. Returns the episode that this row ended, if any. */
  observe(sample: number): Episode | undefined {
    const { alarm, statistic, suspect } = this.stepper;
    if (alarm !== 1) return alarm === 0 ? this.finish() : undefined;
    this.open ??= { start: sample, end: sample, peak: NaN };
    this.open.end = sample;
    if (statistic > this.open.peak || Number.isNaN(this.open.peak)) this.open.peak = statistic;
    if (this.stepper.namesSeveral) this.voteForSet(this.stepper.named);
    this.vote(suspect);
    return undefined;
  }

  /** Ends the episode in progress, if there is one. Call at the end of a record. */
  finish(): Episode | undefined {
    if (!this.open) return undefined;
    const tallies = [...this.tallies.values()];
    const { names, sizes, alike, votes, failures } = mostVoted(tallies);
    const size = sizes.length > 0 ? median(sizes.flat()) : undefined;
    const episode: Episode = { ...this.open, suspect: names[0], size, alike };
    const set = this.sets.size > 0 ? mostVoted([...this.sets.values()]) : undefined;
    if (set && set.votes >= TOGETHER_SHARE * tallies.reduce((sum, tally) => sum + tally.votes, 0)) {
      const together = set.names.map((name, j) => ({ name, size: median(set.sizes.map((row) => row[j])) }));
      const chief = together.find(({ name }) => name === episode.suspect) ?? together[0];
      Object.assign(episode, { together, suspect: chief.name, size: chief.size, alike: set.alike });
    }
    if (2 * failures > votes && !episode.together)
      Object.assign(episode, { change: "failed", size: undefined, alike: [] });
    else if (this.stepper.lasting) episode.change = episode.end - episode.start < this.inView ? "sudden" : "lasting";
    this.open = undefined;
    this.tallies.clear();
    this.sets.clear();
    return episode;
  }

  private vote(name: string): void {
    const { stepper } = this;
    const tally = tallyOf(this.tallies, name, [name]);
    if (stepper.failedSensors.includes(name)) tally.failures++;
    if (tally.votes++ % tally.stride !== 0) return;
    const ranked = stepper.suspects();
    const fit = ranked.find((suspect) => suspect.name === name);
    const size = this.sizeOf(name, stepper.namesSeveral ? stepper.jointSize(name) : fit?.size);
    const rivals = new Set(stepper.namesSets ? stepper.alike : fit?.alike);
    const likeliestFirst = ranked.flatMap((suspect) => (rivals.has(suspect.name) ? suspect.name : []));
    look(tally, size === undefined ? undefined : [size], likeliestFirst);
  }

  private voteForSet(names: readonly string[]): void {
    const { sets, stepper } = this;
    const tally = tallyOf(sets, JSON.stringify(names), names);
    if (tally.votes++ % tally.stride === 0) {
      const sizes = names.map((name) => stepper.jointSize(name));
      look(tally, sizes, stepper.alike);
    }
    if (sets.size > KEPT_SETS) sets.delete([...sets].reduce((a, b) => (b[1].votes < a[1].votes ? b : a))[0]);
  }

  private sizeOf(name: string, fitted: number | undefined): number | undefined {
    const estimate = this.stepper.estimate[this.stepper.faults.indexOf(name)];
    return Number.isFinite(estimate) ? estimate : fitted;
  }
}

function tallyOf(tallies: Map<string, Tally>, key: string, names: readonly string[]): Tally {
  const tally = tallies.get(key) ?? { votes: 0, failures: 0, stride: 1, sizes: [], alike: [], names };
  tallies.set(key, tally);
  return tally;
}

function mostVoted(tallies: readonly Tally[]): Tally {
  return tallies.reduce((a, b) => (b.votes > a.votes ? b : a));
}

function look(tally: Tally, sizes: number[] | undefined, rivals: readonly string[]): void {
  // One clear look settles it: a rival stays only if it was never told apart.
  tally.alike = tally.votes === 1 ? [...rivals] : tally.alike.filter((rival) => rivals.includes(rival));
  if (sizes) tally.sizes.push(sizes);
  if (tally.votes <= KEPT_SIZES * tally.stride) return;
  tally.sizes = tally.sizes.filter((_, i) => i % 2 === 0);
  tally.stride *= 2;
}
