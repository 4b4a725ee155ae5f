/** `faultcone`: design a monitor, and run it. All that is exported here keeps working; see docs/library.md. */
export { type CExportOptions, exportC } from "./codegen/export.js";
export { ComputationError, InputError } from "./core/errors.js";
export type { Control, Progress } from "./core/progress.js";
export type { Suspect } from "./core/stage.js";
export { type FaultFilter, monitorFromFilter } from "./design/from-filter.js";
export { addHealthyData, designMonitor, designMonitorFromPlant, type HealthyRecords } from "./design/index.js";
export type { DesignOptions } from "./design/settings.js";
export {
  designHorizonEstimator,
  type Estimability,
  estimability,
  type HorizonEstimator,
  type HorizonOptions,
} from "./design/standalone/horizon.js";
export type { Mode } from "./design/standalone/mode-description.js";
export {
  identifyModes,
  type ModalAnalysis,
  type ModesOptions,
  type StabilisationPole,
} from "./design/standalone/modes.js";
export { type IdentifiedVarx, identifyVarx } from "./design/standalone/varx.js";
export { tradeOffs, tradeOffsFromPlant } from "./design/trade-offs.js";
export type { MatrixLike } from "./linalg/matrix.js";
export type { Curve } from "./methods/designed.js";
export type { FittedFault } from "./methods/isolation/search.js";
export { type GlrDecision, type SlidingGlrOptions, slidingGlr } from "./methods/parity/time-varying-glr.js";
export type { ModeSuspect } from "./methods/subspace/explain.js";
export type { DesignSummary } from "./methods/summary.js";
export type { StructureDescription } from "./modal/structure.js";
export type { Episode } from "./monitor/episodes.js";
export { type EvaluateOptions, type Evaluation, evaluateMonitor } from "./monitor/evaluate.js";
export { createFleet, type Fleet, type FleetMonitors } from "./monitor/fleet.js";
export type { FleetState } from "./monitor/fleet-state.js";
export { loadMonitor, type Monitor, type Sample, type StepResult } from "./monitor/monitor.js";
export type { RunOptions, RunResult } from "./monitor/run.js";
export type { MachineStanding } from "./monitor/standing.js";
export type { MonitorState } from "./monitor/state.js";
export { type ArrayOptions, type RecordLike, recordFrom } from "./records/arrays.js";
export type { ReadOptions } from "./records/options.js";
export { parseRecord } from "./records/parse.js";
export type { SignalRecord } from "./records/record.js";
export { designReport, fleetReport, modesReport, runReport, tradeOffsReport } from "./report/index.js";
export type { SimulatedFault } from "./systems/fault-signals.js";
export type { NoiseKind } from "./systems/noise.js";
export { type Plant, type PlantDescription, plantFrom } from "./systems/plant.js";
export { type Simulation, type SimulationOptions, simulate } from "./systems/simulate.js";
