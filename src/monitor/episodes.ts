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
  /** Others that could not be told from the suspect. */
  alike: string[];
  /**
   * From a monitor with a test for lasting faults. `sudden`: it passed within the time that one change stays in view.
   * `failed`: its suspect was dead or frozen.
   */
  change?: "sudden" | "lasting" | "failed";
}

/** Sizes kept per suspect. Past this, every other one is dropped, so an endless alarm takes no more memory. */
const KEPT_SIZES = 64;

interface Tally {
  votes: number;
  /** Those of them at which it was dead or frozen. */
  failures: number;
  /** A size is taken at every `stride`-th vote. */
  stride: number;
  sizes: number[];
  alike: string[];
}

/** Groups a stepper's alarms into episodes. Rows whose alarm is not known neither end nor extend one. */
export class EpisodeTracker {
  private open: { start: number; end: number; peak: number } | undefined;
  private readonly tallies = new Map<string, Tally>();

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
    this.vote(suspect);
    return undefined;
  }

  /** Ends the episode in progress, if there is one. Call at the end of a record. */
  finish(): Episode | undefined {
    if (!this.open) return undefined;
    const [suspect, { sizes, alike, votes, failures }] = [...this.tallies].reduce((a, b) =>
      b[1].votes > a[1].votes ? b : a,
    );
    const episode: Episode = { ...this.open, suspect, size: sizes.length > 0 ? median(sizes) : undefined, alike };
    if (2 * failures > votes) Object.assign(episode, { change: "failed", size: undefined, alike: [] });
    else if (this.stepper.lasting) episode.change = episode.end - episode.start < this.inView ? "sudden" : "lasting";
    this.open = undefined;
    this.tallies.clear();
    return episode;
  }

  private vote(name: string): void {
    const tally = this.tallies.get(name) ?? { votes: 0, failures: 0, stride: 1, sizes: [], alike: [] };
    this.tallies.set(name, tally);
    if (this.stepper.failedSensors.includes(name)) tally.failures++;
    if (tally.votes++ % tally.stride !== 0) return;
    const fit = this.stepper.suspects().find((suspect) => suspect.name === name);
    const estimate = this.stepper.estimate[this.stepper.faults.indexOf(name)];
    const size = Number.isFinite(estimate) ? estimate : fit?.size;
    const rivals = fit?.alike ?? [];
    // One clear look settles it: a rival stays only if it was never told apart.
    tally.alike = tally.votes === 1 ? rivals : tally.alike.filter((rival) => rivals.includes(rival));
    if (size !== undefined) tally.sizes.push(size);
    if (tally.votes > KEPT_SIZES * tally.stride) {
      tally.sizes = tally.sizes.filter((_, i) => i % 2 === 0);
      tally.stride *= 2;
    }
  }
}
