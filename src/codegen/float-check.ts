/**
 * How large the signals may be before single precision changes a monitor's results. It needs no compiler.
 *
 * The monitor runs twice on a probe: exactly, and with every sample and every number of its state put off by half a
 * float's last digit and rounded, at every step. That offset keeps its sign, as the error of a rounded gain does, so
 * it builds up in a slow filter. The probe follows no model, so it stirs every direction of the residual.
 */
import { InputError } from "../core/errors.js";
import { brief, listed } from "../core/text.js";
import type { Monitor } from "../monitor/monitor.js";
import { Random } from "../stats/random.js";

const HALF_DIGIT = 2 ** -24;
/** Errors that are allowed: in the root of the statistic over its threshold, and in an estimate over its error bar. */
const DETECTOR_ERROR = 0.005;
const ESTIMATE_ERROR = 0.05;
/** Without healthy data, signals must be free to move by this many times the smallest step that the monitor notices. */
const LEAST_ROOM = 100;
/** Sizes are tried in steps of this factor, up to this multiple. */
const GROWTH = 4;
const MOST_ROOM = 1e7;
/** A short probe has this many samples after the first result. The long one has so many, times the state's size. */
const SHORT_PROBE = 200;
const LONG_PROBE = 4e6;
const LONGEST_PROBE = 2e5;
/** A reading is taken as a float if its operating point is no more than this share of its limit. */
const SMALL_OFFSET = 0.25;

export interface FloatLimits {
  /** Per channel, in scaled units: how far it may be from its operating point. */
  limits: number[];
  /** Whether readings have to stay doubles until the operating point is taken off. */
  doubleReadings: boolean;
}

interface Results {
  /** Per sample: the root of the statistic over its threshold, then each estimate. NaN where there is none. */
  values: Float64Array;
  /** For each of those, the smallest error bar; 1 for the first. */
  sds: number[];
}

function roundOff(values: Float64Array): void {
  for (let i = 0; i < values.length; i++) {
    const offset = Math.imul(i + 1, 0x9e3779b1) < 0 ? HALF_DIGIT : -HALF_DIGIT;
    // Whole numbers are counters.
    if (!Number.isInteger(values[i])) values[i] = Math.fround(values[i] * (1 + offset));
  }
}

/** Each channel holds a level with some noise, and in the second half changes its sign now and then. */
function probe(monitor: Monitor, amplitudes: readonly number[], samples: number, isFloat: boolean): Results {
  const { detector, estimator, file, threshold } = monitor.spareStepper();
  const gains = file.detector?.gains;
  const power = gains && "evaluation" in gains && gains.evaluation !== "squares" ? 1 : 1 / 2;
  const [estimate, sd] = [0, 1].map(() => new Float64Array(file.estimator?.faults.length ?? 0));
  const results = {
    values: new Float64Array(samples * (1 + sd.length)).fill(NaN),
    sds: [1, ...sd.map(() => Infinity)],
  };
  const [random, sample, signs] = [new Random(1), new Float64Array(amplitudes.length), amplitudes.map(() => 1)];
  const rounded = isFloat ? [...(detector?.state ?? []), ...(estimator?.state ?? [])] : [];
  detector?.setRounding?.(sample);
  for (let k = 0, at = 0; k < samples; k++, at += 1 + sd.length) {
    for (let c = 0; c < sample.length; c++) {
      if (2 * k > samples && random.uniform() < 0.05) signs[c] *= -1;
      sample[c] = amplitudes[c] * signs[c] * (1 - 0.1 * random.uniform());
    }
    if (isFloat) roundOff(sample);
    detector?.push(sample);
    estimator?.push(sample);
    for (const array of rounded) roundOff(array);
    if (detector) results.values[at] = (detector.statistic() / threshold) ** power;
    if (!estimator?.read(estimate, sd)) continue;
    results.values.set(estimate, at + 1);
    for (let j = 0; j < sd.length; j++) results.sds[j + 1] = Math.min(results.sds[j + 1], sd[j]);
  }
  return results;
}

/** A short probe's length, and the error bars of a plant at rest. */
function atRest(monitor: Monitor): { samples: number; sds: number[] } {
  const zeros = monitor.channels.map(() => 0);
  const hasDetector = monitor.toJSON().detector !== undefined;
  for (let samples = SHORT_PROBE; ; samples *= 2) {
    const { values, sds } = probe(monitor, zeros, samples, false);
    const last = values.subarray(values.length - sds.length + Number(!hasDetector));
    if (!last.some(Number.isNaN) || samples > LONGEST_PROBE) return { samples: samples + SHORT_PROBE, sds };
  }
}

/** Refuses a monitor that single precision would spoil. */
export function checkFloat(monitor: Monitor): FloatLimits {
  const { range, scaling, sensors } = monitor.toJSON();
  const { samples, sds } = atRest(monitor);
  const largest = (values: Float64Array, scales: readonly number[]): number =>
    values.reduce((most, value, i) => Math.max(most, Math.abs(value) / scales[i % scales.length] || 0), 0);
  const noticed = (channel: number): number => {
    const alone = monitor.channels.map((_, c) => Number(c === channel));
    return 1 / largest(probe(monitor, alone, samples, false).values, sds);
  };
  const units = monitor.channels.map((_, c) => (range ? Math.max(-range.least[c], range.most[c]) || 1 : noticed(c)));
  const allowed = sds.map((sd, j) => (j === 0 ? DETECTOR_ERROR : ESTIMATE_ERROR * sd));
  const holds = (room: number, length: number): boolean => {
    const amplitudes = units.map((unit) => (unit < Infinity ? room * unit : 0));
    const [exact, rounded] = [false, true].map((isFloat) => probe(monitor, amplitudes, length, isFloat).values);
    const errors = rounded.map((value, i) =>
      Number.isNaN(value) && !Number.isNaN(exact[i]) ? Infinity : value - exact[i],
    );
    return largest(errors, allowed) <= 1;
  };

  const least = range ? 1 : LEAST_ROOM;
  const stateSize = monitor.spareStepper().state.reduce((sum, { length }) => sum + length, 0);
  const long = Math.max(samples, Math.floor(Math.min(LONGEST_PROBE, LONG_PROBE / stateSize)));
  let room = least;
  while (room < MOST_ROOM && holds(GROWTH * room, samples)) room *= GROWTH;
  while (room >= least && !holds(room, long)) room /= GROWTH;
  if (room < least) {
    const each = monitor.channels.map(
      (name, c) => `${name} by ${brief(least * units[c] * (scaling?.scale[c] ?? 1), 2)}`,
    );
    throw new InputError(
      `In single precision this monitor's results would be off as soon as its signals move ${range ? "as they did when healthy" : "a little"} ` +
        `(${listed(each, 4)}): it has a very slow mode, or very little noise beside its signals. Export it without --float.`,
    );
  }
  const limits = units.map((unit) => room * unit);
  const isLarge = (offset: number, c: number): boolean =>
    Math.abs(offset) > SMALL_OFFSET * limits[c] * (scaling?.scale[c] ?? 1);
  // The watch on frozen and rounded sensors looks at a reading's last digits.
  return { limits, doubleReadings: sensors !== undefined || (scaling?.offset.some(isLarge) ?? false) };
}
