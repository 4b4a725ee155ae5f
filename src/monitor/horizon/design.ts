import type { HorizonGains } from "../../estimators/horizon/estimator.js";
import type { VarxModel } from "../../identify/varx-model.js";
import type { Plant } from "../../systems/plant.js";
import type { CommonSettings } from "../options.js";
import type { Curve, EstimatorPart } from "../parts.js";

/** A sensor or actuator fault: `channel` is its place in a sample [inputs, outputs]. */
export interface ChannelFault {
  name: string;
  channel: number;
}

export type HorizonSettings = CommonSettings & { estimator: "nominal" | "offline" | "online" };

export async function designHorizonFromData(
  _model: VarxModel,
  _faults: readonly ChannelFault[],
  _settings: HorizonSettings,
): Promise<EstimatorPart<HorizonGains>> {
  throw new Error("PLACEHOLDER");
}

/** `plant.faults`, `E` and `G` are exactly the faults to estimate. */
export async function designHorizonFromPlant(
  _plant: Plant,
  _settings: HorizonSettings,
): Promise<EstimatorPart<HorizonGains>> {
  throw new Error("PLACEHOLDER");
}

/** `healthy` are unbroken runs of healthy samples in the model's units, each one array per channel. */
export async function horizonCurves(
  _model: VarxModel,
  _faults: readonly ChannelFault[],
  _healthy: readonly (readonly Float64Array[])[],
  _settings: CommonSettings,
): Promise<Curve[]> {
  throw new Error("PLACEHOLDER");
}
