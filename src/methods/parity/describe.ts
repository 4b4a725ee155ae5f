/** What a window detector will and will not find, in words and figures. */
import { InputError } from "../../core/errors.js";
import { brief, counted, listed, percent } from "../../core/text.js";
import { type DesignSummary, joinSummaries } from "../summary.js";
import { confusions, meanUnder, sizeDetected, stepMeans, strengthOf } from "./detectability.js";
import type { PlantSettings, WindowMethod } from "./options.js";
import { describeReference, type ReferenceFault, referenceFaults, referenceValues } from "./reference-faults.js";
import { type FaultEffect, type ResidualTest, UNSEEN } from "./residual.js";

/** The probability with which the smallest detectable fault is detected. */
export const ASSURANCE = 0.9;
/** Faults that get a line of their own. All are in the figures. */
const MOST_LINES = 12;

/** The smallest step that is detected `samples` after it begins, and the smallest that stays detected, if any does. */
export type Smallest = { fault: string; size: number; samples: number; lastingSize: number | null };

/** Refuses a design that would never alarm on a fault. */
export function requireSomeSeen(faults: readonly FaultEffect[], window: number): void {
  if (faults.some(({ response, scale }) => response.norm() > UNSEEN * scale)) return;
  throw new InputError(
    `No fault that is watched (${listed(faults.map(({ name }) => name))}) leaves a trace in a window of ` +
      `${counted(window, "sample")}: the outputs miss it, or the state or a disturbance could cause the same. ` +
      "Use a longer window, fewer disturbances or another sensor.",
  );
}

function smallestOf(test: ResidualTest, fault: FaultEffect): Smallest | undefined {
  const { clearest, lasting } = stepMeans(test, fault);
  if (!clearest) return undefined;
  return {
    fault: fault.name,
    size: sizeDetected(test, clearest.mean, ASSURANCE),
    samples: clearest.age,
    lastingSize: lasting ? sizeDetected(test, lasting.mean, ASSURANCE) : null,
  };
}

function describeSmallest({ fault, size, samples, lastingSize }: Smallest): string {
  const step = `${fault}: a step of ${brief(size, 3)} after ${counted(samples, "sample")}`;
  if (lastingSize === null) return `${step}, but only as it begins: a constant is not seen`;
  if (Math.abs(lastingSize - size) <= 0.05 * size) return step;
  return `${step}; ${brief(lastingSize, 3)} ${lastingSize < size ? "if it lasts" : "to keep the alarm on"}`;
}

/** A window detector's summary, with each of its smallest faults changed. */
export function restated(summary: DesignSummary, change: (promise: Smallest) => Smallest): DesignSummary {
  const before = summary.figures.smallestFaults as Smallest[];
  const after = before.map(change);
  const lines = new Map(before.map((promise, i) => [describeSmallest(promise), describeSmallest(after[i])]));
  const facts = summary.facts.map(({ label, text }) => ({ label, text: lines.get(text) ?? text }));
  return { ...summary, facts, figures: { ...summary.figures, smallestFaults: after } };
}

function detectionSummary(test: ResidualTest, faults: readonly FaultEffect[]): Partial<DesignSummary> {
  const found = faults.map((fault) => smallestOf(test, fault));
  const smallest = found.filter((entry) => entry !== undefined);
  const unseen = faults.filter((_, i) => !found[i]).map(({ name }) => name);
  const lines = smallest.slice(0, MOST_LINES).map(describeSmallest);
  if (smallest.length > MOST_LINES) lines.push(`and ${smallest.length - MOST_LINES} more, in the JSON summary`);
  const label = `Detects (${test.evaluation === "maximum" ? "≥ " : ""}${percent(ASSURANCE)})`;
  const blind = `No fault in ${listed(unseen)} is seen at any size. A longer window or another sensor may show it.`;
  return {
    facts: [
      ...lines.map((text, i) => ({ label: i === 0 ? label : "", text })),
      ...(unseen.length > 0 ? [{ label: "Cannot see", text: listed(unseen) }] : []),
    ],
    warnings: unseen.length > 0 ? [blind] : [],
    figures: { smallestFaults: smallest, unseenFaults: unseen },
  };
}

function confusionSummary(faults: readonly FaultEffect[]): Partial<DesignSummary> {
  const pairs = confusions(faults);
  const qualifier = { always: "", small: " while they are small", lasting: " once they have lasted" };
  const texts = pairs.map(({ faults: [a, b], when }) => `${a} from ${b}${qualifier[when]}`);
  return {
    facts: pairs.length > 0 ? [{ label: "Cannot tell", text: listed(texts) }] : [],
    figures: { confusableFaults: pairs },
  };
}

/** The test's mean under a reference fault. */
export function testMean(test: ResidualTest, reference: ReferenceFault): number[] {
  const count = reference.effect.response.columns + test.span - 1;
  return meanUnder(test, reference.effect, referenceValues(reference, count));
}

function referenceSummary(test: ResidualTest, references: readonly ReferenceFault[]): Partial<DesignSummary> {
  const rates = references.map((reference) => {
    const mean = testMean(test, reference);
    const detectionRate = test.detectionRate(mean, test.threshold);
    return { fault: reference.effect.name, size: reference.size, shift: strengthOf(test, mean), detectionRate };
  });
  const atLeast = test.evaluation === "maximum" ? "at least " : "";
  return {
    facts: rates.slice(0, MOST_LINES).map(({ detectionRate }, i) => ({
      label: i === 0 ? "Reference" : "",
      text: `${describeReference(references[i])} is detected with probability ${atLeast}${percent(detectionRate)}`,
    })),
    figures: rates.length > 0 ? { referenceFaults: rates } : {},
  };
}

/**
 * The summary of a window detector: what it is, its method's own `details`, the smallest fault of each kind that it
 * detects, those that are unseen or alike, and the rates of the reference faults.
 */
export function windowSummary(
  { method, window, test, faults }: { method: WindowMethod; window: number; test: ResidualTest; faults: FaultEffect[] },
  details: DesignSummary,
  settings: PlantSettings,
): DesignSummary {
  const watched = listed(faults.map(({ name }) => name));
  const outline = {
    facts: [{ label: "Detector", text: `${method} over ${counted(window, "sample")}, watching ${watched}` }],
    warnings: [],
    figures: { detector: method, window, threshold: test.threshold },
  };
  const references = referenceSummary(test, referenceFaults(faults, settings));
  return joinSummaries(outline, details, detectionSummary(test, faults), confusionSummary(faults), references);
}
