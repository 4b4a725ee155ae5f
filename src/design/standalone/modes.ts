import { z } from "zod";
import { InputError } from "../../core/errors.js";
import type { Control } from "../../core/progress.js";
import { positiveNumber, validated } from "../../core/schema.js";
import { brief, listed, percent } from "../../core/text.js";
import { assignChannels, recordsFrom } from "../../methods/channels.js";
import { commonOptions } from "../../methods/options.js";
import { modeSearchSchemas } from "../../methods/subspace/options.js";
import {
  frequencyOf,
  modeSearchOptions,
  modeSearchWarnings,
  type VibrationData,
  vibrationData,
} from "../../methods/subspace/recording.js";
import { type AllModes, findAllModes } from "../../modal/all-modes.js";
import { inUnits, mac } from "../../modal/mode.js";
import { withProgrammedPoles } from "../../modal/programmed-modes.js";
import { CRITERIA } from "../../modal/programs.js";
import { type SingularSpectra, singularSpectra } from "../../modal/singular-spectra.js";
import { subspaceOf, type Weighting } from "../../modal/subspace.js";
import type { RecordLike } from "../../records/arrays.js";
import { describeMode, type Mode } from "./mode-description.js";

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
  /** The model of the fastest modes. */
  order: number;
  lags: number;
  decimation: number;
  /** Modes that are far apart are found in bands, each with its own model. From the slowest to the fastest. */
  bands: { from: number; to: number; order: number; lags: number; decimation: number }[];
  weighting: Weighting;
  stabilisation: StabilisationPole[];
  /** The mean power spectral density of the channels, each scaled to unit variance. */
  spectrum: { frequency: number[]; density: number[] };
  /** The largest singular values of those channels' cross-spectral matrix. */
  singularSpectra: SingularSpectra;
  warnings: string[];
}

/** "order 10, 24 lags, decimation 3, cva weighting" */
export function modelText({ bands, unit, weighting }: ModalAnalysis): string {
  const models = bands.map(({ to, order, lags, decimation }, b) => {
    return `order ${order}, ${lags} lags, decimation ${decimation}${b < bands.length - 1 ? ` up to ${brief(to, 3)} ${unit}` : ""}`;
  });
  return `${models.join("; ")}, ${weighting} weighting`;
}

function analysisOf(all: AllModes, data: VibrationData, warnings: string[]): ModalAnalysis {
  const { sampleRate } = data;
  const filled = all.bands.filter((band) => band.modes.length > 0);
  const shown = filled.length > 0 ? filled : all.bands;
  const found = shown.flatMap((band) => band.modes);
  const modes = shown
    .flatMap((band) => {
      const subspace = subspaceOf(band.hankel, band.order);
      return band.modes.map((_, i) => describeMode(i, subspace, band, data));
    })
    .map((mode, i) => ({ name: `mode${i + 1}`, ...mode }));
  const bands = shown.map(({ range, order, hankel, conditioning: { decimation } }) => {
    return { from: range[0] * sampleRate, to: range[1] * sampleRate, order, lags: hankel.covariances.lags, decimation };
  });
  const { order, lags, decimation } = bands[bands.length - 1];
  const names = new Map(found.flatMap(({ members }, i) => members.map((pole) => [pole, modes[i].name] as const)));
  const doubtful = modes.filter(({ significant }) => !significant).map(({ name }) => name);
  const doubt = `These poles may only fit noise: ${listed(doubtful)}. Leave out --order to drop them.`;
  const density = Array.from(all.spectrum.density.subarray(0, 1 + all.spectrum.length / 2 / decimation));
  const stabilisation = shown.flatMap((band, b) =>
    band.diagram
      .map((pole) => ({
        order: pole.order,
        frequency: frequencyOf(pole.omega, band, data),
        damping: pole.damping,
        stable: pole.stable,
        ...(names.has(pole) && { mode: names.get(pole) }),
      }))
      .filter(({ frequency }) => frequency >= bands[b].from),
  );
  return {
    modes,
    mac: found.map((a) => found.map((b) => mac(inUnits(a.pole, data.scale), inUnits(b.pole, data.scale)))),
    channels: data.names,
    unit: data.unit,
    order,
    lags,
    decimation,
    bands,
    weighting: shown[0].hankel.weighting,
    stabilisation,
    spectrum: {
      frequency: density.map((_, k) => (k * sampleRate) / all.spectrum.length),
      density: density.map((power) => power / sampleRate),
    },
    singularSpectra: singularSpectra(data, sampleRate / 2 / decimation),
    warnings: [...warnings, ...(doubtful.length > 0 ? [doubt] : [])],
  };
}

/**
 * The natural frequencies, damping ratios and shapes of a structure, with standard deviations, from records of its
 * response to forces that were not measured. One channel is enough. See docs/vibration.md.
 */
export async function identifyModes(
  records: RecordLike | readonly RecordLike[],
  options: ModesOptions = {},
): Promise<ModalAnalysis> {
  const { signal, onProgress, ...given } = options;
  const settings = validated(modesSchema, given, "Options");
  const { sampleRate, stable, criterion = stable || settings.solver === "scs" ? "frobenius" : undefined } = settings;
  if (stable && settings.weighting === "iv") {
    throw new InputError(
      "--stable constrains the shift-invariance fit, which the iv weighting has not. Use cva or br.",
    );
  }
  const data = vibrationData(assignChannels(recordsFrom(records, { sampleRate }), settings).records);
  const rules = modeSearchOptions(settings, data);
  const bySvd = await findAllModes(data, rules, { signal, onProgress });
  const { found, warnings } = criterion
    ? await withProgrammedPoles(bySvd, { criterion, stable })
    : { found: bySvd, warnings: [] };
  const doubts = [
    bySvd.bands.every(({ modes }) => modes.length === 0) &&
      `No mode stands out from the noise in ${data.source}. ` +
        "Record for longer, narrow the search with --band, or raise --max-damping.",
    found.wander !== undefined &&
      `The frequencies wander by about ${percent(found.wander.sd, 2)}, as with temperature. ` +
        "These are the modes of the stretches in which they are near the middle.",
  ].filter((doubt) => doubt !== false);
  return analysisOf(found, data, [...modeSearchWarnings(found, rules, data), ...doubts, ...warnings]);
}
