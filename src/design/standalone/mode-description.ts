import { ComputationError } from "../../core/errors.js";
import { frequencyOf, type VibrationData } from "../../methods/subspace/recording.js";
import type { FoundModes } from "../../modal/find-modes.js";
import { inUnits, sensorsByMotion } from "../../modal/mode.js";
import { covarianceOf, linearised, scatterOf } from "../../modal/mode-fit.js";
import type { Subspace } from "../../modal/subspace.js";

/** One way in which the structure vibrates. Each `…Sd` is a standard deviation. */
export interface Mode {
  /** mode1, mode2, … by rising frequency. */
  name: string;
  /** The undamped natural frequency. */
  frequency: number;
  frequencySd: number;
  /** The ratio to critical damping: 0.01 is 1%. */
  damping: number;
  dampingSd: number;
  /** The signed amplitude at each channel, in the channels' units, scaled so that the largest is 1. */
  shape: number[];
  shapeSd: number[];
  /** Degrees, from −90 to 90, by which each entry of `shape` leads. Near 0 for like sensors on most structures. */
  phase: number[];
  /** Whether it is stable in the diagram and stands out from noise. Only a given `order` lets in poles that do not. */
  significant: boolean;
}

/** A pole of the scaled, decimated samples in the user's terms. */
export function describeMode(
  index: number,
  subspace: Subspace,
  found: FoundModes,
  data: VibrationData,
): Omit<Mode, "name"> {
  const { pole, significant } = found.modes[index];
  const sensors = sensorsByMotion(inUnits(pole, data.scale));
  const fit = linearised(subspace, pole, sensors);
  const frequency = frequencyOf(pole.omega, found, data);
  if (!fit) throw new ComputationError(`The mode at ${frequency} ${data.unit} is not determined. Try a lower --order.`);
  const variances = covarianceOf(scatterOf(found.hankel.covariances, subspace, fit).influence).diag();
  const { real, imaginary } = fit.pole;
  const relative = (c: number): number => data.scale[c] / data.scale[sensors[0]];
  return {
    frequency,
    frequencySd: frequency * Math.sqrt(variances[0]),
    damping: pole.damping,
    dampingSd: Math.sqrt(variances[1] * (1 - pole.damping ** 2)),
    shape: real.map((x, c) => (x < 0 ? -1 : 1) * Math.hypot(x, imaginary[c]) * relative(c)),
    shapeSd: real.map((_, c) => (c === sensors[0] ? 0 : Math.sqrt(variances[2 * sensors.indexOf(c)]) * relative(c))),
    phase: real.map((x, c) => (Math.atan2(x < 0 ? -imaginary[c] : imaginary[c], Math.abs(x)) * 180) / Math.PI),
    significant,
  };
}
