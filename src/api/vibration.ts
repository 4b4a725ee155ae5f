export type { Mode } from "../monitor/vibration/mode-description.js";
export {
  identifyModes,
  type ModalAnalysis,
  type ModesOptions,
  type StabilisationPole,
} from "../monitor/vibration/modes.js";
export type { StructureDescription } from "../vibration/structure.js";
export type { ModeSuspect } from "../vibration/subspace-detector.js";
