import type { SignalRecord } from "../../records/record.js";
import type { SubspaceGains } from "../../vibration/subspace-detector.js";
import type { DetectorPart } from "../parts.js";
import type { VibrationSettings } from "./options.js";

/** `records` hold the monitor's output channels alone, in its order and in the user's units. */
export async function designVibrationDetector(
  _records: readonly SignalRecord[],
  _settings: VibrationSettings,
): Promise<DetectorPart<SubspaceGains>> {
  throw new Error("PLACEHOLDER");
}
