export type { Mode } from "../monitor/vibration/mode-description.js";
export {
  identifyModes,
  type ModalAnalysis,
  type ModesOptions,
  type StabilisationPole,
} from "../monitor/vibration/modes.js";
