export interface Fact {
  label: string;
  text: string;
}

/** Kinds of fact that come once for each channel, what they are about, and the figure that has them all. */
const PER_CHANNEL: Record<string, { about: string; figure: string }> = {
  Checked: { about: "sensors that are checked", figure: "sensors" },
  Channel: { about: "remarks on channels", figure: "channelRemarks" },
};
/** More of one kind than this are folded away. */
const MOST_IN_VIEW = 4;

/** The groups of facts that are too many to keep in view. */
export function foldedFacts(facts: readonly Fact[]): { title: string; figure: string; facts: readonly Fact[] }[] {
  return Object.entries(PER_CHANNEL).flatMap(([label, { about, figure }]) => {
    const group = facts.filter((fact) => fact.label === label);
    return group.length > MOST_IN_VIEW ? [{ title: `${group.length} ${about}`, figure, facts: group }] : [];
  });
}
