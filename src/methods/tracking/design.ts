/** The tracking estimator for a VARX model or a plant. */

import { loadSolver } from "../../convex/index.js";
import { InputError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { counted, listed } from "../../core/text.js";
import type { VarxModel } from "../../identify/varx-model.js";
import { identity } from "../../linalg/matrix.js";
import { columnLengths } from "../../linalg/range.js";
import type { Plant } from "../../systems/plant.js";
import { faultNames, withFaults } from "../../systems/plant.js";
import type { ChannelFault } from "../channels.js";
import { selectNames } from "../channels.js";
import type { DesignedEstimator } from "../designed.js";
import { modulus, unbiasedness } from "../horizon/known-plant.js";
import { innovationFilter, windowResponse } from "../innovation-window.js";
import type { CommonSettings } from "../options.js";
import type { PlantSettings } from "../parity/options.js";
import { parityResidual } from "../parity/parity-residual.js";
import { relativeDegree } from "../relative-degree.js";
import { designTracking, type TrackingProblem } from "./bank.js";
import type { TrackingGains } from "./gains.js";

/** The automatic horizon, and the least that it is cut to when there are many faults. */
const [USUAL_HORIZON, SHORTEST_HORIZON] = [40, 10];
/** Fault values in a horizon: the number that designs in a second or so, and the limit. */
const [EASY_UNKNOWNS, MOST_UNKNOWNS] = [500, 2500];
/** Weights in the largest table of the bank. */
const MOST_WEIGHTS = 5e6;
/** A response below this share of a fault's largest is round-off. */
const ROUND_OFF = 1e-9;

/** A course that the outputs do not show should fade to this share within the horizon, if that takes no more than the longest. */
const FADED = 0.01;
const LONGEST_HORIZON = 100;

function horizonFor(
  settings: CommonSettings,
  faults: number,
  past: number,
  channels: number,
  wanted = USUAL_HORIZON,
): number {
  const horizon =
    settings.horizon ?? Math.max(SHORTEST_HORIZON, Math.min(wanted, Math.floor(EASY_UNKNOWNS / faults) - past));
  const unknowns = (horizon + past) * faults;
  if (unknowns <= MOST_UNKNOWNS && unknowns * horizon * channels <= MOST_WEIGHTS) return horizon;
  throw new InputError(
    `Tracking ${counted(faults, "fault")} on ${channels} channels over ${horizon + past} samples is past the limit of ` +
      `${MOST_UNKNOWNS} unknowns or ${MOST_WEIGHTS} weights. Estimate fewer faults, or lower --horizon.`,
  );
}

/** `faultSize` as one size per fault. */
export function priorSizes({ faultSize }: CommonSettings, faults: number): number[] | undefined {
  const sizes = typeof faultSize === "number" ? [faultSize] : faultSize;
  if (!sizes || sizes.length === faults) return sizes;
  if (sizes.length === 1) return Array(faults).fill(sizes[0]);
  throw new InputError(
    `--fault-size gives ${sizes.length} sizes for ${counted(faults, "fault")}. Give one for all, or one each.`,
  );
}

async function trackingPart(
  problem: TrackingProblem,
  settings: CommonSettings,
  warnings: string[],
): Promise<DesignedEstimator<TrackingGains>> {
  const { horizon, delay, faults } = problem;
  if (delay >= horizon) {
    throw new InputError(
      `--horizon is ${horizon}, but a fault takes ${counted(delay, "sample")} to show. Use at least ${delay + 1}.`,
    );
  }
  const gains = designTracking(problem, settings.solver === "scs" ? await loadSolver() : undefined);
  const names = listed(faults.map((fault) => fault.name));
  const text = `tracking ${names} over ${counted(horizon, "sample")}, with a delay of ${delay}`;
  return {
    gains,
    delay,
    summary: { facts: [{ label: "Estimator", text }], warnings, figures: { estimator: "tracking", horizon, delay } },
  };
}

/** On the last L innovations, each computed with its whole past, which the fault's last p + L values move. */
export function designTrackingFromData(
  model: VarxModel,
  faults: readonly ChannelFault[],
  settings: CommonSettings,
): Promise<DesignedEstimator<TrackingGains>> {
  const { past, inputs, outputs } = model;
  const horizon = horizonFor(settings, faults.length, past, outputs);
  const sizes = priorSizes(settings, faults.length);
  const filter = innovationFilter(model, true);
  const warnings: string[] = [];
  const degrees = faults.map(({ name, channel }) => {
    const found = relativeDegree(filter, inputs, channel);
    if (!found)
      throw new InputError(`With --past 0 the input "${name}" affects nothing. Raise --past, or add --feedthrough.`);
    if (found.significant) return found.degree;
    warnings.push(
      `The healthy data show no clear effect of "${name}" on any output, so its estimate means little. Log the plant while it moves.`,
    );
    return Math.min(1, found.degree);
  });
  const responses = faults.map(({ name, channel }, j) => ({
    name,
    size: sizes?.[j],
    response: windowResponse(filter, inputs, channel, horizon),
  }));
  return trackingPart({ filter, horizon, faults: responses, delay: Math.max(...degrees) }, settings, warnings);
}

/**
 * Samples in which the slowest hidden course changes by `FADED`, or 0 if there is none. Faults that follow a
 * transmission zero z as zᵏ look like another initial state. One that alternates is no course of a smooth fault, and
 * a constant one is refused or has a prior size.
 */
function hiddenSpan(plant: Plant, unknown: readonly string[]): number {
  const smooth = unbiasedness(withFaults(plant, [...new Set(unknown)])).zeros.filter(
    ({ re, im }) => re > 0 && Math.hypot(re - 1, im) > Math.sqrt(ROUND_OFF),
  );
  return Math.max(0, ...smooth.map((zero) => Math.ceil(Math.abs(Math.log(FADED) / Math.log(modulus(zero))))));
}

/** On the parity residual of the last L samples, which neither the state nor the disturbances reach. */
export function designTrackingFromPlant(
  plant: Plant,
  names: readonly string[],
  settings: PlantSettings,
): Promise<DesignedEstimator<TrackingGains>> {
  const channels = plant.inputs.length + plant.outputs.length;
  const sizes = priorSizes(settings, names.length);
  const disturbances = selectNames(faultNames(plant), settings.disturbances ?? [], "The plant");
  const span = hiddenSpan(plant, [...names, ...disturbances]);
  const wanted = Math.max(USUAL_HORIZON, Math.min(span, LONGEST_HORIZON));
  const horizon = horizonFor(settings, names.length, 0, channels, wanted);
  const parity = parityResidual(plant, names, disturbances, horizon);
  const faults = parity.faults.map(({ name, response, scale }, j) => {
    const age = columnLengths(response)
      .reverse()
      .findIndex((length) => length > ROUND_OFF * scale);
    if (age >= 0) return { name, response, size: sizes?.[j], age };
    throw new InputError(
      `A fault on "${name}" cannot be told from the plant's own motion within ${counted(horizon, "sample")}. Raise --horizon, or add a sensor.`,
    );
  });
  const filter = { past: 0, whitening: identity(channels).to2DArray() };
  const delay = Math.max(...faults.map((fault) => fault.age));
  const cure = span <= LIMITS.window ? `Raise --horizon towards ${span}, estimate` : "Estimate";
  const hidden =
    `Within ${counted(horizon, "sample")}, a slow change in ${listed(names)} can pass for the plant's own motion, so the error ` +
    `bars may be too narrow for a large fault that moves. ${cure} fewer faults, or add a sensor.`;
  return trackingPart(
    { filter, horizon, residual: parity.gain, faults, delay },
    settings,
    span > horizon ? [hidden] : [],
  );
}
