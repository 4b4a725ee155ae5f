import type { DetectorKind, DetectorMethod } from "../method.js";
import { varxToC } from "./c.js";
import type { VarxGains } from "./gains.js";
import { varxGainsSchema, withBiasTests } from "./gains.js";
import { VarxDetector } from "./stage.js";

const kind: DetectorKind<VarxGains> = {
  schema: varxGainsSchema,
  create: (gains, { channels, outputs }) => new VarxDetector(gains, channels, outputs),
  toC: varxToC,
};

function varxMethod<Name extends string>(
  name: Name,
  robust: boolean,
  help: string,
): DetectorMethod<VarxGains> & { name: Name } {
  return {
    name,
    help,
    kind,
    options: ["window"],
    allowsForModelError: robust,
    fromVarx: async (model, { window }, settings) =>
      (await import("./design.js")).designVarxDetector(model, window, robust, settings),
    withBiasTests,
  };
}

export const varx = varxMethod("varx", true, "prediction errors, allowing for model error");
export const varxNominal = varxMethod("varx-nominal", false, "the same, taking the model as exact");
