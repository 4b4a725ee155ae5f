import { brief, listed } from "../../core/text.js";
import type { DesignSummary } from "../summary.js";
import type { LastingGains } from "./gains.js";
import { steadyGain } from "./gains.js";

/** What the test for lasting faults can see. */

/** A channel checks a sensor if a lasting bias of 1 on it moves what is expected by at least this. */
const CHECKING_GAIN = 0.05;
/** Unchecked sensors that are named; the figures have them all. */
const LISTED = 12;

/** The least bias on a channel, in scaled units, that takes some relation's slow average to its limit. */
function smallestBias({ relations }: LastingGains, channel: number): number {
  return Math.min(...relations.map((relation) => relation.limits.slow / Math.abs(steadyGain(relation, channel))));
}

export function describeLasting(
  gains: LastingGains,
  names: readonly string[],
  scales: readonly number[],
): Partial<DesignSummary> {
  const sensors = gains.relations.slice(0, names.length - gains.inputs.length).map((relation) => {
    const size = (source: number): number => Math.abs(steadyGain(relation, source));
    const sources = relation.sources
      .filter((source) => size(source) >= CHECKING_GAIN)
      .sort((a, b) => size(b) - size(a));
    const { channel } = relation;
    return {
      name: names[channel],
      checkedBy: sources.map((c) => names[c]),
      smallestBias: scales[channel] * smallestBias(gains, channel),
    };
  });
  const checked = sensors.filter(({ checkedBy }) => checkedBy.length > 0);
  const unchecked = sensors.filter(({ checkedBy }) => checkedBy.length === 0);
  const facts = checked.map(({ name, checkedBy, smallestBias: bias }) => ({
    label: "Checked",
    text: `${name} by ${listed(checkedBy, 4)}: a lasting bias of ${brief(bias, 2)} would show`,
  }));
  if (unchecked.length > 0) {
    const sizes = unchecked.map(({ name, smallestBias: bias }) => `${name} (${brief(bias, 2)})`);
    facts.push({
      label: "Unchecked",
      text: `by any other channel, with the lasting bias that would show: ${listed(sizes, LISTED)}`,
    });
  }
  return { facts, figures: { sensors, unchecked: unchecked.map(({ name }) => name) } };
}
