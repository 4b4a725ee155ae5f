import { z } from "zod";
import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { type Control, checkpoint } from "../../core/progress.js";
import { probability, validated, wholeNumber } from "../../core/schema.js";
import { counted } from "../../core/text.js";
import { checkedMatrix, Matrix, type MatrixLike } from "../../linalg/matrix.js";
import { apply } from "../../linalg/products.js";
import { chiSquareThreshold } from "../../stats/distributions.js";
import { kalmanPredictor, kalmanStep, nextCovariance, predictorGain } from "../../systems/kalman.js";
import { looseCovariance, looseMatrix } from "../../systems/loose-matrix.js";
import { operatingPoint, type Plant, withFaults } from "../../systems/plant.js";
import { type LooseMatrix, type PlantDescription, plantFrom } from "../../systems/plant-file.js";
import { glrOnWindow, STATE_TREATMENTS, type StatePrior, type StateTreatment } from "./glr-window.js";
import { requireStackable } from "./residual.js";

export interface SlidingGlrOptions extends Control {
  /** Samples in each test. */
  window: number;
  /**
   * How the state at the window's start is found: from the window alone (`parity`, `minimum-variance`), by a Kalman
   * filter on the samples before it (`prior`), or from both (`smoothed`, the default).
   */
  treatment?: StateTreatment;
  /** Polynomial terms in a fault's profile. Default: any profile. */
  basis?: number;
  /** Default: 0.01. */
  falseAlarmRate?: number;
  /** The Kalman filter's state at the first sample. Default: zero. */
  initialState?: ArrayLike<number>;
  /** The covariance of its error, or the diagonal of that. Default: the first plant's stationary one. */
  initialCovariance?: LooseMatrix;
}

/** The test on one window. */
export interface GlrDecision {
  /** The window's last sample, counting from 1. */
  sample: number;
  statistic: number;
  degreesOfFreedom: number;
  /** Infinite if the window shows no fault at all. */
  threshold: number;
  /** The estimate of the state at the window's first sample. */
  state: number[];
}

const optionsSchema = z.strictObject({
  window: wholeNumber(1, LIMITS.window),
  treatment: z.enum(STATE_TREATMENTS).default("smoothed"),
  basis: wholeNumber(1, LIMITS.window).optional(),
  falseAlarmRate: probability().default(0.01),
  initialState: z.unknown().optional(),
  initialCovariance: z.unknown().optional(),
});

type Model = Plant | PlantDescription;

/** A plant with no faults of its own watches its actuators and sensors. */
function watchedPlant(model: Model, source?: string): Plant {
  const plant = plantFrom(model, source);
  return plant.faults.length > 0 ? plant : withFaults(plant, [...plant.inputs, ...plant.outputs]);
}

function plantsFor(model: Model | readonly Model[], samples: number): Plant[] {
  if (!Array.isArray(model)) return new Array<Plant>(samples).fill(watchedPlant(model as Model));
  if (model.length !== samples) {
    throw new InputError(
      `There are ${counted(model.length, "plant")} for ${counted(samples, "sample")}. Give one each.`,
    );
  }
  const plants = model.map((entry, k) => watchedPlant(entry, `The plant at sample ${k + 1}`));
  const sizesOf = ({ A, inputs, outputs, faults }: Plant): string =>
    [A.rows, inputs.length, outputs.length, faults.length].join(", ");
  const odd = plants.findIndex((plant) => sizesOf(plant) !== sizesOf(plants[0]));
  if (odd < 0) return plants;
  throw new InputError(
    `The numbers of states, inputs, outputs and faults are ${sizesOf(plants[odd])} at sample ${odd + 1}, ` +
      `but ${sizesOf(plants[0])} at the first. Keep them the same.`,
  );
}

function filtered(plant: Plant, { mean, covariance }: StatePrior, sample: readonly number[]): StatePrior {
  const step = kalmanStep(plant, covariance);
  return { mean: apply(predictorGain(plant, step), [...mean, ...sample]), covariance: nextCovariance(plant, step) };
}

/**
 * The GLR test of Törnqvist and Gustafsson (2006) on every window of a record, for one plant or for a list with one
 * plant per sample. `samples` are rows of inputs, then outputs. The Kalman filter's covariance is the transient one.
 * Each window is designed afresh; for a constant plant, `designMonitorFromPlant` is far quicker.
 */
export async function slidingGlr(
  model: Model | readonly Model[],
  samples: MatrixLike,
  options: SlidingGlrOptions,
): Promise<GlrDecision[]> {
  const { signal, onProgress, ...rest } = options ?? {};
  const { window, treatment, basis, falseAlarmRate, ...start } = validated(optionsSchema, rest, "slidingGlr");
  const count = checkedMatrix(samples, "samples").rows;
  if (count < window) throw new InputError(`A window of ${window} needs that many samples, but there are ${count}.`);
  const plants = plantsFor(model, count);
  const { A, inputs, outputs } = plants[0];
  requireStackable(window, outputs.length);
  const width = inputs.length + outputs.length;
  const rows = checkedMatrix(samples, "samples (a row of inputs, then outputs, each)", count, width)
    .sub(plants.map(operatingPoint))
    .to2DArray();
  const usesPrior = treatment === "prior" || treatment === "smoothed";
  const stationary = (): Matrix => (usesPrior ? kalmanPredictor(plants[0]).P : new Matrix(A.rows, A.rows));
  let prior: StatePrior = {
    mean: looseMatrix(start.initialState ?? 0, "initialState", 1, A.rows).to1DArray(),
    covariance: looseCovariance(start.initialCovariance ?? stationary(), "initialCovariance", A.rows),
  };
  const decisions: GlrDecision[] = [];
  for (let first = 0, end = window; end <= count; first++, end++) {
    await checkpoint({ signal, onProgress }, "Testing windows", first / (count - window + 1));
    const found = glrOnWindow(plants.slice(first, end), rows.slice(first, end), treatment, prior, basis);
    const threshold =
      found.degreesOfFreedom > 0 ? chiSquareThreshold(falseAlarmRate, found.degreesOfFreedom) : Infinity;
    decisions.push({ sample: end, threshold, ...found });
    if (usesPrior) prior = filtered(plants[first], prior, rows[first]);
  }
  return decisions;
}
