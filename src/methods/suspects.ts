import type { Suspect } from "../core/stage.js";

/** Scores closer than this are a likelihood ratio below 20: too little to choose between two faults. */
export const DECISIVE_SCORE = 2 * Math.log(20);

/** Candidates in falling order of score, each with the others that the data cannot tell from it. */
export function rankSuspects(candidates: readonly Omit<Suspect, "alike">[]): Suspect[] {
  const ranked = candidates.toSorted((a, b) => b.score - a.score);
  return ranked.map((candidate) => ({
    ...candidate,
    alike: ranked
      .filter((other) => other !== candidate && Math.abs(other.score - candidate.score) < DECISIVE_SCORE)
      .map((other) => other.name),
  }));
}
