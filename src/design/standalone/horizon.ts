import { InputError } from "../../core/errors.js";
import { whitener } from "../../linalg/cholesky.js";
import { identity, Matrix } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { assignChannels, recordsFrom } from "../../methods/channels.js";
import { designHorizonFromData } from "../../methods/horizon/design.js";
import { sampleWeights } from "../../methods/horizon/gains.js";
import { ExactPredictor, type Unbiasedness, unbiasedness } from "../../methods/horizon/known-plant.js";
import type { DesignSummary } from "../../methods/summary.js";
import { joinSummaries } from "../../methods/summary.js";
import { type Plant, type PlantDescription, plantFrom, withFaults } from "../../systems/plant.js";
import { chosenEstimator } from "../choose-methods.js";
import { withoutIdleOptions } from "../idle-options.js";
import type { HealthyRecords } from "../index.js";
import { type DesignOptions, settingsFrom } from "../settings.js";
import { textbookModel } from "../textbook.js";

type Channels = "inputs" | "outputs" | "ignore" | "estimate";
type Tuning = "past" | "feedthrough" | "horizon" | "hankelColumns" | "gammaF2" | "gammaZ2" | "solver";

/** As for `designMonitor`. `estimate` is required. */
export interface HorizonOptions extends Pick<DesignOptions, Channels | Tuning | "signal" | "onProgress"> {
  /** Algorithm 1 or Algorithm 2. Default: `offline`. Algorithm 3 has no fixed gain: `designMonitor` runs it. */
  estimator?: "nominal" | "offline";
}

/** A fault estimator with a fixed gain. Matrices are lists of rows, one per fault. */
export interface HorizonEstimator {
  /** The order of a sample z: inputs, then outputs. */
  channels: string[];
  faults: string[];
  /** L */
  horizon: number;
  delay: number;
  /** f̂(k − delay) = weights·[z(k−L+1); …; z(k)] */
  weights: number[][];
  /** The paper's G, on the residual of its eq. (16). */
  gain: number[][];
  summary: DesignSummary;
}

/**
 * The receding-horizon fault estimator of Wan et al. as plain matrices, from healthy data. It follows the published
 * equations, as `textbook` does, so the data are neither centred nor scaled. See docs/methods/horizon.md.
 */
export async function designHorizonEstimator(
  healthy: HealthyRecords,
  options: HorizonOptions,
): Promise<HorizonEstimator> {
  const asked = settingsFrom({ ...options, textbook: true });
  const { estimator = "offline" } = asked;
  if (estimator !== "nominal" && estimator !== "offline") {
    throw new InputError(
      `The ${estimator} estimator has no fixed gain. Choose nominal or offline, or use designMonitor.`,
    );
  }
  const method = chosenEstimator({ ...asked, estimator });
  const { settings, warnings } = withoutIdleOptions(asked, { source: "records", estimator: method });
  const data = assignChannels(recordsFrom(healthy), settings);
  const model = await textbookModel(data, settings);
  const { gains, delay, summary } = await designHorizonFromData(model, data.faults, { ...settings, estimator });
  const whitening = identity(gains.horizon).kroneckerProduct(whitener(model.innovationCovariance));
  return {
    channels: data.names,
    faults: data.faults.map(({ name }) => name),
    horizon: gains.horizon,
    delay,
    weights: sampleWeights(gains).to2DArray(),
    gain: multiply(new Matrix(gains.gain), whitening).to2DArray(),
    summary: joinSummaries({ warnings }, summary),
  };
}

/** Theorem 5 of Wan et al. for a plant, with the samples by which an estimate must lag. */
export interface Estimability extends Unbiasedness {
  delay: number;
}

/**
 * Whether freely varying faults of a plant can be estimated without bias, and the zeros that decide it. A name is one
 * of the plant's faults, an input for its actuator or an output for its sensor; the default is the plant's own faults.
 */
export function estimability(model: Plant | PlantDescription, faults?: readonly string[]): Estimability {
  const plant = plantFrom(model);
  const names = faults ?? plant.faults;
  if (!Array.isArray(names) || names.length === 0) {
    throw new InputError('estimability needs the faults as a list of names, such as ["u1", "y2"].');
  }
  const faulty = withFaults(plant, names);
  return { delay: new ExactPredictor(faulty).delay, ...unbiasedness(faulty) };
}
