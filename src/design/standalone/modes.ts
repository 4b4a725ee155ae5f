import { z } from "zod";
import { InputError } from "../../core/errors.js";
import type { Control } from "../../core/progress.js";
import { positiveNumber, validated } from "../../core/schema.js";
import { listed } from "../../core/text.js";
import { assignChannels } from "../../methods/channels.js";
import { commonOptions } from "../../methods/options.js";
import { modeSearchSchemas } from "../../methods/subspace/options.js";
import {
  frequencyOf,
  modeSearchOptions,
  modeSearchWarnings,
  type VibrationData,
  vibrationData,
} from "../../methods/subspace/recording.js";
import { type FoundModes, findModes } from "../../modal/find-modes.js";
import { mac } from "../../modal/mode.js";
import { withProgrammedPoles } from "../../modal/programmed-modes.js";
import { CRITERIA } from "../../modal/programs.js";
import { subspaceOf, type Weighting } from "../../modal/subspace.js";
import { type RecordLike, recordFrom } from "../../records/arrays.js";
import { describeMode, type Mode, shapeInUnits } from "./mode-description.js";

const modesSchema = z.strictObject({
  ...modeSearchSchemas,
  outputs: commonOptions.outputs,
  ignore: commonOptions.ignore,
  /** Samples per second, if the record does not say. */
  sampleRate: positiveNumber().optional(),
  /** Solve the fits as cone programs under this norm, instead of by the SVD and least squares. */
  criterion: z.enum(CRITERIA).optional(),
  /** Constrain the fitted model to be stable. It is then solved as a cone program. */
  stable: z.boolean().default(false),
  /** `scs` solves the fits as cone programs, under the Frobenius norm unless `criterion` says otherwise. */
  solver: commonOptions.solver,
});

/** Everything is optional: the decimation, lags, order and modes then come from the data. */
export type ModesOptions = z.input<typeof modesSchema> & Control;

/** A point of the stabilisation diagram. */
export interface StabilisationPole {
  order: number;
  frequency: number;
  damping: number;
  /** Whether the order before has a pole like it in frequency, damping and shape. */
  stable: boolean;
  /** The name of the mode that it stands for, if any. */
  mode?: string;
}

/** The modes of a record, with the evidence for them. It is plain JSON. */
export interface ModalAnalysis {
  /** By rising frequency. */
  modes: Mode[];
  /** The modal assurance criterion between each pair of modes. Near 1, the sensors cannot tell their shapes apart. */
  mac: number[][];
  /** The order of each shape's entries. */
  channels: string[];
  /** The unit of every frequency: cycles per sample if the sample rate is not known. */
  unit: "Hz" | "cycles per sample";
  order: number;
  lags: number;
  decimation: number;
  weighting: Weighting;
  stabilisation: StabilisationPole[];
  /** The mean power spectral density of the channels, each scaled to unit variance. */
  spectrum: { frequency: number[]; density: number[] };
  warnings: string[];
}

function analysisOf(found: FoundModes, data: VibrationData, warnings: string[]): ModalAnalysis {
  const { hankel, order, spectrum, conditioning } = found;
  const subspace = subspaceOf(hankel, order);
  const modes = found.modes.map((_, i) => describeMode(i, subspace, found, data));
  const names = new Map(found.modes.flatMap(({ members }, i) => members.map((pole) => [pole, modes[i].name] as const)));
  const doubtful = modes.filter(({ significant }) => !significant).map(({ name }) => name);
  const doubt = `These poles may only fit noise: ${listed(doubtful)}. Leave out --order to drop them.`;
  const density = Array.from(spectrum.density.subarray(0, 1 + spectrum.length / 2 / conditioning.decimation));
  return {
    modes,
    mac: found.modes.map((a) => found.modes.map((b) => mac(shapeInUnits(a.pole, data), shapeInUnits(b.pole, data)))),
    channels: data.names,
    unit: data.unit,
    order,
    lags: hankel.covariances.lags,
    decimation: conditioning.decimation,
    weighting: hankel.weighting,
    stabilisation: found.diagram.map((pole) => ({
      order: pole.order,
      frequency: frequencyOf(pole.omega, found, data),
      damping: pole.damping,
      stable: pole.stable,
      ...(names.has(pole) && { mode: names.get(pole) }),
    })),
    spectrum: {
      frequency: density.map((_, k) => (k * data.sampleRate) / spectrum.length),
      density: density.map((power) => power / data.sampleRate),
    },
    warnings: [...modeSearchWarnings(found, data), ...(doubtful.length > 0 ? [doubt] : []), ...warnings],
  };
}

/**
 * The natural frequencies, damping ratios and shapes of a structure, with standard deviations, from a record of its
 * response to forces that were not measured. One channel is enough. See docs/vibration.md.
 */
export async function identifyModes(record: RecordLike, options: ModesOptions = {}): Promise<ModalAnalysis> {
  const { signal, onProgress, ...given } = options;
  const settings = validated(modesSchema, given, "Options");
  const { sampleRate, stable, criterion = stable || settings.solver === "scs" ? "frobenius" : undefined } = settings;
  if (stable && settings.weighting === "iv") {
    throw new InputError(
      "--stable constrains the shift-invariance fit, which the iv weighting has not. Use cva or br.",
    );
  }
  const data = vibrationData(assignChannels([recordFrom(record, { sampleRate })], settings).records);
  const found = await findModes(data, modeSearchOptions(settings, data), { signal, onProgress });
  if (found.modes.length === 0) {
    const cure = "Record for longer, narrow the search with --band, or raise --max-damping.";
    return analysisOf(found, data, [`No mode stands out from the noise in ${data.source}. ${cure}`]);
  }
  if (!criterion) return analysisOf(found, data, []);

  const programmed = await withProgrammedPoles(found, { criterion, stable });
  return analysisOf(programmed.found, data, programmed.warnings);
}
