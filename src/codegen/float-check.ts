/**
 * How large the signals may be before single precision changes a monitor's results. It needs no compiler.
 *
 * The monitor runs twice on a probe: exactly, and with the detector's gains rounded to floats, and every sample and
 * every new number of the state put off by half a float's last digit and rounded. That offset keeps its sign, so it
 * builds up in a slow filter. The probe follows no model, so it stirs every direction of the residual.
 */
import { InputError } from "../core/errors.js";
import type { Detector, Estimator } from "../core/stage.js";
import { brief, listed } from "../core/text.js";
import { hasLeverage } from "../methods/c/innovations.js";
import { stageShape } from "../methods/channels.js";
import { detectorKinds } from "../methods/registry.js";
import type { MonitorFile } from "../monitor/file.js";
import type { Monitor } from "../monitor/monitor.js";
import { Random } from "../stats/random.js";

const HALF_DIGIT = 2 ** -24;
/** The error that is allowed in the root of the statistic over its threshold: 1% of a χ² statistic there. */
const DETECTOR_ERROR = 0.005;
/** The same in an estimate, over its error bar. */
const ESTIMATE_ERROR = 0.05;
/** Without healthy data, signals must be free to move by this many times the smallest step that the monitor notices. */
const LEAST_ROOM = 100;
/** About the room that the others have, which such a channel is given if no step of it is noticed. */
const DECOUPLED_ROOM = 1e4;
/** Sizes are tried in steps of this factor, up to this multiple. */
const GROWTH = 4;
const MOST_ROOM = 1e7;
/** With healthy data, up to this multiple of their range: further out, the allowance for model error hides all. */
const MOST_RANGES = 16;
/** A short probe has this many samples after the first result. The long one has so many, times the state's size. */
const SHORT_PROBE = 200;
const LONG_PROBE = 4e6;
const LONGEST_PROBE = 2e5;
/** The probe's noise as a share of its level, and the chance at each sample that a level changes its sign. */
const NOISE_SHARE = 0.1;
const SIGN_CHANGES = 0.05;
/** A reading is taken as a float if its operating point is no more than this share of its limit. */
const SMALL_OFFSET = 0.25;

export interface FloatLimits {
  /** Per channel, in scaled units: how far it may be from its operating point. */
  limits: number[];
  /** Whether readings have to stay doubles until the operating point is taken off. */
  doubleReadings: boolean;
}

/** Per sample: the root of the statistic over its threshold, then each estimate. NaN where there is none. */
interface Results {
  values: Float64Array;
  /** The error that each may have. */
  allowed: Float64Array;
}

/** A monitor's stages at a fresh start. */
type Stages = (isFloat: boolean) => { detector?: Detector; estimator?: Estimator };

function stagesOf(monitor: Monitor): Stages {
  const file = monitor.toJSON();
  const text = JSON.stringify(file.detector?.gains ?? null, (_, value) =>
    typeof value === "number" ? Math.fround(value) : value,
  );
  const gains = JSON.parse(text);
  // Only the detectors that cannot be exported load anything.
  const rounded: Detector | undefined = gains && detectorKinds.of(gains).create(gains, stageShape(file));
  const fresh = rounded?.state.map((array) => array.slice()) ?? [];
  return (isFloat) => {
    const { detector, estimator } = monitor.spareStepper();
    for (const [i, array] of fresh.entries()) rounded?.state[i].set(array);
    return { detector: isFloat ? rounded : detector, estimator };
  };
}

function roundOff(values: Float64Array): void {
  for (let i = 0; i < values.length; i++) {
    const offset = Math.imul(i + 1, 0x9e3779b1) < 0 ? HALF_DIGIT : -HALF_DIGIT;
    // What is a float already was only moved, or is a counter.
    if (Math.fround(values[i]) !== values[i]) values[i] = Math.fround(values[i] * (1 + offset));
  }
}

