import { Chance } from "./chance.js";
import type { Stepper } from "./stepper.js";

/** How each machine of a fleet has fared, and their order from the worst. */

/** With decisions on less than this share of its samples, a run without an alarm is no all-clear. */
const ENOUGH = 0.5;
/** A machine's rows are summed in at most this many equal stretches. */
const STRETCHES = 32;
const VERDICTS = ["fault", "doubtful", "no verdict", "healthy"] as const;

export function isMostlyUndecided(decisions: number, samples: number, block: number): boolean {
  return decisions === 0 || decisions * block < ENOUGH * samples;
}

/** One machine's line in a fleet's ranking. */
export interface MachineStanding {
  key: string;
  /**
   * `fault`: an alarm was too long or too high for chance, even among so many machines, or a sensor failed.
   * `doubtful`: none was, but there were too many. `no verdict`: most samples got no decision.
   */
  verdict: (typeof VERDICTS)[number];
  samples: number;
  decisions: number;
  /** Decisions in alarm, and the stretches of them. */
  alarms: number;
  episodes: number;
  /** Whether the latest decision was an alarm, and the sample of the latest that was. */
  isInAlarm: boolean;
  lastAlarm?: number;
  /** The suspect that was named most often. */
  suspect?: string;
  /** The largest statistic in alarm, over the threshold. */
  peak?: number;
  /** Channels that were dead or frozen at some time. */
  failedSensors: string[];
  /** The share in alarm of each of a few equal stretches of its rows, oldest first. */
  history: number[];
}

/** Counts for one machine. Little is kept, and most of that only after an alarm. */
export class Standing {
  samples = 0;
  private rows = 0;
  private decisions = 0;
  private alarms = 0;
  private episodes = 0;
  private isInAlarm = false;
  private lastAlarm = 0;
  private peak = 0;
  /** Decisions above the threshold: in all, in the latest episode, and in the episode that had most. */
  private above = 0;
  private aboveLately = 0;
  private mostAbove = 0;
  /** Rows to a stretch. */
  private stretch = 1;
  private found: { votes: Map<string, number>; failed: Set<string>; history: number[] } | undefined;

  constructor(private readonly stepper: Stepper) {}

  /** Call after each row of results, with its sample number. */
  row(sample: number): void {
    const { alarm, statistic, threshold, suspect, failedSensors } = this.stepper;
    if (this.rows++ === STRETCHES * this.stretch) this.widenStretches();
    if (Number.isNaN(alarm)) return;
    this.decisions++;
    const begins = !this.isInAlarm;
    this.isInAlarm = alarm === 1;
    if (alarm !== 1) return;
    if (begins) {
      this.episodes++;
      this.aboveLately = 0;
    }
    this.alarms++;
    this.lastAlarm = sample;
    if (statistic > threshold) {
      this.above++;
      this.mostAbove = Math.max(this.mostAbove, ++this.aboveLately);
      this.peak = Math.max(this.peak, statistic);
    }
    this.found ??= { votes: new Map(), failed: new Set(), history: Array(STRETCHES).fill(0) };
    const { votes, failed, history } = this.found;
    votes.set(suspect, (votes.get(suspect) ?? 0) + 1);
    for (const name of failedSensors) failed.add(name);
    history[Math.floor((this.rows - 1) / this.stretch)]++;
  }

  /** Its line, as one of this many machines. */
  describe(key: string, machines: number): MachineStanding {
    const { samples, rows, decisions, alarms, episodes, isInAlarm, found, stretch } = this;
    const [[suspect] = []] = [...(found?.votes ?? [])].sort((a, b) => b[1] - a[1]);
    const share = (_: unknown, i: number): number => (found?.history[i] ?? 0) / Math.min(stretch, rows - i * stretch);
    return {
      ...{ key, verdict: this.verdictAmong(machines), samples, decisions, alarms, episodes, isInAlarm },
      lastAlarm: found && this.lastAlarm,
      suspect: suspect || undefined,
      peak: this.peak / this.stepper.threshold || undefined,
      failedSensors: [...(found?.failed ?? [])],
      history: Array.from({ length: Math.ceil(rows / stretch) }, share),
    };
  }

  private verdictAmong(machines: number): MachineStanding["verdict"] {
    const { stepper, decisions, found } = this;
    if (found) {
      const chance = new Chance(stepper.file, decisions, machines);
      const change = found.failed.size > 0 ? "failed" : undefined;
      if (chance.weigh({ above: this.mostAbove, peak: this.peak, change }) > 1) return "fault";
      if (chance.isExceededBy(this.above)) return "doubtful";
    }
    return isMostlyUndecided(decisions, this.samples, stepper.block) ? "no verdict" : "healthy";
  }

  private widenStretches(): void {
    this.stretch *= 2;
    const history = this.found?.history ?? [];
    for (let i = 0; i < history.length; i++) history[i] = (history[2 * i] ?? 0) + (history[2 * i + 1] ?? 0);
  }
}

/** By verdict, then by the share in alarm, then by the peak. */
export function rankMachines(standings: readonly (readonly [string, Standing])[]): MachineStanding[] {
  const share = ({ alarms, decisions }: MachineStanding): number => alarms / Math.max(1, decisions);
  return standings
    .map(([key, standing]) => standing.describe(key, standings.length))
    .sort(
      (a, b) =>
        VERDICTS.indexOf(a.verdict) - VERDICTS.indexOf(b.verdict) ||
        share(b) - share(a) ||
        (b.peak ?? 0) - (a.peak ?? 0),
    );
}

/** How many machines have each verdict, for those that any has. */
export function countVerdicts(ranking: readonly MachineStanding[]): [MachineStanding["verdict"], number][] {
  return VERDICTS.flatMap((verdict) => {
    const count = ranking.filter((machine) => machine.verdict === verdict).length;
    return count > 0 ? [[verdict, count]] : [];
  });
}
