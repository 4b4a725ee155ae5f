/** The route from a plant that is taken as exact. */
import type { Scaling } from "../identify/moments.js";
import { selectNames } from "../methods/channels.js";
import { faultNames, operatingPoint, type Plant, plantFacts, plantWarnings } from "../systems/plant.js";
import type { Design } from "./assemble.js";
import type { Methods } from "./choose-methods.js";
import type { Settings } from "./settings.js";

/** A plant's gains act on deviations from its operating point, in the user's units. */
export function plantScaling(plant: Plant): Scaling {
  const offset = operatingPoint(plant);
  return { offset, scale: offset.map(() => 1) };
}

export async function designFromPlant(plant: Plant, methods: Methods, settings: Settings): Promise<Design> {
  const { inputs, outputs, sampleTime } = plant;
  const detector = await methods.detector?.fromPlant?.(plant, settings);
  const faults = selectNames(faultNames(plant), settings.estimate ?? [], "The plant");
  const estimator = faults.length > 0 ? await methods.estimator?.fromPlant(plant, faults, settings) : undefined;
  return {
    inputs,
    outputs,
    sampleTime,
    scaling: operatingPoint(plant).some(Boolean) ? plantScaling(plant) : undefined,
    summary: { facts: plantFacts(plant), warnings: plantWarnings(plant), figures: {} },
    detector,
    estimator: estimator && { ...estimator, faults },
  };
}
