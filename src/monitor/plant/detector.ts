import type { WindowGains } from "../../detectors/window-detector.js";
import type { Plant } from "../../systems/plant.js";
import type { Curve, DetectorPart } from "../parts.js";
import type { PlantSettings } from "./options.js";

export async function designPlantDetector(_plant: Plant, _settings: PlantSettings): Promise<DetectorPart<WindowGains>> {
  throw new Error("PLACEHOLDER");
}

export async function plantCurves(_plant: Plant, _settings: PlantSettings): Promise<Curve[]> {
  throw new Error("PLACEHOLDER");
}
