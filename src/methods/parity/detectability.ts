/** What a test can promise before it is deployed. */
import type { Matrix } from "../../linalg/matrix.js";
import { apply, multiply } from "../../linalg/products.js";
import { columnLengths, unitColumns } from "../../linalg/range.js";
import { solveFalling } from "../../stats/distributions.js";
import { visibleSteps } from "./isolation.js";
import type { FaultEffect, ResidualTest } from "./residual.js";

/** A mean below this share of a fault's whole effect may be no more than the solver's error. */
const NEGLIGIBLE = 1e-7;
/** Steps whose effects have a squared correlation above this cannot be told apart when they are just detectable. */
const ALIKE = 0.95;

/** How far a mean takes the test towards its threshold. */
export function strengthOf({ evaluation }: ResidualTest, mean: readonly number[]): number {
  if (evaluation === "maximum") return mean.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return Math.sqrt(mean.reduce((sum, value) => sum + value ** 2, 0));
}

/** The test's mean under a fault with these values, the latest last. Before them the fault is zero. */
export function meanUnder(test: ResidualTest, { response }: FaultEffect, values: readonly number[]): number[] {
  const seen = multiply(test.directions, response);
  const first = values.length - response.columns - test.span + 1;
  const windowAt = (shift: number): number[] =>
    Array.from({ length: response.columns }, (_, k) => values[first + shift + k] ?? 0);
  return Array.from({ length: test.span }, (_, shift) => apply(seen, windowAt(shift))).flat();
}

/** The test's mean under a unit step, once it has lasted `age` samples. */
export interface StepMean {
  age: number;
  mean: number[];
}

/** A unit step at its clearest within one window of its onset, and when it has lasted. Undefined if not seen. */
export function stepMeans(test: ResidualTest, fault: FaultEffect): { clearest?: StepMean; lasting?: StepMean } {
  const seen = multiply(test.directions, fault.steps);
  const last = seen.columns - 1;
  const column = (k: number): number[] => (k < 0 ? new Array(seen.rows).fill(0) : seen.getColumn(Math.min(k, last)));
  const at = (k: number): StepMean => ({
    age: fault.ages[Math.min(k, last)] + Math.max(0, k - last),
    mean: Array.from({ length: test.span }, (_, shift) => column(k - test.span + 1 + shift)).flat(),
  });
  const strengths = Array.from({ length: last + test.span }, (_, k) => strengthOf(test, at(k).mean));
  const ifSeen = (k: number): StepMean | undefined => (strengths[k] > NEGLIGIBLE * fault.scale ? at(k) : undefined);
  const within = strengths.slice(0, fault.response.columns + test.span - 1);
  const best = Math.max(...within);
  // The moment at which the step fills the window is the usual one to quote, so it wins a near tie.
  const clearest = within[within.length - 1] >= 0.99 * best ? within.length - 1 : within.indexOf(best);
  const lasting = ifSeen(strengths.length - 1);
  return { clearest: ifSeen(clearest) ?? lasting, lasting };
}

/** The multiple of a mean that the test detects with the given probability. */
export function sizeDetected(test: ResidualTest, mean: readonly number[], probability: number): number {
  const unit = test.threshold / strengthOf(test, mean);
  const missed = (size: number): number => {
    const scaled = mean.map((value) => value * size * unit);
    return 1 - test.detectionRate(scaled, test.threshold);
  };
  return missed(0) > 1 - probability ? unit * solveFalling(missed, 1 - probability) : 0;
}

/** Two faults that the residual cannot tell apart: at any size, only while they are small, or once they have lasted. */
export type Confusion = { faults: [string, string]; when: "always" | "small" | "lasting" };

/** The pairs in which a step of one fault, at its clearest or once it has lasted, looks like a step of the other. */
export function confusions(faults: readonly FaultEffect[]): Confusion[] {
  const views = faults.map((fault) => {
    const lengths = columnLengths(fault.steps);
    const direction = (k: number): number[] =>
      fault.steps.getColumn(k).map((value) => (lengths[k] > NEGLIGIBLE * fault.scale ? value / lengths[k] : 0));
    return {
      steps: unitColumns(visibleSteps(fault)).transpose(),
      clearest: direction(lengths.indexOf(Math.max(...lengths.slice(0, fault.response.columns)))),
      lasting: direction(lengths.length - 1),
    };
  });
  const likeness = (steps: Matrix, effect: number[]): number =>
    Math.max(0, ...apply(steps, effect).map((cosine) => cosine ** 2));
  return views.flatMap((a, i) =>
    views.slice(i + 1).flatMap((b, j): Confusion[] => {
      const pair: [string, string] = [faults[i].name, faults[i + 1 + j].name];
      const mutual = Math.min(likeness(a.steps, b.clearest), likeness(b.steps, a.clearest));
      if (mutual > ALIKE) return [{ faults: pair, when: mutual > 1 - NEGLIGIBLE ? "always" : "small" }];
      return Math.max(likeness(a.steps, b.lasting), likeness(b.steps, a.lasting)) > ALIKE
        ? [{ faults: pair, when: "lasting" }]
        : [];
    }),
  );
}
