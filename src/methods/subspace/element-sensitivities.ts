import { InputError } from "../../core/errors.js";
import { brief, listed } from "../../core/text.js";
import { mac } from "../../modal/mode.js";
import type { Structure } from "../../modal/structure.js";
import { lossSensitivity, modalModel, sensed, undampedMode } from "../../modal/structure-modes.js";
import type { WatchedMode } from "./gains.js";
import type { VibrationData } from "./recording.js";

/** A measured mode and one of the structure are the same if their frequencies are this close, and their shapes. */
const MATCH = { frequency: 0.25, mac: 0.7 };

/** The modes with their sensitivity to each element, where the structure has a mode like them. */
export function withSensitivities(
  modes: readonly WatchedMode[],
  structure: Structure,
  data: VibrationData,
  decimation: number,
): { modes: WatchedMode[]; warnings: string[] } {
  const sampleTime = decimation / data.sampleRate;
  const model = modalModel(structure, sampleTime, data.scale);
  const predicted = model.squares.map((_, i) => sensed(model, undampedMode(model, i)));
  const pairs = modes
    .flatMap((mode) =>
      predicted.map((pole, i) => ({
        mode,
        i,
        gap: Math.abs(Math.log(pole.omega / mode.omega)),
        like: mac(pole, mode),
      })),
    )
    .filter(({ gap, like }) => gap <= MATCH.frequency && like >= MATCH.mac)
    .sort((a, b) => a.gap - a.like - (b.gap - b.like));
  const matches = new Map<WatchedMode, number>();
  for (const { mode, i } of pairs) if (!matches.has(mode) && ![...matches.values()].includes(i)) matches.set(mode, i);
  const result = modes.map((mode): WatchedMode => {
    const i = matches.get(mode);
    const sensitivity = i === undefined ? undefined : lossSensitivity(model, i, mode.sensors);
    return sensitivity ? { ...mode, sensitivity: sensitivity.to2DArray() } : mode;
  });

  const unmatched = result.filter(({ sensitivity }) => !sensitivity).map(({ name }) => name);
  const cure = "Check its units, the order of its sensors, what they measure, and the sample rate.";
  if (unmatched.length === modes.length) {
    const hertz = (poles: readonly { omega: number }[]): string =>
      listed(poles.map(({ omega }) => brief(omega / (2 * Math.PI * sampleTime))));
    throw new InputError(
      `No mode of the structure (${hertz(predicted)} Hz) matches one of ${data.source} (${hertz(modes)} Hz) ` +
        `in frequency and shape. ${cure}`,
    );
  }
  const warning = `The structure has no single mode like ${listed(unmatched)}, so the rest judge the elements. ${cure}`;
  return { modes: result, warnings: unmatched.length > 0 ? [warning] : [] };
}
