export { type GlrDecision, type SlidingGlrOptions, slidingGlr } from "../detectors/sliding-glr.js";
export type { SimulatedFault } from "../systems/fault-signals.js";
export type { NoiseKind } from "../systems/noise.js";
export { type Plant, type PlantDescription, plantFrom } from "../systems/plant.js";
export { type Simulation, type SimulationOptions, simulate } from "../systems/simulate.js";