/** Each channel holds a level with some noise, and in the second half changes its sign now and then. */
function probe(
  file: MonitorFile,
  stages: Stages,
  amplitudes: readonly number[],
  samples: number,
  isFloat: boolean,
): Results {
  const { detector, estimator } = stages(isFloat);
  const { gains, threshold = 1 } = file.detector ?? {};
  const power = gains && "evaluation" in gains && gains.evaluation !== "squares" ? 1 : 1 / 2;
  // Where the healthy data excuse large signals, the errors come of a covariance, and so go with the statistic.
  const isRelative = file.range !== undefined && gains !== undefined && "filter" in gains && hasLeverage(gains.filter);
  const [estimate, sd] = [0, 1].map(() => new Float64Array(file.estimator?.faults.length ?? 0));
  const [values, allowed] = [NaN, DETECTOR_ERROR].map((value) =>
    new Float64Array(samples * (1 + sd.length)).fill(value),
  );
  const [random, sample, signs] = [new Random(1), new Float64Array(amplitudes.length), amplitudes.map(() => 1)];
  const rounded = isFloat ? [...(detector?.state ?? []), ...(estimator?.state ?? [])] : [];
  detector?.setRounding?.(sample);
  for (let k = 0, at = 0; k < samples; k++, at += 1 + sd.length) {
    for (let c = 0; c < sample.length; c++) {
      if (2 * k > samples && random.uniform() < SIGN_CHANGES) signs[c] *= -1;
      sample[c] = amplitudes[c] * signs[c] * (1 - NOISE_SHARE * random.uniform());
    }
    if (isFloat) roundOff(sample);
    detector?.push(sample);
    estimator?.push(sample);
    for (const array of rounded) roundOff(array);
    if (detector) values[at] = (detector.statistic() / threshold) ** power;
    if (isRelative) allowed[at] *= Math.max(1, values[at]);
    if (!estimator?.read(estimate, sd)) continue;
    values.set(estimate, at + 1);
    for (let j = 0; j < sd.length; j++) allowed[at + 1 + j] = ESTIMATE_ERROR * sd[j];
  }
  return { values, allowed };
}

/** Refuses a monitor that single precision would spoil. It must be one that can be exported. */
export function checkFloat(monitor: Monitor): FloatLimits {
  const [file, stages] = [monitor.toJSON(), stagesOf(monitor)];
  const { range, scaling, sensors } = file;
  const { channels } = monitor;
  /** The largest result over what counts as noticed, and the largest error over what is allowed. */
  const measure = (amplitudes: readonly number[], samples: number): { effect: number; error: number } => {
    const [exact, rounded] = [false, true].map((isFloat) => probe(file, stages, amplitudes, samples, isFloat));
    let [effect, error] = [0, 0];
    for (const [i, value] of exact.values.entries()) {
      if (Number.isNaN(value)) continue;
      const off = Math.abs(rounded.values[i] - value) / exact.allowed[i];
      effect = Math.max(effect, (Math.abs(value) * DETECTOR_ERROR) / exact.allowed[i]);
      error = Math.max(error, Number.isNaN(off) ? Infinity : off);
    }
    return { effect, error };
  };

  const zeros = channels.map(() => 0);
  const lastRow = -monitor.faults.length - Number(file.detector !== undefined);
  const isFull = (samples: number): boolean =>
    !probe(file, stages, zeros, samples, false).values.slice(lastRow).includes(NaN);
  let filling = SHORT_PROBE;
  while (filling < LONGEST_PROBE && !isFull(filling)) filling *= 2;
  const short = filling + SHORT_PROBE;
  const stateSize = monitor.spareStepper().state.reduce((sum, { length }) => sum + length, 0);
  const long = Math.max(short, Math.floor(Math.min(LONGEST_PROBE, LONG_PROBE / stateSize)));

  const units = channels.map((_, c) => {
    if (range) return Math.max(-range.least[c], range.most[c]) || 1;
    const { effect, error } = measure(zeros.with(c, 1), short);
    // A channel that is decoupled shows only by its rounding errors.
    return 1 / (effect > DETECTOR_ERROR * error ? effect : DECOUPLED_ROOM * error);
  });
  const holds = (room: number, samples: number): boolean =>
    measure(
      units.map((unit) => (unit < Infinity ? room * unit : 0)),
      samples,
    ).error <= 1;
  const least = range ? 1 : LEAST_ROOM;
  let room = least;
  while (room < (range ? MOST_RANGES : MOST_ROOM) && holds(GROWTH * room, short)) room *= GROWTH;
  while (room >= least && !holds(room, long)) room /= GROWTH;

  const inUserUnits = (times: number): number[] => units.map((unit, c) => times * unit * (scaling?.scale[c] ?? 1));
  if (room < least) {
    const each = inUserUnits(least).map((size, c) => `${channels[c]} by ${brief(size, 2)}`);
    throw new InputError(
      `In single precision this monitor's results would be off as soon as its signals move ${range ? "as they did when healthy" : "a little"} ` +
        `(${listed(each, 4)}): it has a very slow mode, or very little noise beside its signals. Export it without --float.`,
    );
  }
  const isFarOut = inUserUnits(SMALL_OFFSET * room).some((size, c) => Math.abs(scaling?.offset[c] ?? 0) > size);
  // The watch on frozen and rounded sensors looks at a reading's last digits.
  return { limits: units.map((unit) => room * unit), doubleReadings: sensors !== undefined || isFarOut };
}
