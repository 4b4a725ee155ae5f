import type { DetectorKind, DetectorMethod } from "../method.js";
import type { VarxGains } from "../varx/gains.js";
import { combinedToC } from "./c.js";
import type { CombinedGains } from "./gains.js";
import { combinedGainsSchema } from "./gains.js";
import { CombinedDetector } from "./stage.js";

const kind: DetectorKind<CombinedGains> = {
  schema: combinedGainsSchema,
  create: (gains, { channels, outputs }) => new CombinedDetector(gains, channels, outputs),
  toC: combinedToC,
};

type Row<Name> = DetectorMethod<CombinedGains, VarxGains> & { name: Name };

function varxMethod<Name extends string>(name: Name, robust: boolean, help: string): Row<Name> {
  return {
    name,
    help,
    kind,
    options: ["window", "lasting", "solver"],
    allowsForModelError: robust,
    async fromVarx(model, { window }, settings) {
      const plain = (await import("../varx/design.js")).designVarxDetector(model, window, robust, settings);
      return settings.textbook ? plain : (await import("./design.js")).harden(plain);
    },
    calibrated: (gains, { steady, peak, threshold, lasting }) => ({
      ...gains,
      steadyWeights: gains.steadyWeights.map((weight, i) => weight / (steady[i] ?? 1)),
      peakWeights: gains.peakWeights.map((weight, i) => weight / (peak[i] ?? 1)),
      threshold,
      lasting,
    }),
  };
}

export const varx = varxMethod("varx", true, "prediction errors and lasting faults, allowing for model error");
export const varxNominal = varxMethod("varx-nominal", false, "the same, taking the model as exact");
