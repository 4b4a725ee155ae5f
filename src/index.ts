/** `faultcone`: design a monitor, and run it. All that is exported here keeps working; see docs/library.md. */
export { type CExportOptions, exportC } from "./codegen/export.js";
export { ComputationError, InputError } from "./core/errors.js";
export type { Control, Progress } from "./core/progress.js";
export type { Suspect } from "./core/stage.js";
export { type GlrDecision, type SlidingGlrOptions, slidingGlr } from "./detectors/sliding-glr.js";
export type { FittedFault } from "./detectors/sparse-fit.js";
export type { MatrixLike } from "./linalg/matrix.js";
export { addHealthyData, designMonitor, designMonitorFromPlant, type HealthyRecords } from "./monitor/design.js";
export type { Episode } from "./monitor/episodes.js";
export { type FaultFilter, monitorFromFilter } from "./monitor/from-filter.js";
export {
  designHorizonEstimator,
  type Estimability,
  estimability,
  type HorizonEstimator,
  type HorizonOptions,
} from "./monitor/horizon/standalone.js";
export { type IdentifiedVarx, identifyVarx } from "./monitor/identify.js";
export { loadMonitor, type Monitor, type Sample, type StepResult } from "./monitor/monitor.js";
export type { Curve } from "./monitor/parts.js";
export type { RunResult } from "./monitor/run.js";
export type { DesignOptions } from "./monitor/settings.js";
export type { MonitorState } from "./monitor/state.js";
export type { DesignSummary } from "./monitor/summary.js";
export { tradeOffs, tradeOffsFromPlant } from "./monitor/tune.js";
export type { Mode } from "./monitor/vibration/mode-description.js";
export {
  identifyModes,
  type ModalAnalysis,
  type ModesOptions,
  type StabilisationPole,
} from "./monitor/vibration/modes.js";
export { type ArrayOptions, type RecordLike, recordFrom } from "./records/arrays.js";
export type { ReadOptions } from "./records/options.js";
export { parseRecord } from "./records/parse.js";
export type { SignalRecord } from "./records/record.js";
export { designReport, modesReport, runReport, tradeOffsReport } from "./report/index.js";
export type { SimulatedFault } from "./systems/fault-signals.js";
export type { NoiseKind } from "./systems/noise.js";
export { type Plant, type PlantDescription, plantFrom } from "./systems/plant.js";
export { type Simulation, type SimulationOptions, simulate } from "./systems/simulate.js";
export type { StructureDescription } from "./vibration/structure.js";
export type { ModeSuspect } from "./vibration/subspace-detector.js";
