import type { Suspect } from "../core/stage.js";

/** Scores closer than this are a likelihood ratio below 20: too little to choose between two faults. */
export const DECISIVE_SCORE = 2 * Math.log(20);

/** Candidates in falling order of score, each with the others that the data cannot tell from it. */
export function rankSuspects(candidates: readonly Omit<Suspect, "alike">[]): Suspect[] {
  const ranked = candidates.toSorted((a, b) => b.score - a.score);
  const names = ranked.map(({ name }) => name);
  let [from, to] = [0, 0];
  return ranked.map((candidate, i) => {
    while (from < i && !(ranked[from].score - candidate.score < DECISIVE_SCORE)) from++;
    for (to = Math.max(to, i + 1); candidate.score - ranked[to]?.score < DECISIVE_SCORE; ) to++;
    return { ...candidate, alike: names.slice(from, to).toSpliced(i - from, 1) };
  });
}
