/** What best explains a block's deviation: a mode, an element or a sensor. */
import type { Suspect } from "../../core/stage.js";
import { inversePositive } from "../../linalg/cholesky.js";
import { apply } from "../../linalg/products.js";
import { chiSquareTail, chiSquareThreshold } from "../../stats/distributions.js";
import { DECISIVE_SCORE, rankSuspects } from "../suspects.js";
import type { WatchedMode } from "./gains.js";
import { type Deviation, inverseForm, isolationTests } from "./mode-isolation.js";
import { gainTests } from "./sensor-faults.js";
import { elementSuspects, lossModel } from "./stiffness-loss.js";

/** A mode as a suspect. Its `score` is the sensitivity test, and its `size` the relative change of its frequency. */
export interface ModeSuspect extends Suspect {
  /** The min-max test, which allows for changes in the other modes. */
  minMax: number;
}

/** A χ² that chance exceeds less often than this shows a change. */
const SIGNIFICANCE = 1e-4;
/** Errors in the covariance leave up to this share of a large χ² unexplained, even by its true cause. */
const UNEXPLAINED = 0.05;

/**
 * Elements come first, unless a change in one mode explains the block much better than any loss of stiffness.
 * `changes` are those of the modes' frequencies, or NaN.
 */
export function structuralSuspects(
  deviation: Deviation,
  modes: readonly WatchedMode[],
  elements: readonly string[],
  changes: readonly number[],
): Suspect[] {
  const candidates = isolationTests(deviation).flatMap((tests, i): Omit<ModeSuspect, "alike">[] => {
    if (!tests) return [];
    const size = Number.isNaN(changes[i]) ? {} : { size: changes[i] };
    return [{ name: modes[i].name, score: tests.sensitivity, minMax: tests.minMax, ...size }];
  });
  const byMode = rankSuspects(candidates);
  const model = lossModel(deviation, modes);
  const byElement = model ? elementSuspects(model, elements) : [];
  return byElement[0]?.score > byMode[0].score / 2 ? [...byElement, ...byMode] : [...byMode, ...byElement];
}

/**
 * Adds each sensor, with its relative error of gain as its size. So that damage is not put down to a sensor, they come
 * first only if several modes show it, no frequency has moved, and a gain explains the rest as well as any of
 * `suspects` does.
 */
export function withSensorSuspects(
  suspects: readonly Suspect[],
  deviation: Deviation,
  { modes, names, levels }: { modes: readonly WatchedMode[]; names: readonly string[]; levels: readonly number[] },
): Suspect[] {
  if (names.length < 2) return [...suspects];
  const { values, covariance, places } = deviation;
  const tests = gainTests(deviation, modes).map(({ score, gain }, c) => ({ name: names[c], score, size: gain - 1 }));
  // Shapes cannot tell one of two sensors' gain from the other's inverse. The one whose own level moved is likelier.
  const score = Math.max(...tests.map((test) => test.score));
  const pair = Math.abs(levels[0]) > Math.abs(levels[1]) ? tests : tests.toReversed();
  const bySensor = rankSuspects(names.length > 2 ? tests : pair.map((test) => ({ ...test, score })));

  const frequencies = places.flatMap((own) => own.slice(0, 1));
  const total = inverseForm(covariance, values, places.flat());
  const isChance = (square: number, degrees: number): boolean =>
    chiSquareTail(Math.max(0, square), degrees) > SIGNIFICANCE;
  // A mode's test has more parameters than a gain's, and each adds 1 to it by chance. An element wins a close call.
  const rival = modes.find(({ name }) => name === suspects[0].name);
  const margin = rival ? -2 * rival.sensors.length : DECISIVE_SCORE;
  const leads =
    frequencies.length > 1 &&
    isChance(inverseForm(covariance, values, frequencies), frequencies.length) &&
    isChance(total - score - UNEXPLAINED * total, values.length) &&
    score >= suspects[0].score + margin;
  return leads ? [...bySensor, ...suspects] : [...suspects, ...bySensor];
}

/** Which of a mode's frequency, shape and damping have moved, if the other modes have not; at least the likeliest. */
export function whatMoved({ values, covariance, places }: Deviation, mode: number): string[] {
  const information = inversePositive(covariance, "The modes' covariance");
  const [score, own] = [apply(information, values), places[mode]];
  const errors = inversePositive(information.selection(own, own), "The modes' covariance");
  const change = apply(
    errors,
    own.map((place) => score[place]),
  );
  const parts = Object.entries({ frequency: [0], shape: [...own.keys()].slice(2), damping: [1] })
    .filter(([, part]) => part.length > 0)
    .map(([name, part]) => ({
      name,
      ratio: inverseForm(errors, change, part) / chiSquareThreshold(SIGNIFICANCE, part.length),
    }));
  const limit = Math.min(1, Math.max(...parts.map(({ ratio }) => ratio)));
  return parts.flatMap(({ name, ratio }) => (ratio >= limit ? name : []));
}
