import { assignChannels, recordsFrom } from "../../methods/channels.js";
import type { HealthyRecords } from "../index.js";
import { type DesignOptions, settingsFrom } from "../settings.js";
import { textbookModel } from "../textbook.js";

/** y(k) = Ξ·[z(k−p); …; z(k−1)] + e(k), with z = [inputs; outputs]. With feedthrough, u(k) follows z(k−1). */
export interface IdentifiedVarx {
  inputs: string[];
  outputs: string[];
  /** The order p. */
  past: number;
  /** Ξ: a row per output, oldest lag first. */
  markovParameters: number[][];
  /** Σe */
  innovationCovariance: number[][];
  /** (Z·Zᵀ)⁻¹. The covariance of Ξ's entries (i, a) and (j, b) is Σe[i][j] times entry (a, b) of this. */
  regressorPrecision: number[][];
  /** Equations that were fitted. */
  samples: number;
}

/** The least-squares Markov parameters of open- or closed-loop records, with their covariance. Nothing is centred or scaled. */
export async function identifyVarx(
  healthy: HealthyRecords,
  options: Pick<DesignOptions, "inputs" | "outputs" | "ignore" | "past" | "feedthrough" | "signal" | "onProgress"> = {},
): Promise<IdentifiedVarx> {
  const settings = settingsFrom(options);
  const data = assignChannels(recordsFrom(healthy), settings);
  const model = await textbookModel(data, settings);
  return {
    inputs: data.inputs,
    outputs: data.outputs,
    past: model.past,
    markovParameters: model.markovParameters.to2DArray(),
    innovationCovariance: model.innovationCovariance.to2DArray(),
    regressorPrecision: model.precision.to2DArray(),
    samples: model.samples,
  };
}
