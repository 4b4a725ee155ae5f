import { Chance } from "../../monitor/chance.js";
import { addVotes, type LoggedEpisode, type Votes } from "./episode-log.js";
import { type RecordFacts, Setting } from "./setting.js";
import type { RunTrace } from "./trace.js";

export interface RankedSuspect {
  name: string;
  /** The decisions in alarm that named it, and their share. */
  votes: number;
  share: number;
  /** The longest episode in which it was the chief suspect, or one of several. */
  episode?: LoggedEpisode;
}

/** What a finished run amounts to. */
export interface Findings {
  trace: RunTrace;
  setting: Setting;
  chance: Chance;
  /** The episodes that are listed, weightiest first. */
  episodes: LoggedEpisode[];
  /** Those that chance does not explain, in order of time. */
  clear: LoggedEpisode[];
  /** From the clear episodes if there are any, so that false alarms do not outvote a fault; else from all. */
  suspects: RankedSuspect[];
}

function rank(votes: Votes, total: number, episodes: readonly LoggedEpisode[]): RankedSuspect[] {
  const byLength = episodes.toSorted((a, b) => b.above - a.above);
  return [...votes]
    .sort(([, a], [, b]) => b - a)
    .map(([name, count]) => ({
      name,
      votes: count,
      share: count / total,
      episode: byLength.find(
        ({ suspect, together }) => suspect === name || together?.some((fault) => fault.name === name),
      ),
    }));
}

/** Ends the trace. */
export function findingsOf(trace: RunTrace, record: RecordFacts): Findings {
  const episodes = trace.log.finish();
  const chance = new Chance(trace.stepper.file, trace.log.decisions);
  const clear = episodes.filter((episode) => chance.weigh(episode) > 1).sort((a, b) => a.start - b.start);
  const votes: Votes = new Map();
  for (const episode of clear) for (const [name, count] of episode.votes) addVotes(votes, name, count);
  const alarms = clear.reduce((sum, { decisions }) => sum + decisions, 0);
  const suspects = clear.length > 0 ? rank(votes, alarms, clear) : rank(trace.log.votes, trace.log.alarms, episodes);
  return { trace, setting: new Setting(trace, record), chance, episodes, clear, suspects };
}
